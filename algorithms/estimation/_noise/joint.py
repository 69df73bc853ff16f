"""The random noise of channels that are restored together.

It is stationary Gaussian noise with a given spectrum, times a level that depends on intensity and
position. Related to the model of Colom et al. 2015, Nonparametric multiscale blind estimation of
intensity-frequency-dependent noise, but separable in frequency and intensity.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._noise.level_function import (
    FAR,
    FIELD,
    LEAST_SHARE,
    NoiseLevelFunction,
    field_at,
    refit_field,
)
from algorithms.estimation._noise.psd.dct_blocks import BlockSample
from algorithms.estimation._noise.psd.measurements import BlockMeasurements, coupled
from algorithms.estimation._noise.psd.spectra import SCALES
from algorithms.estimation._noise.white import WhiteNoise
from algorithms.solvers.operators.curve import interpolate
from algorithms.solvers.operators.dct import BLOCK, dct_matrix

# Levels are reported as a line if bright areas have this many times the variance of dark ones, and
# otherwise as a constant. Set by hand.
_LEAST_VARIANCE_RATIO = 1.5
# The spectral estimate takes over from the white one in this range of the log ratio of their
# variances. Texture alone can reach its lower end. Set by hand.
_MISFIT = 0.15, 0.3
# It also takes over in this range of the correlation between neighbours. Set by hand.
_CORRELATION = 0.06, 0.14
# A mosaic plane's weight at intensities that it lacks, against 1 at its own. Set by hand.
_EXTRAPOLATED_WEIGHT = 1e-3
# An empty channel has the variance of this many photons a pixel. Set by hand.
_LEAST_PHOTONS = 0.01


@dataclass(frozen=True, eq=False)
class JointNoise:
    """Stationary noise of variance 1, with these `spectra`, times the root of each level."""

    channels: tuple[int, ...]
    levels: tuple[NoiseLevelFunction, ...]
    coupling: float  # How far a channel's level follows the mean of all, not its own intensity.
    spectra: Array  # By scale, component (luma first), and vertical and horizontal DCT index.
    typical: Array  # Each level's mean over the image that it was measured in.
    line: WhiteNoise  # The levels as one line in the intensity.

    @classmethod
    def white(
        cls, channels: list[int], lines: list[WhiteNoise], means: list[float]
    ) -> "JointNoise":
        """Return white noise, given each channel's line of variance and its mean intensity."""
        levels, typical = [], []
        for line, mean in zip(lines, means, strict=True):
            variance = max(line.read + line.gain * mean, _LEAST_PHOTONS * line.gain**2, 1e-14)
            reach = variance / line.gain if line.gain else 1.0
            steps = np.array([LEAST_SHARE - 1, FAR + FAR / reach])
            variances = variance * (1 + steps * bool(line.gain))
            levels.append(
                NoiseLevelFunction(mean + reach * steps, variances, np.zeros((FIELD, FIELD)))
            )
            typical.append(variance)
        spectra = np.ones((SCALES, len(lines), BLOCK, BLOCK))
        spectra /= 4.0 ** np.arange(SCALES).reshape(-1, 1, 1, 1)
        return cls(tuple(channels), tuple(levels), 0, spectra, np.array(typical), mean_line(lines))

    @classmethod
    def from_spectra(
        cls, channels: list[int], measured: BlockMeasurements, spectra: Array
    ) -> "JointNoise":
        """Return the noise of `spectra` that are relative to the measured levels."""
        power = float(spectra[0].mean())
        levels = tuple(replace(a, variances=power * a.variances) for a in measured.levels)
        typical = power * measured.typical
        line = mean_line(list(map(_as_line, levels, typical)))
        return cls(tuple(channels), levels, measured.coupling, spectra / power, typical, line)

    @classmethod
    def of_mosaic(cls, parts: Sequence["JointNoise"]) -> "JointNoise":
        """Give a mosaic's planes one model, since a tile may start on any of its colours."""
        levels, first = [level for part in parts for level in part.levels], parts[0]
        x = np.unique(np.concatenate([level.intensities for level in levels]))
        # Each plane's level function is reliable only over the intensities that it holds.
        weights = [(x >= a.intensities[1]) * (x <= a.intensities[-2]) for a in levels]
        curves = [np.interp(x, level.intensities, level.variances) for level in levels]
        field = np.mean([level.field for level in levels], axis=0)
        curve = np.average(curves, axis=0, weights=_EXTRAPOLATED_WEIGHT + np.array(weights))
        level = NoiseLevelFunction(x, curve, field)
        spectra = first.spectra.mean(axis=1, keepdims=True).repeat(4, axis=1)
        typical = np.full(4, first.typical.mean())
        return cls((0, 1, 2, 3), (level,) * 4, 0, spectra, typical, first.line)

    @property
    def correlation(self) -> float:
        """The greatest correlation between vertical or horizontal neighbours, or channels."""
        basis, spectrum = dct_matrix(BLOCK), self.spectra[0]
        products = np.mean(basis[:, 1:] * basis[:, :-1], axis=1)
        down, across = (spectrum.mean(axis=(0, axis)) @ products for axis in (2, 1))
        shared = (spectrum[0].mean() - 1) / max(len(spectrum) - 1, 1)
        return round(float(max(abs(down), abs(across), abs(shared))), 4)

    def rescaled(self, offset: float, unit: float) -> "JointNoise":
        """Return the noise of ``(image − offset) / unit``."""
        levels = tuple(
            NoiseLevelFunction(
                (level.intensities - offset) / unit, level.variances / unit / unit, level.field
            )
            for level in self.levels
        )
        typical, line = self.typical / unit / unit, self.line.rescaled(offset, unit)
        return replace(self, levels=levels, typical=typical, line=line)

    def times(self, factor: float) -> "JointNoise":
        """Return the noise with its variance multiplied."""
        levels = tuple(replace(a, variances=factor * a.variances) for a in self.levels)
        line = WhiteNoise(factor * self.line.read, factor * self.line.gain)
        return replace(self, levels=levels, typical=factor * self.typical, line=line)

    def towards(self, white: "JointNoise", most_kept: float) -> "JointNoise":
        """Blend with the variogram's estimate, which is more precise, as far as the two agree."""
        pairs = zip(self.levels, white.levels, strict=True)
        plain = [np.interp(a.intensities, b.intensities, b.variances) for a, b in pairs]
        misfits = [
            np.median(np.abs(np.log(own.variances / line)[1:-1]))
            for own, line in zip(self.levels, plain, strict=True)
        ]
        kept = most_kept * max(
            np.interp(np.mean(misfits), _MISFIT, (0, 1)),
            np.interp(self.correlation, _CORRELATION, (0, 1)),
        )
        if not kept:
            return white
        # The blocks miss a gain that only points show.
        is_own = kept > 0.5 and (
            self.line.gain or not white.line.gain or self.correlation > _CORRELATION[0]
        )
        levels = tuple(
            NoiseLevelFunction(
                own.intensities, line + kept * (own.variances - line), kept * own.field
            )
            for own, line in zip(self.levels, plain, strict=True)
        )
        return replace(
            self,
            levels=levels,
            spectra=white.spectra + kept * (self.spectra - white.spectra),
            typical=white.typical + kept * (self.typical - white.typical),
            line=self.line if is_own else white.line,
        )

    def at_least(self, variance: float, intensity: float) -> "JointNoise":
        """Raise the levels to a variance, from an intensity on."""
        levels = []
        for level in self.levels:
            variances = level.variances.copy()
            reached = variances[max(np.searchsorted(level.intensities, intensity) - 1, 0) :]
            np.maximum(reached, variance, out=reached)
            levels.append(replace(level, variances=variances))
        return replace(self, levels=tuple(levels))

    def made_uniform(self) -> "JointNoise":
        """Return the noise with each spatial field replaced by its median."""
        levels = (replace(a, field=np.full_like(a.field, np.median(a.field))) for a in self.levels)
        return replace(self, levels=tuple(levels))

    def within(self, rows: tuple[float, float], columns: tuple[float, float]) -> "JointNoise":
        """Return the noise between these shares of the frame's height and of its width."""
        knots = np.linspace(*rows, FIELD), np.linspace(*columns, FIELD)
        levels = (replace(a, field=field_at(a.field, *knots)) for a in self.levels)
        return replace(self, levels=tuple(levels))

    def over_slices(self, channel: int, slices: int) -> "JointNoise":
        """Return the noise of one channel of a volume, as if each slice were a channel."""
        index = self.channels.index(channel)
        return replace(
            self,
            channels=tuple(range(slices)),
            levels=(self.levels[index],) * slices,
            coupling=0,
            spectra=self.spectra.mean(axis=1, keepdims=True),
            typical=np.full(slices, self.typical[index]),
        )

    def for_tile(self, data: Planes, mask: Mask) -> "JointNoise":
        """Return the noise of a tile, with each spatial field fitted to it, or else its median."""
        if not any(level.field.any() for level in self.levels):
            return self
        levels = list(self.made_uniform().levels)
        if min(data.shape[1:]) >= BLOCK:
            sample = BlockSample(data[list(self.channels)], mask[list(self.channels)])
            for c, x in enumerate(coupled(sample.means, self.coupling)):
                if np.count_nonzero(sample.usable[c]) >= FIELD**2:
                    levels[c] = refit_field(self.levels[c], sample, c, x, self.spectra[0].mean(0))
        return replace(self, levels=tuple(levels))


def mean_line(lines: list[WhiteNoise]) -> WhiteNoise:
    """Return the line with the mean intercept and slope, or no noise for an empty list."""
    read, gain = np.mean([(line.read, line.gain) for line in lines or [WhiteNoise()]], axis=0)
    return WhiteNoise(float(read), float(gain))


def deviations_of(levels: Sequence[NoiseLevelFunction], coupling: float, u: Planes) -> Planes:
    """Return the noise's deviation at each sample, given an estimate `u` at any resolution."""
    deviations = np.empty_like(u)
    rows, columns = ((np.arange(n) + 0.5) / n for n in u.shape[1:])
    for level, x, out in zip(levels, coupled(u, coupling), deviations, strict=True):
        flat = np.ptp(level.variances) == 0
        out[:] = level.variances[0] if flat else interpolate(x, level.intensities, level.variances)
        if level.field.any():
            out *= np.exp(field_at(level.field, rows, columns).astype(np.float32))
    return np.sqrt(deviations, out=deviations)


def _as_line(level: NoiseLevelFunction, typical: float) -> WhiteNoise:
    """Return a line through the level function if it rises enough, or else a constant."""
    x, variances = level.intensities[1:-1], level.variances[1:-1]
    if np.ptp(x) > 1e-6:
        gain, read = np.polyfit(x - x[0], variances, 1, w=variances**-0.5)
        if gain > 0 and read + gain * np.ptp(x) > _LEAST_VARIANCE_RATIO * read:
            return WhiteNoise(float(read - gain * x[0]), float(gain))
    return WhiteNoise(float(typical))
