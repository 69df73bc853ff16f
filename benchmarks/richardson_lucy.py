"""`richardson_lucy` in 3-D against scikit-image's, in the time to the least error of the latter."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import signal
from skimage.restoration import richardson_lucy as plain

from algorithms import psf, richardson_lucy
from algorithms._core.types import Array
from benchmarks.harness import Row, best_time, race
from tuning.phantoms import cells, filaments

_SHAPE, _MARGIN = (24, 64, 64), (4, 12, 12)
_PHOTONS = 1000  # In the brightest voxel.
_COUNTS = np.unique(np.geomspace(4, 1000, 25).round().astype(int)).tolist()


def rows() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    kernel = psf.widefield(na=0.9, wavelength=0.52, pixel=0.14, step=0.5, shape=(15, 31, 31))
    scenes = {"cells": cells(_SHAPE, rng), "filaments": filaments(_SHAPE, rng)}
    for name, scene in scenes.items():
        # Scikit-image takes the scene beyond the border for black, so here it is.
        truth = np.pad(scene, [(n, n) for n in _MARGIN])
        blurred = np.maximum(signal.fftconvolve(truth, kernel, "same"), 0)
        scale = _PHOTONS / blurred.max()
        f = rng.poisson(scale * blurred).astype(np.float32)
        yield from _races(f, kernel.astype(np.float32), scale * truth, name)


def _races(f: Array, kernel: Array, truth: Array, name: str) -> Iterator[Row]:
    def error(u: Array) -> float:
        return float(np.sqrt(np.mean((u - truth) ** 2)))

    def theirs(count: int) -> Array:
        return np.asarray(plain(f, kernel, count, clip=False))

    def ours(count: int | None) -> Array:
        return richardson_lucy(f, psf=kernel, axes="ZYX", iterations=count)

    best, least = _least(lambda count: error(theirs(count)))
    work, peer = f"richardson_lucy in 3-D, {name}", f"scikit-image's least error, after {best}"
    time = best_time(partial(theirs, best))
    if reached := next((n for n in range(1, best + 1) if error(ours(n)) <= least), None):
        yield race(
            f"{work}, {reached} iterations", peer, best_time(partial(ours, reached)), time, 5
        )
    else:
        yield Row(work, peer, "never", "", 0, least=5)
    own = error(ours(None))
    yield Row("its error, stopping itself", "the same", f"{own:.3g}", f"{least:.3g}", own / least)


def _least(error: Callable[[int], float]) -> tuple[int, float]:
    """Return the number of iterations after which the error begins to rise, and that error."""
    best, least = 0, np.inf
    for count in _COUNTS:
        if (now := error(count)) > least:
            break
        best, least = count, now
    return best, least
