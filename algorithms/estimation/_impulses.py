"""Impulses and defects of any kind, from the image alone."""

from dataclasses import dataclass, field
from typing import Annotated, TypeAlias

import numpy as np

from algorithms._core.options import Range
from algorithms._core.threads import in_threads
from algorithms._core.types import Array, Flags, Planes
from algorithms.estimation._census import Scatter, take_census
from algorithms.estimation._defects import find_defects
from algorithms.estimation._demosaiced import find_demosaiced
from algorithms.estimation._lines import find_lines
from algorithms.estimation._plateaus import are_clustered, find_plateaus
from algorithms.estimation._scattered import weigh_samples
from algorithms.estimation._scene import level_gap, scene_range, survey
from algorithms.estimation._specks import find_specks
from algorithms.estimation._spikes import find_spikes
from algorithms.solvers._biharmonic import inpaint
from algorithms.solvers._spectra import channel_groups

Sensitivity: TypeAlias = Annotated[float, Range(0, 4)]

# Speckle's tail runs far beyond a given white, and would pass for impulses on that scale.
_FAR_BEYOND_WHITE, _LONG_TAIL = 1.5, 0.002
# Among more impulses than this, no blob has the clean surroundings to be judged by.
_CROWDED = 0.02
_OWN_SPIKE = 3


@dataclass(frozen=True)
class Impulses:
    """`flags` marks impulses and missing samples. Some have fixed `values`, and some are `others`.

    Among random values, `doubted` marks the flags that may be wrong, and `expected` holds the
    scene's expected values there, in their order.
    """

    flags: Flags
    values: list[float] = field(default_factory=list)
    others: bool = False
    doubted: Flags | None = None
    expected: Array | None = None


@dataclass(frozen=True)
class _Channel:
    flags: Flags
    values: list[float]
    others: bool
    scatter: Scatter | None


def find_impulses(
    image: Planes, missing: Flags, sensitivity: float = 1.0, fast: bool = False
) -> Impulses:
    """Flag what is certain in each channel, and then weigh all other samples together."""
    offset, unit = map(np.float32, scene_range(image, missing))
    sample = survey(image, missing)
    if sample.size and np.mean(sample > _FAR_BEYOND_WHITE) > _LONG_TAIL:
        unit = np.quantile(sample, 1 - _LONG_TAIL / 4).astype(np.float32)

    planes = (image - offset) / unit
    channels = in_threads(
        lambda c: _examine(image[c], planes[c], missing[c], sensitivity), range(len(image))
    )
    flags = np.stack([channel.flags for channel in channels])
    values = sorted(set().union(*(channel.values for channel in channels)))
    scatters, others = [each.scatter for each in channels], any(each.others for each in channels)
    if not any(scatters):
        if len(image) == 3 and sensitivity and not values:
            hot = find_demosaiced(planes, sensitivity)
            flags, others = flags | hot, others or bool(hot.any())
        return Impulses(flags, values, others)

    doubted = np.zeros_like(flags)
    for part in channel_groups(len(image)):
        if any(scatters[part]):
            chances, planes[part] = weigh_samples(
                planes[part], flags[part], scatters[part], sensitivity**2, 4 if fast else 8
            )
            doubted[part] = (chances > 0.5) & ~flags[part]
    others = others or bool(doubted.any())
    return Impulses(flags | doubted, values, others, doubted, planes[doubted] * unit + offset)


def _examine(given: Array, plane: Array, missing: Flags, sensitivity: float) -> _Channel:
    """Examine one channel, which is `plane` on the scene's scale."""
    others = find_lines(plane, missing, sensitivity) if sensitivity else np.zeros_like(missing)
    spikes, values = find_spikes(plane, missing | others)
    if sensitivity and values and are_clustered(spikes):
        others |= find_plateaus(plane, values)
        spikes, values = np.zeros_like(spikes), []
    flags, scatter = spikes | missing | others, None
    if sensitivity:
        scatter = take_census(plane, flags)
        if spikes.mean() + (scatter.rate if scatter else 0) < _CROWDED:
            others |= _find_blobs(plane, flags, sensitivity)
    if scatter:
        # Random values come upon the two extremes as on any other level.
        gap = level_gap(survey(plane, flags))
        values = [
            v
            for v in values
            if np.mean(spikes & (plane == v))
            > _OWN_SPIKE * gap * np.interp(v, scatter.values, scatter.densities)
        ]
    values = [float(given.flat[np.argmax(plane == v)]) for v in values]
    return _Channel(flags | others, values, bool(others.any()), scatter)


def _find_blobs(plane: Array, flags: Flags, sensitivity: float) -> Flags:
    if flags.all():
        return np.zeros_like(flags)
    if np.all((plane == plane.min()) | (plane == plane.max())):
        return find_specks(plane, sensitivity) & ~flags
    if flags.any():
        plane = inpaint(plane[np.newaxis], flags[np.newaxis], 1.0, 1e-3)[0][0]
    return find_defects(plane, flags, sensitivity)
