"""Choose the constants of deblurring, on images that no deblurring table scores.

``python -m tuning.deblurring rounds`` searches on from the schedule of `auto`, and
``penalties`` counts the iterations of TV with each penalty halved and doubled.
"""

import os

os.environ["NUMBA_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
from unittest import mock

import numpy as np

from algorithms import metrics, noise, restore
from algorithms._core.types import Array
from algorithms.blind.pipeline import restore_blindly
from algorithms.blind.problem import Options
from algorithms.blind.schedules import BLUR, BlurSchedule
from algorithms.solvers.tv import admm
from experiments.data.blurs import blurred, kernel_of
from tuning.photographs import photograph
from tuning.search import Table, improve

_IMAGES = ("goldhill", "boat_bicubic", "barbara256", "parrot", "peppers256", "lena")
_SIDE = 112
# Each kernel with a deviation in gray levels, which a trial varies by half either way.
_BLURS = {
    "rational:7": 2,
    "box:9": 0.7,
    "binomial:5": 7,
    "gaussian:1.6": 2,
    "gaussian:0.5": 10,
    "shake:17": 3,
}


def _crop(rng: np.random.Generator) -> Array:
    """Return the busier of two crops, as a blur does little to a flat one."""
    image = photograph(str(rng.choice(_IMAGES)))
    corners = rng.integers(0, np.subtract(image.shape, _SIDE), (2, 2))
    return max((image[y : y + _SIDE, x : x + _SIDE] for y, x in corners), key=np.std)


def _mean_gain(table: Table, seed: int) -> float:
    rng, gains = np.random.default_rng(seed), []
    for name, usual in _BLURS.items():
        clean, kernel, sigma = _crop(rng), kernel_of(name), usual / 255 * 1.5 ** rng.uniform(-1, 1)
        f = noise.gaussian(blurred(clean, kernel), sigma, rng=rng).astype(np.float32)[np.newaxis]
        options = Options(mask=np.zeros(f.shape, bool), sigma=sigma, psf=kernel, border="periodic")
        u = restore_blindly(f, options, BlurSchedule(table=table)).image
        gains.append(metrics.psnr(clean, u[0]) - metrics.psnr(clean, f[0]))
    return float(np.mean(gains))


def _iterations(nonnegative: bool = False) -> float:
    """Return the geometric mean over the blurs, both norms and both borders."""
    rng, counts = np.random.default_rng(0), []
    for name, level in _BLURS.items():
        kernel = kernel_of(name)
        f = noise.gaussian(blurred(_crop(rng), kernel), level / 255, rng=rng)
        hit = noise.salt_and_pepper(f, 0.3, rng=rng)[0]
        for border in ("periodic", "unknown"):
            l2 = f, "tv_l2", admm.weight_for_noise(level / 255)
            for image, method, weight in (l2, (hit, "tv_l1", 0.02 * level)):
                options = {"psf": kernel, "border": border, "weight": weight, "tol": 1e-3}
                options["nonnegative"] = nonnegative
                counts.append(restore(image, method, data_range=1, **options).iterations)  # type: ignore[arg-type]
    return float(np.exp(np.log(counts).mean()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["rounds", "penalties"])
    parser.add_argument("--generations", type=int, default=40)
    arguments = parser.parse_args()
    if arguments.what == "rounds":
        wide = dict.fromkeys(
            ("feedback", "multiplier", "ridge", "shrinkage", "floor", "length"), 0.4
        )
        spreads = wide | {
            "falloff": 0.4,
            "side": 0.08,
            "coupling": 0.12,
            "smoothness": 0,
            "stride": 0,
            "exponent": 0.3,
        }
        print(improve(_mean_gain, BLUR, arguments.generations, spreads))
        return
    print(f"as they are: {_iterations():.1f} iterations")
    print(f"with a floor: {_iterations(nonnegative=True):.1f} iterations")
    for name, value in list(admm.PENALTIES.items()):
        for factor in (0.5, 2):
            with mock.patch.dict(admm.PENALTIES, {name: factor * value}):
                print(f"{name} times {factor}: {_iterations(name == 'floor'):.1f}")


if __name__ == "__main__":
    main()
