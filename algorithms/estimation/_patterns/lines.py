"""Patterns along lines: each mode is a value for each line, times a known shape along the lines.

All modes also scale with the scene's brightness, as far as the pattern is a gain. The prior of a
mode is a spectrum across the lines. The same fit along slanted lines, which the pattern does not
follow, shows how much of that spectrum is the scene's.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg, ndimage, optimize

from algorithms._core.constants import NORMAL_MAD
from algorithms._core.types import Array
from algorithms.estimation._patterns.pairs import Pairs

# The rounds of reweighting, in each of which every mode is fitted again. Set by hand.
_ROUNDS = 6
# In so many of them only the first is. Set by hand.
_ALONE = 2
# A ridge against singular systems, relative to the mean weight of a line. Set by hand.
_RIDGE = 1e-5
# The side of the square whose mean is the scene's brightness, in pixels. Set by hand.
_BRIGHTNESS = 3
# A mode counts from not at all to fully as its roughness exceeds the scene's by these factors.
# Set by hand.
_ABOVE_SCENE = 1.3, 1.8
# The same for the first mode, which the user vouches for. Set by hand.
_FIRST_ABOVE_SCENE = 0.9, 1.0
# So many of the highest octaves are the pattern's as far as they exceed the scene's. Set by hand.
_OCTAVES = 3
# The lowest band has at least so many frequencies. Set by hand.
_FEWEST = 4
# The more a mode's power exceeds the scene's at the last of those octaves, the more of its low
# frequencies are its own. This and the next two are set by hand with `python -m tuning.patterns`.
DOMINANCE = 5, 20
# Over that range, the factor on its ridge, and the exponent on its measured growth.
HOLD = 1, 0.1
STEEPENING = 0.5, 1.5
_TINY = 1e-300


@dataclass(frozen=True)
class Lines:
    """Where a pattern's lines run.

    Attributes
    ----------
    across, along : ndarray
        Each pixel's coordinates, in pixels.
    fineness : int
        The lines in each pixel.
    shapes : list of ndarray
        The shape of each mode. The first is 1.
    growth : float
        The most by which the pattern's power grows with each octave down: 1 for independent
        lines, and 4 for a random walk.
    """

    across: Array
    along: Array
    fineness: int
    shapes: list[Array]
    growth: float = 1.0


@dataclass(frozen=True)
class _Mode:
    """A mode at the pairs: the line of either pixel, and the factor on that line's value."""

    lines: tuple[Array, Array]
    factors: tuple[Array, Array]
    count: int

    def differences(self, profile: Array) -> Array:
        first, second = (a * profile[n] for n, a in zip(self.lines, self.factors, strict=True))
        return np.asarray(second - first)

    def fit(self, differences: Array, weights: Array, reach: int, ridge: float) -> Array:
        """Return the profile of least weighted squares, from pairs under `reach` lines apart."""
        (m, n), (a, b), count = self.lines, self.factors, self.count
        apart = np.abs(n - m)
        on_first, on_second = (weights * (apart < reach) * each for each in (a, b))
        right = np.bincount(n, on_second * differences, count)
        right -= np.bincount(m, on_first * differences, count)
        places = np.minimum(apart, reach - 1) * count + np.minimum(m, n)
        bands = -np.bincount(places, on_first * b, reach * count).reshape(reach, count)
        bands[0] = 2 * bands[0] + np.bincount(m, on_first * a, count)
        bands[0] += np.bincount(n, on_second * b, count)
        bands[0] += ridge + _RIDGE * bands[0].mean() + _TINY
        return np.asarray(linalg.solveh_banded(bands[:count], right, lower=True))


def fit_lines(plane: Array, known: Array, lines: Lines, dark: float) -> Array:
    """Return the pattern, which has no mean. A gain has no effect on the level `dark`."""
    places = (lines.across - lines.across.min()) * lines.fineness
    numbers = np.rint(places).astype(np.intp)
    count, pairs = int(numbers.max()) + 1, Pairs(known)
    own = pairs.ends(numbers)
    if count < 2 * _FEWEST * lines.fineness or not len(own[0]):
        return np.zeros_like(plane)
    slant = np.rint(pairs.means(lines.along) * lines.fineness).astype(np.intp)
    slanted = (own[0] + slant) % count, (own[1] + slant) % count
    reach = int(np.abs(own[1] - own[0]).max()) + 1
    profiles = {index: np.zeros(count) for index in range(len(lines.shapes))}
    holds: dict[int, float] = {}
    unscaled, sizes = np.zeros_like(plane), np.ones_like(plane)
    for done in range(_ROUNDS):
        weights, size = pairs.weights(plane - sizes * unscaled), pairs.means(sizes)
        rest = pairs.differences(plane) - size * pairs.differences(unscaled)
        # The other modes wait for the first one's gain, whose absence they would make up for.
        for index, profile in list(profiles.items())[: None if done >= _ALONE else 1]:
            first, second = pairs.ends(lines.shapes[index])
            mode = _Mode(own, (size * first, size * second), count)
            rest += mode.differences(profile)
            # Lines that are short or dark say little, and are held back by the others' variance.
            ridge = holds[index] / profile.var() if profile.any() else 0.0
            found = mode.fit(rest, weights, reach, ridge)
            left = rest - mode.differences(found)
            by_scene = _Mode(slanted, mode.factors, count).fit(left, weights, reach, ridge)
            ratio = _roughness(found, lines.fineness) / _roughness(by_scene, lines.fineness)
            share = np.interp(ratio, _ABOVE_SCENE if index else _FIRST_ABOVE_SCENE, (0, 1))
            own_part, dominance = _wiener(found, by_scene, lines)
            profiles[index] = share * own_part
            holds[index] = float(np.interp(dominance, DOMINANCE, HOLD))
            rest -= mode.differences(profiles[index])
            if done >= _ALONE and index and not share:  # It is not tried again, which saves time.
                del profiles[index]
        modes = (
            lines.shapes[index] * np.interp(places, np.arange(count), profile)
            for index, profile in profiles.items()
        )
        unscaled = sum(modes, np.zeros_like(plane))
        unscaled -= unscaled.mean(where=known)
        sizes = _sizes(plane, plane - sizes * unscaled - dark, unscaled, pairs, weights)
    pattern = sizes * unscaled
    return np.asarray(pattern - pattern.mean(where=known))


def _sizes(plane: Array, scene: Array, unscaled: Array, pairs: Pairs, weights: Array) -> Array:
    """Return the factor on the pattern at each pixel: a rising line in the scene's brightness."""
    light = np.maximum(ndimage.uniform_filter(scene, _BRIGHTNESS), 0)
    steps = pairs.differences(unscaled)
    design, roots = np.stack([steps, steps * pairs.means(light)]), np.sqrt(weights)
    offset, gain = optimize.nnls((design * roots).T, roots * pairs.differences(plane))[0]
    sizes = offset + gain * light
    fitted = pairs.means(sizes) * steps
    if not fitted.any():
        return np.ones_like(plane)
    # The modes keep their own scale, which their prior has set.
    return np.asarray(sizes * (np.sum(weights * steps**2) / np.sum(weights * fitted**2)) ** 0.5)


def _roughness(profile: Array, step: int) -> float:
    """Return the median second difference, in which a scene's few straight edges do not count."""
    return float(np.median(np.abs(np.diff(profile[::step], 2)))) + _TINY


def _typical_power(spectrum: Array, band: slice) -> float:
    """Return a band's power as most lines have it, which a few things in the scene do not raise."""
    values = fft.idct(spectrum[band], norm="ortho")
    return float(np.median(np.abs(values)) / NORMAL_MAD) ** 2 + _TINY


def _wiener(profile: Array, by_scene: Array, lines: Lines) -> tuple[Array, float]:
    """Return the pattern's part of a profile, by its power in each octave, and its dominance."""
    spectrum, scene = (fft.dct(each, norm="ortho") for each in (profile, by_scene))
    edges = [len(profile) // lines.fineness]
    while edges[-1] >= 2 * _FEWEST + 2:
        edges.append(edges[-1] // 2)
    bands = [slice(*ends) for ends in zip([*edges[1:], 1], edges, strict=True)]
    total, noise = (np.array([np.mean(a[band] ** 2) for band in bands]) for a in (spectrum, scene))
    power = np.maximum(total - noise, 1e-3 * total) + _TINY
    # Below the highest octaves a scene has much along its own axes, so the pattern is extrapolated.
    dominance = float((total / (noise + _TINY))[:_OCTAVES][-1])
    if len(power) > _OCTAVES:
        exponent = np.interp(dominance, DOMINANCE, STEEPENING) / (_OCTAVES - 1)
        first, last = (_typical_power(spectrum, bands[k]) for k in (0, _OCTAVES - 1))
        growth = np.clip((last / first) ** exponent, 1, lines.growth)
        most = min(power[_OCTAVES - 1], last) * growth ** np.arange(1, len(power) - _OCTAVES + 1)
        power[_OCTAVES:] = np.minimum(power[_OCTAVES:], most)
    centres = [np.log(band.start * band.stop) / 2 for band in bands]
    frequencies = np.log(np.arange(len(profile)) + 0.5)
    gains = np.interp(frequencies, centres[::-1], (power / (total + _TINY))[::-1])
    return np.asarray(fft.idct(spectrum * np.minimum(gains, 1), norm="ortho")), dominance
