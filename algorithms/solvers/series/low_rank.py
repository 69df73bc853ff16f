"""The mean and the changes of each tile along its track, by principal components.

A component counts if it is stronger than the strongest of simulated noise, as in the parallel
analysis of Horn (1965), "A rationale and test for the number of factors in factor analysis". The
method is related to Veraart et al. (2016), "Denoising of diffusion MRI using random matrix theory",
and to Buchanan et al. (2018), "Penalized matrix decomposition for denoising, compression, and
improved demixing of functional imaging data". No time course is smoothed.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from algorithms._core.types import Array
from algorithms.solvers.operators.dct import BLOCK, dct_matrix, resampling

# Changes are sought under these Gaussians in turn, each with its deviation in frames and in pixels.
# This and the next two are set by hand with `python -m tuning.series`.
_VIEWS = (0, 1.5), (1.5, 1.5), (0, 0)
# The share of the James-Stein shrinkage that a frame's coefficients get, which spares strong ones.
_SHRINKAGE = 0.5
# What the components leave is kept from not at all to fully as its energy exceeds that of noise by
# so many standard errors. Small things that move on their own leave much.
_EXCESS = 1, 2.5
# The noise's variance is known to this share at best. Set by hand.
_MODEL_ERROR = 0.04
# A tile with fewer components is not taken to have more below the noise. Set by hand.
_FEWEST_COMPONENTS = 2
# The tiles of noise that are simulated, and the factor on their greatest eigenvalue. Set by hand.
_SIMULATIONS, _MARGIN = 24, 1.05
# Frequencies that a Gaussian passes less of are left out, which saves time. Set by hand.
_PASSED = 0.05
_TINY = np.float32(1e-20)


@dataclass(frozen=True)
class _View:
    """Tiles under one Gaussian, as some weighted DCT coefficients of each frame."""

    passed: Array
    weights: Array
    variances: Array  # Of the noise in each weighted coefficient.
    in_time: Array
    threshold: float

    def __call__(self, spectra: Array) -> Array:
        return np.asarray(spectra[..., self.passed] * self.weights)


class TileModel:
    """The DCT of tiles, and what noise alone looks like in it.

    `spectrum` is the noise's in 8×8 blocks, for each DCT component of the channels.
    """

    def __init__(self, side: int, frames: int, spectrum: Array) -> None:
        self.side, onto = side, resampling(np.arange(side) * BLOCK / side)
        self._basis, self._colours = dct_matrix(side), dct_matrix(len(spectrum))
        power = np.maximum(onto @ spectrum @ onto.T, 0).astype(np.float32).ravel()
        noise = np.random.default_rng(0).standard_normal((_SIMULATIONS, frames, power.size), "f4")
        noise = (noise - noise.mean(axis=1, keepdims=True)) * np.sqrt(power)
        self._views, self.coarse_power = [], coarse_power(spectrum)
        for frames_wide, pixels_wide in _VIEWS:
            waves = np.exp(-0.5 * (np.pi * pixels_wide * np.arange(side) / side) ** 2)
            response = np.tile(np.outer(waves, waves).ravel(), len(spectrum)).astype(np.float32)
            passed = np.flatnonzero(response > _PASSED)
            # Noise is whitened, but nothing is raised: the model may be wrong where it is weak.
            weights = (response / np.sqrt(np.maximum(power, 1)))[passed]
            in_time = ndimage.gaussian_filter(np.eye(frames, dtype=np.float32), (frames_wide, 0))
            strongest = _principal(in_time @ (noise[..., passed] * weights))[0].max()
            variances = weights**2 * power[passed]
            self._views.append(_View(passed, weights, variances, in_time, _MARGIN * strongest))

    def filters(self, changes: Array) -> Array:
        """Return for each tile the matrix, frames by frames, that keeps its real changes.

        `changes` are (tiles, frames, channels, rows, columns), less their mean and in deviations of
        the noise.
        """
        tiles, frames = changes.shape[:2]
        spectra = (self._basis @ changes @ self._basis.T).reshape(*changes.shape[:3], -1)
        rest = (self._colours @ spectra).reshape(tiles, frames, -1)
        filters, rank = np.zeros((tiles, frames, frames), np.float32), np.zeros(tiles)
        for view in self._views:
            seen = view(rest)
            values, maps = _principal(view.in_time @ seen)
            counts = np.count_nonzero(values > view.threshold, axis=1)
            # Only the maps come from the blurred frames. Their time courses are read unblurred.
            courses = np.linalg.qr(seen @ maps[..., : counts.max()])[0]
            courses *= np.arange(courses.shape[2]) < counts[:, np.newaxis, np.newaxis]
            filters += _gains(courses, courses.mT @ seen, view.variances) * courses @ courses.mT
            rest, rank = rest - courses @ (courses.mT @ rest), rank + counts
        kept = self._excess(rest, frames - 1 - rank) * (rank >= _FEWEST_COMPONENTS)
        whole = np.eye(frames, dtype=np.float32)
        return filters + kept.astype(np.float32).reshape(-1, 1, 1) * (whole - filters)

    def _excess(self, rest: Array, freedom: Array) -> Array:
        view, freedom = self._views[0], np.maximum(freedom, 0.5)
        ratio = np.square(view(rest)).sum(axis=(1, 2)) / (freedom * view.variances.sum())
        error = np.sqrt(2 * np.sum(view.variances**2) / freedom) / view.variances.sum()
        return np.asarray(np.interp((ratio - 1) / np.hypot(error, _MODEL_ERROR), _EXCESS, (0, 1)))


def coarse_power(spectrum: Array) -> float:
    """Return the power of the noise that survives a slight blur, over that of white noise."""
    return max(float(spectrum[0, :3, :3].mean()), 1.0)


def _gains(courses: Array, maps: Array, variances: Array) -> Array:
    """Return the factor on all of a frame's coefficients, as a column for each tile."""
    squares = np.square(maps)
    strengths = squares.sum(axis=2) ** 2 / (squares @ variances + _TINY)
    scores = np.square(courses) @ strengths[..., np.newaxis]  # Squared, and in the noise's units.
    number = np.square(courses).sum(axis=(1, 2), keepdims=True)
    return np.asarray(np.maximum(1 - _SHRINKAGE * number / (scores + _TINY), 0))


def _principal(rows: Array) -> tuple[Array, Array]:
    """Return the squared singular values, greatest first, and right singular vectors as columns.

    The vectors may have any length.
    """
    is_wide = rows.shape[1] < rows.shape[2]
    values, vectors = np.linalg.eigh(rows @ rows.mT if is_wide else rows.mT @ rows)
    return values[:, ::-1], (rows.mT @ vectors if is_wide else vectors)[..., ::-1]
