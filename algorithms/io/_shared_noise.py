"""One estimate of the noise for many pages, which is steadier than one for each."""

from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from algorithms._core.entry import find_method
from algorithms._core.options import options_of
from algorithms.io._restoring import Slab

if TYPE_CHECKING:
    from algorithms.estimation._model import NoiseModel

# Pages agree if their finest noise is within this ratio of the middle one's.
_AGREEMENT = 1.15

SlabOf = Callable[[list[int]], Slab]


def finds_its_noise(method: str, options: dict[str, Any]) -> bool:
    told = any(options.get(name) is not None for name in ("noise", "sigma", "peak", "psf"))
    return "noise" in options_of(find_method(method)) and not told


def noise_of(
    numbers: list[int], slab: SlabOf, options: dict[str, Any], mosaic: bool = False
) -> "NoiseModel | None":
    """Measure a sample of these pages, as a method with these options would."""
    from algorithms.blind._restore import eagerness_at
    from algorithms.estimation._stacks import measure_volume, sampled_slices

    rows, columns = slab(numbers[:1]).pages[0].pixels.shape[:2]
    sample = slab([numbers[k] for k in sampled_slices(len(numbers), rows * columns)])
    if sample.is_empty:
        return None
    frame, mask = sample.frame(with_gaps=True), sample.mask()
    return measure_volume(
        frame,
        None if mask is None else frame.mask(mask),
        eagerness_at(options.get("strength", 1)),
        options.get("sensitivity", 1),
        options.get("fast", False),
        mosaic,
    )


def shared_noises(
    numbers: list[int], slab: Callable[..., Slab], options: dict[str, Any]
) -> dict[int, "NoiseModel"]:
    """Return the noise of each page that agrees with another."""
    if len(numbers) < 2:
        return {}
    alike: dict[Any, dict[int, float]] = defaultdict(dict)
    for number in numbers:
        one = slab([number])
        if not one.is_empty and np.isfinite(one.pages[0].pixels).any():
            kind, level = _finest_noise(one, options)
            alike[kind][number] = level
    noises: dict[int, NoiseModel] = {}
    for (mosaic, *_), levels in alike.items():
        while levels:
            middle = sorted(levels.values())[len(levels) // 2]
            group = [
                n for n, x in levels.items() if middle / _AGREEMENT <= x <= middle * _AGREEMENT
            ]
            levels = {n: x for n, x in levels.items() if n not in set(group)}
            if len(group) > 1 and middle:
                like = slab(group[:1]).pages[0]
                noise = noise_of(group, lambda some, like=like: slab(some, like), options, mosaic)  # type: ignore[misc]
                noises |= {} if noise is None else dict.fromkeys(group, noise)
    return noises


def _finest_noise(one: Slab, options: dict[str, Any]) -> tuple[tuple[Any, ...], float]:
    """Return what pages must have in common to be compared, and a deviation in stored values."""
    from algorithms.estimation._mosaic import is_mosaic
    from algorithms.estimation._observation import Observation, is_gray
    from algorithms.estimation._variogram import sigma_from_variogram

    [page], frame, mask = one.pages, one.frame(with_gaps=True), one.mask()
    flags, mosaic = None if mask is None else frame.mask(mask), is_mosaic(frame.planes)
    seen = Observation(frame.planes, flags, mosaic, options.get("sensitivity", 1), fast=True)
    kind = mosaic, is_gray(frame.planes, flags), page.pixels.shape, page.pixels.dtype, page.scaling
    return kind, sigma_from_variogram(seen.data, seen.flags) * seen.unit * frame.span
