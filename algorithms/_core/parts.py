"""Cutting an array into the parts that a method takes at once, and joining their results."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from algorithms._core.axes import Layout
from algorithms._core.result import Restoration, kind_of_warning
from algorithms._core.threads import row_bands
from algorithms._core.types import Array

# The most frames that are restored together, which bounds the memory. Set by hand.
_MOST_FRAMES = 128
# Large frames come in windows of about so many samples, but of at least so many frames.
_MOST_SAMPLES, _FEWEST_FRAMES = 1 << 25, 8


@dataclass(frozen=True)
class Part:
    """Where a part lies: a position along each axis that it lacks, or a range of frames."""

    place: dict[str, Any]

    def of(self, array: Array, layout: Layout) -> Array:
        return np.asarray(array[layout.index(self.place)])

    def of_companion(self, values: Any, layout: Layout) -> Any:
        """Return this part of a mask or a map. One of a wrong shape is left to its check."""
        own = layout.of_companion(np.shape(values)) if self.place else None
        return values if own is None else self.of(np.asarray(values), own)

    def axes(self, layout: Layout) -> str:
        return "".join(name for name in layout.names if not isinstance(self.place.get(name), int))


def parts_of(layout: Layout, one_by_one: str) -> Iterator[Part]:
    """Step along the axes `one_by_one`, and cut any other axis of time into equal windows."""
    frames = 1 if "T" in one_by_one else layout.length("T")
    longest = longest_window(math.prod(layout.only("CZYX").shape))
    for place in layout.places(one_by_one):
        for window in windows(frames, longest):
            yield Part(place | {"T": window} if frames > longest else place)


def longest_window(samples_a_frame: int) -> int:
    return min(max(_MOST_SAMPLES // samples_a_frame, _FEWEST_FRAMES), _MOST_FRAMES)


def windows(frames: int, longest: int) -> list[slice]:
    """Return equal ranges of frames. They need no overlap, since nothing is smoothed along time."""
    return [slice(*ends) for ends in row_bands(frames, math.ceil(frames / longest))]


def joined(results: Iterator[tuple[Part, Restoration]], layout: Layout) -> Restoration:
    """Return the whole's result. Its history and its parameters but maps are the first part's."""
    whole: Restoration | None = None
    arrays: dict[str | tuple[str], Array] = {}
    pixels, maps = layout.only("ITZYX"), dict[str, Array]()
    every_pixel = np.broadcast_to(False, pixels.shape)
    for part, own in results:
        if not part.place:
            whole = own
            continue
        stages = {(name,): stage for name, stage in own.stages.items()}
        for key, array in ({"image": own.image, "mask": own.mask} | stages).items():
            if array is not None:
                if key not in arrays:
                    arrays[key] = np.zeros(layout.shape, array.dtype)
                arrays[key][layout.index(part.place)] = array
        for name, value in own.parameters.items():
            if getattr(value, "shape", None) == part.of(every_pixel, pixels).shape:
                if name not in maps:
                    maps[name] = np.zeros(pixels.shape, value.dtype)
                maps[name][pixels.index(part.place)] = value
        if whole is None:
            whole = own
        else:
            add_part(whole, own)
            whole._with_variables(*whole._variables, *own._variables)
    assert whole is not None
    if not arrays:  # The only part was the whole.
        return whole
    whole.image, whole.mask = arrays["image"], arrays.get("mask")
    whole.parameters |= maps
    whole.stages = {key[0]: array for key, array in arrays.items() if isinstance(key, tuple)}
    return whole


def add_part(whole: Restoration, own: Restoration) -> None:
    """Count a part's iterations, times and warnings. One warning of each kind is enough."""
    known = set(map(kind_of_warning, whole.warnings))
    whole.warnings += [each for each in own.warnings if kind_of_warning(each) not in known]
    whole.iterations = max(whole.iterations, own.iterations)
    whole.converged &= own.converged
    whole.gap = whole.gap if own.gap is None else max(whole.gap or 0, own.gap)
    for stage, seconds in own.times.items():
        whole.times[stage] = whole.times.get(stage, 0) + seconds
