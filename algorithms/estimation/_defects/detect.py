"""Detection of impulses and defects of any kind, by combining the detectors of this package.

Each channel is searched alone, and random-valued impulses are then found in all channels
together. Blobs are sought among what those leave. The combination follows no
published method. Unless a unit is given, intensities in this package are on the scale of
`scene_range`, on which the scene spans about 0-1.
"""

from dataclasses import dataclass, field
from typing import Annotated, TypeAlias

import numpy as np

from algorithms._core.options import Range
from algorithms._core.threads import in_threads
from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._defects import extreme_values
from algorithms.estimation._defects.bad_lines import find_lines
from algorithms.estimation._defects.blob_classifier import find_blob_defects
from algorithms.estimation._defects.blob_features import Blobs, find_blobs
from algorithms.estimation._defects.demosaiced_hot_pixels import find_demosaiced
from algorithms.estimation._defects.fixed_valued import find_fixed_valued
from algorithms.estimation._defects.impulse_posterior import impulse_posterior
from algorithms.estimation._defects.impulse_prior import ImpulsePrior, estimate_prior
from algorithms.estimation._defects.point_pattern import areas_of
from algorithms.estimation._defects.point_sources import find_sources
from algorithms.estimation._defects.residual import residual_of
from algorithms.estimation._defects.scan_specks import find_specks
from algorithms.estimation._intensity_range import level_gap, scene_range, subsample
from algorithms.solvers.operators.dct import channel_groups

Sensitivity: TypeAlias = Annotated[float, Range(0, 4)]

# Impulses are sparse below this share of the samples. Set by hand.
_SPARSE = 0.02
# Above this share of impulses, blobs have no clean surroundings and are not sought. Set by hand.
_DENSE = 0.15
# The greatest area in which impulses touch by chance, and its growth with their rate. Set by hand.
_TOUCHING = 2, 80
# A value is reported as fixed if it is this many times as frequent as a random one. Set by hand.
_FIXED_VALUE_EXCESS = 3
# The number of one-pixel defects from which a uniform prior is assumed. Set by hand.
_FEWEST_SINGLE_PIXELS = 4
# The number of impulses assumed for each of those, since texture hides about half. Set by hand.
_IMPULSES_PER_DETECTION = 2
# The number of passes of the posterior, and that with `fast` or sparse impulses. Set by hand.
_PASSES, _FEW_PASSES = 8, 4


@dataclass(frozen=True)
class Impulses:
    """The samples that are not to be used.

    Attributes
    ----------
    mask : ndarray of bool
        The impulses, the defects and the missing samples.
    values : list of float
        The values of the fixed-valued impulses, in the image's units.
    others : bool
        Whether any other kind of impulse or defect was found.
    doubted : ndarray of bool or None
        The part of `mask` that rests only on the posterior of random-valued impulses.
    expected : ndarray or None
        The posterior mean of the scene at the `doubted` samples, in the image's units.
    ambiguous : int
        The number of points that were kept although they may be defects. A higher `sensitivity`
        removes them.
    sources : ndarray of bool or None
        The samples of points of light, such as stars.
    """

    mask: Mask
    values: list[float] = field(default_factory=list)
    others: bool = False
    doubted: Mask | None = None
    expected: Array | None = None
    ambiguous: int = 0
    sources: Mask | None = None


class _Channel:
    """What is known of a plane, apart from its random-valued impulses.

    Attributes
    ----------
    sources : ndarray of bool
        The points of light, which no detector may mask. `ambiguous` of them may be defects.
    fixed, others : ndarray of bool
        The fixed-valued impulses, and all other defects.
    prior : ImpulsePrior or None
        The distribution of random-valued impulses, if there is a sign of any.
    """

    def __init__(self, plane: Array, missing: Mask, sensitivity: float, mosaic: bool) -> None:
        self._plane, self._missing, self._options = plane, missing, (sensitivity, mosaic)
        self.sources, self.fixed, self.others = np.zeros((3, *plane.shape), bool)
        self.ambiguous, self._values = 0, list[float]()
        self.prior: ImpulsePrior | None = None
        if not sensitivity or missing.all():
            self.fixed, self._values = find_fixed_valued(plane, missing)
            return
        self.others |= find_lines(plane, missing, sensitivity)
        blobs = find_blobs(residual_of(plane, self.mask))
        self.sources, rejected, self.ambiguous = find_sources(blobs, sensitivity)
        self._add(rejected)
        self._find_repeated_values()
        self._add(extreme_values.find_out_of_range(plane, self.mask | self.sources))
        self.prior = estimate_prior(plane, self.mask | self.sources)
        if not self.prior:
            self._add_blobs_or_prior(self._blob_defects(self.mask, blobs))

    @property
    def mask(self) -> Mask:
        return self._missing | self.fixed | self.others

    def share_of(self, samples: Mask) -> float:
        known = ~self._missing
        return int(np.count_nonzero(samples & known)) / max(int(np.count_nonzero(known)), 1)

    def fixed_values(self) -> list[float]:
        """Return the values that impulses take far more often than the prior's density explains."""
        if not (prior := self.prior):
            return self._values
        rates = {
            value: self.share_of(self.fixed & (self._plane == value)) for value in self._values
        }
        by_chance = level_gap(subsample(self._plane, self.mask)) * prior.densities.mean()
        least = _FIXED_VALUE_EXCESS * by_chance
        return [value for value, rate in (prior.end_rates | rates).items() if rate > least]

    def search_among(self, impulses: Mask) -> None:
        """Seek blobs with the impulses hidden, since one would take along the detail it touches."""
        if self.prior:
            by_chance = _TOUCHING[0] + _TOUCHING[1] * self.share_of(impulses)
            alone = impulses & ~self.sources & (areas_of(impulses) <= by_chance)
            self._add(self._blob_defects(self.mask | alone))

    def _add(self, defects: Mask) -> None:
        self.others |= defects & ~self._missing & ~self.sources

    def _find_repeated_values(self) -> None:
        """Find scattered impulses of fixed values, or else clusters that are stuck at one."""
        plane = self._plane
        fixed, values = find_fixed_valued(plane, self.mask | self.sources)
        if values and not extreme_values.are_clustered(fixed):
            self.fixed, self._values = fixed, values
            return
        for value in {*values, float(plane.min()), float(plane.max())}:
            stuck = extreme_values.find_stuck_clusters(plane, value, self._missing)
            # The saturated cores of sources share a value too.
            if 2 * np.count_nonzero(stuck & self.sources) < np.count_nonzero(stuck):
                self.others |= stuck

    def _blob_defects(self, hidden: Mask, blobs: Blobs | None = None) -> Mask:
        """Return the specks of a two-valued plane, or the blob defects of any other."""
        plane = self._plane
        if self.share_of(hidden) > _DENSE:
            return np.zeros_like(hidden)
        if np.all((plane == plane.min()) | (plane == plane.max()) | hidden):
            return find_specks(plane, self._options[0]) & ~hidden
        if blobs is None or np.any(hidden & blobs.residual.known):
            blobs = find_blobs(residual_of(plane, hidden))
            # A source may show only once the defect that lay on it is hidden.
            self.sources |= find_sources(blobs, self._options[0])[0] & ~hidden
        return find_blob_defects(blobs, self.sources[blobs.peaks], *self._options)

    def _add_blobs_or_prior(self, found: Mask) -> None:
        """Take blobs that are mostly single pixels for impulses, too rare to estimate a prior."""
        areas = areas_of(found)
        single = np.count_nonzero(areas == 1)
        if single >= max(_FEWEST_SINGLE_PIXELS, np.sum(1 / areas[areas > 1])) and not self._values:
            found = areas == 1
            rate = _IMPULSES_PER_DETECTION * self.share_of(found)
            self.prior = ImpulsePrior.uniform(rate, self._plane.min(), self._plane.max())
        self._add(found)


def find_impulses(
    image: Planes,
    missing: Mask,
    sensitivity: float = 1.0,
    fast: bool = False,
    mosaic: bool = False,
) -> Impulses:
    """Mask each channel's defects, and then the samples that are more likely impulses than not."""
    offset, unit = map(np.float32, scene_range(image, missing))
    planes = (image - offset) / unit
    channels = in_threads(
        lambda c: _Channel(planes[c], missing[c], sensitivity, mosaic), range(len(image))
    )
    priors, mask = [each.prior for each in channels], np.stack([each.mask for each in channels])
    values = {
        float(given.flat[np.argmax(plane == value)])
        for given, plane, each in zip(image, planes, channels, strict=True)
        for value in each.fixed_values()
    }
    rates = (each.share_of(each.mask) + (each.prior.rate if each.prior else 0) for each in channels)
    sparse, hot = max(rates) < _SPARSE, np.zeros_like(mask)
    if len(image) == 3 and sensitivity and sparse:
        hot |= find_demosaiced(planes, sensitivity) & ~missing

    doubted, scene = np.zeros_like(mask), planes.copy() if any(priors) else planes
    passes = _FEW_PASSES if fast or sparse else _PASSES
    for part in channel_groups(len(image)):
        if any(priors[part]):
            probabilities, scene[part] = impulse_posterior(
                planes[part], mask[part] | hot[part], priors[part], sensitivity**2, passes
            )
            doubted[part] = probabilities > 0.5
    in_threads(lambda c: channels[c].search_among(doubted[c]), range(len(image)))
    sources = np.stack([each.sources for each in channels])
    mask = hot | np.stack([each.mask for each in channels])
    doubted &= ~mask & ~sources
    others = any(each.any() for each in (hot, doubted, *(each.others for each in channels)))
    expected, ambiguous = scene[doubted] * unit + offset, max(each.ambiguous for each in channels)
    return Impulses(mask | doubted, sorted(values), others, doubted, expected, ambiguous, sources)
