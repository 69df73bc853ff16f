"""Compare each constant that sets the speed of `tv_l2` or `tgv` with its half and its double.

Run ``python -m tuning.tv_steps [tgv]``. None of its images is one of the benchmarks'. The work is
counted in sweeps over the whole image, so the figures do not depend on the machine.
"""

import itertools
import sys
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any
from unittest import mock

import numpy as np
from scipy.ndimage import gaussian_filter
from skimage import data

from algorithms import noise, restore
from algorithms._core.types import Array
from algorithms.solvers.tv import generalised, multilevel, primal_dual

_IMAGES = data.coins()[:288], data.moon()[::2, ::2], data.chelsea()[20:220, 100:356]
_SIGMAS, _WEIGHTS = (0.01, 0.1), (0.02, 0.05, 0.15, 0.5, 2, 10)
_CHANGES = "white", "smooth", "gain"
_SWEEPS_A_CALL = {"_measure": 2, "flattened": 20, "refined": 8}
_COLD = "_COLD_TAU _WARM_TAU _DECAY _COARSE_TOL _FLATTENING_FROM"
_COLD += " _ISOTROPIC_FLATTENING_FROM _FLATTENING_GROWTH _LEAST_STRENGTH"


def changed(f: Array, kind: str, share: float) -> Array:
    """Add white noise, smooth noise or the image itself, scaled to a share of the image's norm."""
    white = np.random.default_rng(1).normal(size=f.shape)
    change = {"white": white, "smooth": gaussian_filter(white, 4, axes=(0, 1)), "gain": f}[kind]
    return np.asarray(f + share * np.linalg.norm(f) / np.linalg.norm(change) * change)


def _sweeps(image: Array, **options: Any) -> float:
    total = 0.0

    def counted(name: str, function: Callable[..., Any], *arguments: Any) -> Any:
        nonlocal total
        problem = next(each for each in arguments if hasattr(each, "weights"))
        total += problem.f.size * (_SWEEPS_A_CALL.get(name) or len(arguments[-1]))
        return function(*arguments)

    names = "_advance", *_SWEEPS_A_CALL
    spies: dict[str, Any] = {k: partial(counted, k, getattr(primal_dual, k)) for k in names}
    with mock.patch.multiple(primal_dual, **spies):
        restore(image, "tv_l2", data_range=1, **options)
    return total / image.size


def _mean_sweeps(is_warm: bool) -> float:
    """A warm start follows each kind of change, by 0.3 %, 1 % or 5 % of the image's norm."""
    counts, shares = [], itertools.cycle([0.003, 0.01, 0.05, 0.01, 0.01])
    for image, sigma, weight in itertools.product(_IMAGES, _SIGMAS, _WEIGHTS):
        f = noise.gaussian(image / 255, sigma, rng=0)
        for isotropic in (True, False):
            options: dict[str, Any] = {"weight": weight, "isotropic": isotropic}
            if is_warm:
                options["start"] = restore(f, "tv_l2", data_range=1, **options)
            images = [changed(f, kind, next(shares)) for kind in _CHANGES] if is_warm else [f]
            counts += [_sweeps(each, **options) for each in images]
    return float(np.exp(np.log(counts).mean()))


def _tgv_iterations() -> float:
    counts = []
    for image, sigma, share in itertools.product(_IMAGES, _SIGMAS, (0.7, 3)):
        f = noise.gaussian(image / 255, sigma, rng=0)
        counts.append(restore(f, "tgv", weight=share * sigma, data_range=1).iterations)
    return float(np.exp(np.log(counts).mean()))


def _compare(title: str, measure: Callable[[], float], names: str, *modules: ModuleType) -> None:
    print(f"{title}, as they are: {measure():.1f} sweeps")
    for name in names.split():
        module = next(each for each in modules if hasattr(each, name))
        for factor in (0.5, 2):
            with mock.patch.object(module, name, factor * getattr(module, name)):
                print(f"{name} times {factor}: {measure():.1f}", flush=True)


def main() -> None:
    if sys.argv[1:] == ["tgv"]:
        _compare("tgv", _tgv_iterations, "_FIRST_TAU _DECAY _LAST_TAU _SLOPE_SHARE", generalised)
    else:
        _compare("cold", partial(_mean_sweeps, False), _COLD, primal_dual, multilevel)
        _compare(
            "warm", partial(_mean_sweeps, True), "_WARM_TAU _SMALL_CHANGE _WARM_SWEEPS", primal_dual
        )


if __name__ == "__main__":
    main()
