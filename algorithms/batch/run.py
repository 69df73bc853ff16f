"""Running a method on all pages of a file: each alone, or as volumes in overlapping slabs."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from algorithms._core.abilities import abilities_of, check_takes_volumes
from algorithms._core.dispatch import find_method
from algorithms._core.options import check_options
from algorithms._core.progress import part_of
from algorithms._core.result import Restoration
from algorithms._core.types import Array
from algorithms.batch.shared_noise import finds_its_noise, noise_of, shared_noises
from algorithms.batch.slab import Slab, history_of, restore_slab, volume_scale
from algorithms.pages.geometry import Stack, stacks_along
from algorithms.pages.page import Page, warn
from algorithms.pages.page_cache import Pages
from algorithms.pages.sample_values import no_data_at

# The slices on either side of a slab that are restored with it and then dropped.
_OVERLAP, _LEAST_KEPT = 8, 4
# Of the memory that a job may take, this share is for a slab, and this for each cache of pages.
_SLAB_SHARE, CACHE_SHARE = 0.75, 0.05


@dataclass(frozen=True)
class Job:
    """What to do with a file. `white` is the user's, in its own units, and `memory` in bytes."""

    method: str
    options: dict[str, Any]
    white: float | None = None
    volume: bool = False
    memory: float = math.inf
    is_strict: bool = False  # Whether it is an error if even the thinnest slab needs more.
    mask_of: Callable[[int, Page], Array | None] = field(default=lambda index, page: None)
    dtype: np.dtype[Any] | None = None  # Of the results, which then hold the real values.

    def history(self, options: dict[str, Any]) -> str:
        common = {"data_range": self.white, "volume": self.volume or None, "dtype": self.dtype}
        return history_of(self.method, options | common)


class PageError(ValueError):
    """A method has failed on the page of this number, counted from 0."""

    def __init__(self, index: int) -> None:
        self.index = index


# A page's number, the page before and after, and how that came about if it has intensities.
Outcome = tuple[int, Page, Page, Restoration | None]
# Returns the volumes that a file describes, or None if it says nothing of its axes.
StackReader = Callable[[Pages], list[Stack] | None]


def restore_pages(pages: Pages, job: Job, stacks_in: StackReader) -> Iterator[Outcome]:
    """Yield each page once, in no certain order."""
    job = replace(job, options=check_options(find_method(job.method), job.options))
    scale = volume_scale(pages, job.volume)

    def slab(numbers: list[int], like: Page | None = None) -> Slab:
        own = [pages[n] for n in numbers]
        masks = [job.mask_of(n, page) for n, page in zip(numbers, own, strict=True)]
        return Slab(own, [no_data_at(pages, n) for n in numbers], masks, job.white, scale, like)

    stacks = _volumes_in(pages, job, stacks_in) if job.volume else []
    done = 0
    for number, stack in enumerate(stacks):
        for outcome in _restore_stack(stack, slab, job, done, len(pages)):
            done += 1
            if result := outcome[3]:
                result.parameters["volume_number"] = number
            yield outcome

    rest = sorted(set(range(len(pages))).difference(*(stack.pages for stack in stacks)))
    options = {k: v for k, v in job.options.items() if not (job.volume and k == "spacing")}
    noises = shared_noises(rest, slab, options) if finds_its_noise(job.method, options) else {}
    for index in rest:
        one, shared = slab([index]), {"noise": noises[index]} if index in noises else {}
        try:
            own = _with_stored_noise(options, one.pages[0])
            with part_of(done, len(pages)):
                [after], result = restore_slab(one, job.method, own | shared, job.dtype)
        except (ValueError, MemoryError) as error:
            raise PageError(index) from error
        done += 1
        yield index, one.pages[0], after, result


def _volumes_in(pages: Pages, job: Job, stacks_in: StackReader) -> list[Stack]:
    """Return the stacks that have several slices, all alike."""
    check_takes_volumes(find_method(job.method))
    described = stacks_in(pages)
    kinds = [(p.pixels.shape, p.pixels.dtype, p.model, p.is_mask) for p in pages]
    if described is None and pages[0].duration is not None:
        described = []
    has_depth = described is None or any(len(stack.pages) > 1 for stack in described)
    if described is None or (not has_depth and job.options.get("spacing") is not None):
        whole = (pages[0].native.shape or ())[: -pages[0].pixels.ndim]
        described = stacks_along(whole if math.prod(whole) == len(pages) else [len(pages)], -1)
    stacks = [
        replace(stack, pages=numbers)
        for stack in described
        for _, run in itertools.groupby(
            (n for n in stack.pages if not kinds[n][3]), kinds.__getitem__
        )
        if len(numbers := list(run)) > 1
    ]
    if not stacks:
        warn(
            "it has no z axis, so each image is restored alone"
            + "; a spacing makes its pages slices" * (not has_depth and len(pages) > 1)
        )
    return stacks


def _restore_stack(
    stack: Stack, slab: Callable[..., Slab], job: Job, done: int, total: int
) -> Iterator[Outcome]:
    numbers = stack.pages
    # Slices may each have a slope of their own, and the steepest can hold the values of all.
    like = max((slab([n]).pages[0] for n in numbers), key=lambda page: abs(page.scaling[0]))
    options: dict[str, Any] = {"spacing": stack.spacing} | _with_stored_noise(job.options, like)
    overlap = max(_OVERLAP, job.options.get("window", 0) // 2)
    cuts = _cuts(len(numbers), like.pixels.size, overlap, job)
    if len(cuts) > 2 and finds_its_noise(job.method, options):
        options["noise"] = noise_of(numbers, lambda some: slab(some, like), options)
    for first, last in itertools.pairwise(cuts):
        start = max(first - overlap, 0)
        part = slab(numbers[start : last + overlap], like)
        with part_of(done + first, total, last - first):
            restored, result = restore_slab(part, job.method, options, job.dtype)
        for z in range(first - start, last - start):
            own = result and _of_slice(result, z, last - first)
            yield numbers[start + z], part.pages[z], restored[z], own
        del part, restored, result


def _with_stored_noise(options: dict[str, Any], page: Page) -> dict[str, Any]:
    """The user's model is in the file's own units, but methods get the values as stored."""
    (slope, intercept), noise = page.scaling, options.get("noise")
    if not hasattr(noise, "_rescaled") or page.scaling == (1, 0):
        return options
    if slope < 0 and (options["noise"].gain or not options["noise"]._stated):
        raise ValueError("its slope is negative, so its noise can be given only as a sigma")
    return options | {"noise": options["noise"]._rescaled(intercept, slope)}


def _cuts(slices: int, samples: int, overlap: int, job: Job) -> list[int]:
    """Return where the kept parts of the slabs begin, and the end."""
    cost = samples * abilities_of(find_method(job.method)).bytes_per_voxel
    thinnest = min(2 * overlap + _LEAST_KEPT, slices)
    if job.is_strict and _SLAB_SHARE * job.memory < thinnest * cost:
        least = math.ceil(thinnest * cost / _SLAB_SHARE / 1e6)
        raise ValueError(f"its thinnest slab, of {thinnest} slices, needs --memory {least}M")
    thickest = max(_SLAB_SHARE * job.memory / cost, thinnest)
    count = 1 if thickest >= slices else math.ceil(slices / (int(thickest) - 2 * overlap))
    return [slices * k // count for k in range(count + 1)]


def _of_slice(result: Restoration, z: int, kept: int) -> Restoration:
    """Return a slice's share, with no view that would keep the whole slab in memory."""
    mask = None if result.mask is None else result.mask[z].copy()
    times = {stage: seconds / kept for stage, seconds in result.times.items()}
    parameters = result.parameters | {"volume": True}
    return replace(result, image=np.empty(0), mask=mask, times=times, parameters=parameters)
