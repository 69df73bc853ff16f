"""Compare each constant of `tv_adaptive` with a smaller and a larger value.

Run ``python -m tuning.tv_adaptive``. The images are in neither Set12 nor the leaderboard. A figure
is the gain in dB, blind, over the single weight that is best against the truth.
"""

from functools import cache
from unittest import mock

import numpy as np
from scipy import optimize
from skimage import color, data

from algorithms import denoise, metrics, noise
from algorithms._core.types import Array
from algorithms.estimation._selection import local_sure

_NAMES = "_LEAST _GREATEST _WEIGHTS _ITERATIONS _PROBES _PERTURBATION _WINDOW _WIDE_WINDOW"
_NAMES += " _LIKE_SHARE _SLOPES _SLOPE_SMOOTHING _TEMPERATURE"


def best_single_psnr(clean: Array, noisy: Array, sigma: float, method: str = "tv_l2") -> float:
    def loss(weight: float) -> float:
        return -metrics.psnr(clean, denoise(noisy, method, weight=weight, data_range=1))

    how = {"bounds": (0.2 * sigma, 4 * sigma), "options": {"xatol": sigma / 100}}
    return -float(optimize.minimize_scalar(loss, **how).fun)


@cache
def _cases(is_colour: bool) -> list[tuple[Array, Array, float]]:
    names, cases = ("astronaut", "coffee", "chelsea", "rocket", "immunohistochemistry"), []
    for seed, name in enumerate(names):
        photo = getattr(data, name)() / 255
        for part in (photo[30:286, 100:356], photo[::2, ::2][:256, :256]):
            clean = part if is_colour else color.rgb2gray(part)
            for sigma in np.divide((10, 25, 50), 255):
                noisy = noise.gaussian(clean, sigma, rng=seed)
                cases.append((clean, noisy, best_single_psnr(clean, noisy, sigma)))
    return cases


def _gains() -> str:
    gray, colour = (
        np.mean([metrics.psnr(c, denoise(f, "tv_adaptive", data_range=1)) - b for c, f, b in own])
        for own in map(_cases, (False, True))
    )
    return f"{gray:.3f} in gray, {colour:.3f} in colour"


def main() -> None:
    print(f"as they are: {_gains()}")
    for name in _NAMES.split():
        own = getattr(local_sure, name)
        for value in (type(own)(np.multiply(factor, own).tolist()) for factor in (0.67, 1.5)):
            with mock.patch.object(local_sure, name, value):
                print(f"{name} = {np.round(value, 3)}: {_gains()}", flush=True)


if __name__ == "__main__":
    main()
