"""The noise level function: how the variance depends on intensity and position, up to a factor.

Related to Liu et al. 2006, Noise estimation from a single image. The model is a line in the
intensity, as for shot noise, times a smooth curve in the intensity and a smooth field over the
image. It is fitted to the variances of `block_levels` by penalised robust least squares. Each of
the three terms is shrunk towards a constant unless it varies more than texture could explain.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from algorithms._core.types import Array
from algorithms.estimation._noise.block_levels import block_levels
from algorithms.estimation._noise.psd.band_statistics import HIGH_FREQUENCY
from algorithms.estimation._noise.psd.dct_blocks import BlockSample

# The knots of the curve. Set by hand.
KNOTS = 12
# The knots of the field along each axis. Set by hand.
FIELD = 5
# A line is extrapolated to this many times the intensity range, for brighter frames. Set by hand.
FAR = 64
# A line's least variance, as a share of its mean, which keeps it positive. Set by hand.
LEAST_SHARE = 0.02
# The share of the blocks that lie beyond each end of the curve. Set by hand.
_TAIL = 0.001
# How often the blocks' variances are measured, each time relative to the last fit. Set by hand.
_ROUNDS = 2
# The iterations of reweighted least squares in each round. Set by hand.
_REFITS = 3
# The scale of the Cauchy weight for a log variance above the fit, as texture gives. Set by hand.
_ABOVE = 0.5
# The same for one below the fit. Set by hand.
_BELOW = 1.0
# For the line, a block's variance is capped at this multiple of the last fit. Set by hand.
_LINE_CAP = 4
# Penalties on the curve's first and second differences; the data's weights sum to 1. Set by hand.
_CURVE_PENALTIES = 0.006, 0.006
# The same for the field. Set by hand.
_FIELD_PENALTIES = 0.002, 0.02
# The penalties double in an image of this many non-overlapping blocks. Set by hand.
_FEW_BLOCKS = 300
# A term is dropped if the deviation of its log variance over the blocks is under a threshold.
# This is the line's threshold. Set by hand.
_LINE_THRESHOLD = 0.08
# The curve's. Set by hand.
_CURVE_THRESHOLD = 0.12
# The field's. Set by hand.
_FIELD_THRESHOLD = 0.22
# The curve's threshold grows by this multiple of the excess residual. Set by hand.
_CURVE_EXCESS = 0.5
# The field's grows by this multiple. Set by hand.
_FIELD_EXCESS = 3.0
# The mean squared log residual of pure noise; the root of the rest is the excess. Set by hand.
_CHANCE = 0.05
# The most by which the curve's logarithm may exceed its median. Set by hand.
_MOST_BEND = 1.4


@dataclass(frozen=True)
class NoiseLevelFunction:
    """The variance is linear between the `intensities`, times the exponential of the `field`."""

    intensities: Array
    variances: Array
    field: Array

    def at_blocks(self, sample: BlockSample, intensities: Array) -> Array:
        """Return the variance of each block, given its mean intensity."""
        curve = np.interp(intensities, self.intensities, self.variances)
        return np.asarray(curve * np.exp(field_at(self.field, *sample.places)))


def hats(x: Array, knots: Array) -> Array:
    """Return the matrix that interpolates values at the knots linearly at `x`."""
    return np.array([np.interp(x, knots, row) for row in np.eye(len(knots))]).T


def field_at(field: Array, rows: Array, columns: Array) -> Array:
    """Interpolate a field at positions that are shares of the image's size."""
    knots = np.linspace(0, 1, FIELD)
    return np.einsum("yj,xj->yx", hats(rows, knots) @ field, hats(columns, knots))


class _Fit:
    """Robust least squares of the log level on a channel's usable blocks.

    With a `curve` of intensities and variances, only the field is free.
    """

    def __init__(
        self,
        sample: BlockSample,
        channel: int,
        intensities: Array,
        curve: NoiseLevelFunction | None = None,
    ) -> None:
        self._sample, self._usable = sample, sample.usable[channel]
        self.x = x = intensities[self._usable].astype(float)
        ends = np.quantile(x, np.linspace(_TAIL, 1 - _TAIL, KNOTS))
        self.low, self.span = ends[0], max(ends[-1] - ends[0], 1e-9)
        # Halfway between even spacing and the quantiles, so that common intensities get more knots.
        self.knots = (ends + np.linspace(self.low, self.low + self.span, KNOTS)) / 2
        rows, columns = (
            hats(places, np.linspace(0, 1, FIELD))[index]
            for places, index in zip(sample.places, np.nonzero(self._usable), strict=True)
        )
        on_field = (rows[:, :, np.newaxis] * columns[:, np.newaxis]).reshape(len(x), -1)
        # A block touches six knots. Unlike BLAS, sparse products do not depend on the threads.
        self._dense = np.hstack([hats(x, self.knots), on_field])
        self._design = sparse.csr_array(self._dense)
        self._transposed = self._design.T
        self.on_curve, self.on_field = self._design[:, :KNOTS], self._design[:, KNOTS:]
        self._penalty = _penalty(len(x) / sample.overlap**2, curve is None)

        self.base = np.interp(x, curve.intensities, curve.variances) if curve else np.ones(len(x))
        self._fitted, self.field = self.base, np.zeros(FIELD**2)
        coefficients = sample.coefficients[channel][self._usable]
        for _ in range(_ROUNDS):
            self.measured, reliability = block_levels(
                sample, self._usable, coefficients, self._fitted
            )
            residual = np.average(np.log(self.measured / self._fitted), weights=reliability)
            self._fitted = self._fitted * np.exp(residual)
            for _ in range(_REFITS):
                self._refit(reliability, free_line=curve is None)

    def _refit(self, reliability: Array, free_line: bool) -> None:
        residual = np.log(self.measured / self._fitted)
        weights = reliability / (1 + (residual / np.where(residual > 0, _ABOVE, _BELOW)) ** 2)
        self.weights = weights = weights / weights.sum()
        if free_line:
            ramp = np.maximum(self.x - self.low, 0) / self.span
            field = np.exp(self.on_field @ self.field)
            self.line = _line(ramp, self.measured / field, self._fitted / field, weights)
            self.base = self.line[0] + self.line[1] * ramp
        target = np.log(self.measured / self.base)
        solution = self.solve(target, slice(None))
        self._fitted = self.base * np.exp(np.sum(weights * target) + self._design @ solution)
        # Residuals that neighbouring blocks share indicate texture, and raise the thresholds.
        residual = np.log(self.measured / self._fitted)
        local = (residual + self._sample.around(residual, self._usable)) / 2
        self.excess = max(np.average(local**2, weights=reliability) - _CHANCE, 0) ** 0.5
        field = solution[KNOTS:] - np.sum(weights * (self.on_field @ solution[KNOTS:]))
        threshold = _FIELD_THRESHOLD + _FIELD_EXCESS * self.excess
        self.field = field * _shrinkage(self.on_field @ field, weights, threshold)

    def solve(self, target: Array, unknowns: slice) -> Array:
        """Fit a slice of the knots to a target less its mean. The curve's precede the field's."""
        weights, transposed = self.weights, self._transposed
        normal = transposed @ (weights[:, np.newaxis] * self._dense) + self._penalty
        right_side = transposed @ (weights * (target - np.sum(weights * target)))
        return np.asarray(np.linalg.solve(normal[unknowns, unknowns], right_side[unknowns]))


def fit_level(sample: BlockSample, channel: int, intensities: Array) -> NoiseLevelFunction:
    """Fit a channel's level, of mean 1, to the blocks' `intensities`."""
    fit = _Fit(sample, channel, intensities)
    low, span, (start, slope), field = fit.low, fit.span, fit.line, fit.on_field @ fit.field
    # The curve is fitted again, to take up what the shrinkage removed from the field.
    bends = fit.solve(np.log(fit.measured / fit.base) - field, slice(KNOTS))
    threshold = _CURVE_THRESHOLD + _CURVE_EXCESS * fit.excess
    bends *= _shrinkage(fit.on_curve @ bends, fit.weights, threshold)
    bends = np.minimum(bends, np.median(fit.on_curve @ bends) + _MOST_BEND)
    # The line is extrapolated for brighter and darker frames, and levels off above zero.
    below = min((1 - LEAST_SHARE**0.5) * start / max(slope, 1e-30), 1)
    at = np.array([low - below * span, *fit.knots, low + FAR * span])
    variances = (start + slope * (at - low) / span) * np.exp(np.pad(bends, 1, mode="edge"))
    typical = np.mean(np.interp(fit.x, at, variances) * np.exp(field))
    return NoiseLevelFunction(at, variances / typical, fit.field.reshape(FIELD, FIELD))


def refit_field(
    level: NoiseLevelFunction,
    sample: BlockSample,
    channel: int,
    intensities: Array,
    spectrum: Array,
) -> NoiseLevelFunction:
    """Return the level with its field fitted to a tile, whose place in the frame is unknown."""
    shaped = replace(
        level, field=_Fit(sample, channel, intensities, level).field.reshape(FIELD, -1)
    )
    # The fit gives the field's shape. Its height comes from the energy at high frequencies.
    fine = np.hypot(*np.indices(spectrum.shape)).ravel() > HIGH_FREQUENCY
    energies = np.mean(sample.coefficients[channel][..., fine] ** 2, axis=-1)
    expected = shaped.at_blocks(sample, intensities) * spectrum.ravel()[fine].mean()
    field = shaped.field + np.log(np.median((energies / expected)[sample.usable[channel]]) + 1e-30)
    return replace(level, field=np.clip(field, level.field.min(), level.field.max()))


def _line(ramp: Array, measured: Array, fitted: Array, weights: Array) -> Array:
    """Return the intercept and slope of a rising, positive line; errors scale with `fitted`."""
    measured, precision = np.minimum(measured, _LINE_CAP * fitted), weights / fitted**2
    centre, mean = (np.average(a, weights=precision) for a in (ramp, measured))
    offsets = ramp - centre
    slope = np.sum(precision * offsets * measured) / (np.sum(precision * offsets**2) + 1e-300)
    slope = np.clip(slope, 0, (1 - LEAST_SHARE) * mean / max(centre, 1e-9))
    slope *= _shrinkage(np.log(mean + slope * offsets), weights, _LINE_THRESHOLD)
    return np.array([mean - slope * centre, slope])


def _shrinkage(values: Array, weights: Array, threshold: float) -> float:
    """Return the factor 1 − (threshold / deviation)⁴ for a term's log `values`, or 0 below it."""
    variance = np.sum(weights * (values - np.sum(weights * values)) ** 2)
    return float(max(1 - (threshold**2 / max(variance, 1e-30)) ** 2, 0))


def _penalty(blocks: float, free_curve: bool) -> Array:
    """Return the matrix of the smoothness penalty on the curve's knots and the field's."""

    def roughness(size: int, steps: float, bends: float) -> Array:
        first, second = (np.diff(np.eye(size), order, axis=0) for order in (1, 2))
        return steps * first.T @ first + bends * second.T @ second + 1e-6 * np.eye(size)

    penalty = np.zeros((KNOTS + FIELD**2,) * 2)
    steps, bends = _CURVE_PENALTIES
    penalty[:KNOTS, :KNOTS] = roughness(KNOTS, steps if free_curve else 1e3, bends)
    along = roughness(FIELD, *_FIELD_PENALTIES) / FIELD
    penalty[KNOTS:, KNOTS:] = np.kron(along, np.eye(FIELD)) + np.kron(np.eye(FIELD), along)
    return penalty * (1 + _FEW_BLOCKS / blocks)
