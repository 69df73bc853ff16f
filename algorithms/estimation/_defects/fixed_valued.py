"""Detection of fixed-valued impulses, by the frequency of their value in each context.

Impulses occur at one rate whatever surrounds them. So the frequency of a value in the contexts
where it is rarest is the impulse rate, and in a context where it is about twice as frequent, it is
more likely real. Related to Weissman, Ordentlich, Seroussi, Verdú and Weinberger 2005, Universal
discrete denoising: known channel; here the rate is estimated too. `contexts` defines the terms.
"""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy import ndimage

from algorithms._core.types import Array, Mask
from algorithms.estimation._defects.contexts import (
    DISTANCE,
    DISTANCE_BINS,
    NEIGHBOURS,
    contexts_of,
    frequencies,
)
from algorithms.estimation._intensity_range import subsample
from algorithms.estimation._noise.variogram import BlockVariograms

# The number of values that are tested besides the two extremes. Set by hand.
_MOST_INNER_VALUES = 4
# The least count of such a value, over that of the values beside it in the histogram. Set by hand.
_LEAST_PEAK = 1.5
# The margin on that count, in standard errors and again in samples. Set by hand.
_PEAK_MARGIN = 4
# The number of rounds in which contexts are pooled for the rate. Set by hand.
_POOLING_ROUNDS = 3
# A value with this rate is the background. Set by hand.
_BACKGROUND_RATE = 0.995
# The least number of hits that show impulses. Set by hand.
_FEWEST_IMPULSES = 3
# The number of further hits needed for each near miss. Set by hand.
_HITS_PER_NEAR_MISS = 2
# An ordinary pixel is a near miss within this intensity of the value. Set by hand.
_NEAR = 0.05
# In a second test, it is one within this many deviations of the noise. Set by hand.
_NEAR_DEVIATIONS = 1.5
# The share of all impulses that must then stand out from the near misses. Set by hand.
_LEAST_SHARE_OF_HITS = 0.02
# Hits count only in contexts from this bin of distance on. Set by hand.
_NEAREST_POOL = DISTANCE_BINS // 3
# Line art has a smaller share of ordinary samples. Set by hand.
_LINE_ART_ORDINARY = 0.25
# A plane may be line art if each extreme has more than this share of its samples. Set by hand.
_LINE_ART_SHARE = 0.02
# Two values with higher rates than this leave no isolated hits to count. Set by hand.
_DENSE_RATE = 0.1
# The least and the greatest radius, in pixels, within which a hit must be alone. Set by hand.
_ISOLATION_RADII = 2, 12
# The greatest total rate that is assumed, which keeps the windows finite. Set by hand.
_HIGHEST_DENSITY = 0.99
# The least radius of a context's window, in pixels. Set by hand.
_LEAST_RADIUS = 2
# The standard errors by which a window must tell a white area from a black one. Set by hand.
_AREA_SIGNIFICANCE = 3
# The standard errors by which a context's hits must exceed the rate to be real. Set by hand.
_SIGNIFICANCE = 3.5
# For a hit with at most one like neighbour, the factor on the excess that is needed. Set by hand.
_ISOLATED_EXCESS = 4
# The clipping contexts whose ordinary pixels lie close to the value. Set by hand.
_IS_CLOSE = DISTANCE < DISTANCE_BINS // 2


def find_fixed_valued(plane: Array, missing: Mask) -> tuple[Mask, list[float]]:
    """Return the mask of one channel's fixed-valued impulses, and the values that they take."""
    rates = _impulse_rates(plane, missing)
    mask = np.zeros(plane.shape, bool)
    density = min(sum(rates.values()), _HIGHEST_DENSITY)
    ordinary = ~(missing | _has_any(plane, list(rates)))
    samples = _AREA_SIGNIFICANCE**2 * density * (2 - density) / (1 - density) ** 2
    radius = max(math.ceil((math.sqrt(samples) - 1) / 2), _LEAST_RADIUS)
    for value, rate in rates.items():
        hits = (plane == value) & ~missing
        area, clipping = contexts_of(plane, np.float32(value), hits, ordinary, radius, 1 - density)
        # At this frequency, a hit is as likely to be real as to be an impulse.
        even_odds = rate + (1 - density) * rate / (1 - density + 2 * rate)
        is_real = []
        for context in (area, clipping):
            seen, struck = frequencies(context, hits, missing)
            margin = _SIGNIFICANCE * np.sqrt(seen * rate * (1 - rate)) + 2
            likely = struck > even_odds * seen
            is_real.append(likely & (struck > rate * seen + margin))
        # Where the ordinary neighbours are far from the value, the clipping context can veto the
        # area context, because it knows on which side of an area's edge the pixel lies.
        better_odds = _ISOLATED_EXCESS * even_odds - (_ISOLATED_EXCESS - 1) * rate
        allowed = np.where(NEIGHBOURS > 1, likely, struck > better_odds * seen)
        allowed |= _IS_CLOSE
        real = (is_real[0][area] & allowed[clipping]) | (is_real[1] & _IS_CLOSE)[clipping]
        mask |= hits & ~real
    return mask, sorted(rates)


def _impulse_rates(plane: Array, missing: Mask) -> dict[float, float]:
    """Return the share of the samples that impulses replace, for each value that they take."""
    values, rates = _candidates(plane, missing), {}
    ordinary = ~(missing | _has_any(plane, values))
    noise = cache(partial(BlockVariograms, plane[np.newaxis], ~ordinary[np.newaxis]))
    known = plane[~missing] if missing.any() else plane
    for value in values:
        rate = _impulse_rate(plane, np.float32(value), ordinary, missing, noise)
        # Clipping puts real pixels on the extremes. Any other value must be mostly impulses.
        is_extreme = value in (values[0], values[-1])
        if rate and (is_extreme or 2 * rate > np.mean(known == value)):
            rates[value] = rate
    # In line art, dots beside strokes look like impulses, so some hits must be isolated.
    line_art = all(np.mean(known == v) > _LINE_ART_SHARE for v in values[:1] + values[-1:])
    line_art &= bool(np.count_nonzero(ordinary) < _LINE_ART_ORDINARY * known.size)
    dense = sum(rate > _DENSE_RATE for rate in rates.values()) > 1
    if line_art and not dense:
        return rates if any(_occur_in_isolation(plane == v, r) for v, r in rates.items()) else {}
    return rates


def _occur_in_isolation(hits: Mask, rate: float) -> bool:
    """Test whether hits occur far from all others at half their rate or more, unlike a halftone."""
    side = 2 * int(np.clip(0.5 / math.sqrt(rate), *_ISOLATION_RADII)) + 1
    nearby = ndimage.uniform_filter(hits.astype(np.float32), side, mode="constant")
    isolated = side**2 * nearby - hits < 0.5
    expected = rate * np.count_nonzero(isolated)
    return bool(np.count_nonzero(hits & isolated) >= _FEWEST_IMPULSES + expected / 2)


def _has_any(plane: Array, values: list[float]) -> Mask:
    found = np.zeros(plane.shape, bool)
    for value in values:
        found |= plane == value
    return found


def _candidates(plane: Array, missing: Mask) -> list[float]:
    """Return the two extremes, and the values at the highest narrow peaks of the histogram."""
    levels, counts = np.unique(subsample(plane, missing), return_counts=True)
    if len(levels) == 0 or plane.min() == plane.max():
        return []
    beside, places = np.pad(counts, 2, mode="reflect"), np.flatnonzero(counts[:-1] > _PEAK_MARGIN)
    # The second highest of four neighbours, because the highest may be another peak.
    usual = np.sort([beside[places + k] for k in (0, 1, 3, 4)], axis=0)[2]
    levels, counts = levels[places], counts[places]
    is_peak = counts > _LEAST_PEAK * usual + _PEAK_MARGIN * np.sqrt(usual) + _PEAK_MARGIN
    excess = np.where(is_peak & (places > 0), counts - usual, 0)
    inner = [k for k in np.argsort(-excess)[:_MOST_INNER_VALUES] if excess[k]]
    return sorted({float(plane.min()), float(plane.max()), *map(float, levels[inner])})


def _impulse_rate(
    plane: Array,
    value: np.float32,
    ordinary: Mask,
    missing: Mask,
    noise: Callable[[], BlockVariograms],
) -> float:
    """Return the frequency of a value in the contexts where it is rarest, or 0 if it is no impulse.

    Its hits must outnumber the near misses there, since the scene or its noise would cause both.
    """
    hits = (plane == value) & ~missing
    if np.count_nonzero(hits) < _FEWEST_IMPULSES:
        return 0.0
    share = max(np.count_nonzero(ordinary) / np.count_nonzero(~missing), 1e-3)
    context = contexts_of(plane, value, hits, ordinary, _LEAST_RADIUS, share)[1]
    seen, struck = frequencies(context, hits, missing)
    # Start from the lowest upper bound on a context's rate, at about three standard errors of a
    # Poisson count. Then pool the contexts that are at most about two above it.
    rate = float(np.min((struck + 3 * np.sqrt(struck) + 5) / np.maximum(seen, 1e-9)))
    for _ in range(_POOLING_ROUNDS):
        agree = struck <= rate * seen + 2 * np.sqrt(rate * seen) + 1
        rate = struck[agree].sum() / max(seen[agree].sum(), 1)

    def stands_out(reach: float, fewest: float) -> bool:
        near_misses = frequencies(context, ordinary & (np.abs(plane - value) < reach), missing)[1]
        surplus = (struck - _HITS_PER_NEAR_MISS * near_misses) * agree
        pools = range(_NEAREST_POOL, DISTANCE_BINS + 1)
        return any(surplus[k <= DISTANCE].sum() >= fewest for k in pools)

    if rate >= _BACKGROUND_RATE or not stands_out(_NEAR, _FEWEST_IMPULSES):
        return 0.0
    # The clipped tail of strong noise also collects on the value, so the test is repeated with the
    # noise's reach. A few hits could pass it by chance, which must not establish a high rate.
    reach = _NEAR_DEVIATIONS * _deviation_near(float(value), noise())
    fewest = _FEWEST_IMPULSES + _LEAST_SHARE_OF_HITS * rate * seen.sum()
    return rate if reach <= _NEAR or stands_out(reach, fewest) else 0.0


def _deviation_near(value: float, blocks: BlockVariograms) -> float:
    """Return the noise's standard deviation at the measured intensity that is nearest a value."""
    levels = blocks.levels_by_intensity() or [blocks.level()]
    return math.sqrt(min(levels, key=lambda level: abs(level.intensity - value)).variance)
