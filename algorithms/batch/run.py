"""Running a method on all pages of a file: alone or in tiles, or together in slabs and windows."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from algorithms._core.abilities import abilities_of
from algorithms._core.dispatch import find_method
from algorithms._core.options import check_options
from algorithms._core.parts import longest_window, windows
from algorithms._core.progress import part_of
from algorithms._core.result import Restoration
from algorithms._core.rounding import check_holds
from algorithms.batch.groups import BlockReader, Group, groups_in
from algorithms.batch.job import Job
from algorithms.batch.large_page import needs_whole_image, restore_large_page
from algorithms.batch.shared_noise import finds_its_noise, noise_of, shared_noises
from algorithms.batch.slab import Slab, restore_slab, volume_scale
from algorithms.pages.page import Page, warn
from algorithms.pages.page_cache import Pages
from algorithms.pages.sample_values import has_numbers, no_data_at

# The slices on either side of a slab that are restored with it and then dropped.
_OVERLAP, _LEAST_KEPT = 8, 4
USUAL_SHARE = 0.25  # Of the machine's memory, which a job may take unless the user sets a limit.
# Of the memory that a job may take, this share is for a slab, and this for each cache of pages.
_SLAB_SHARE, CACHE_SHARE = 0.75, 0.05
# Frames are restored together in windows of at least so many, even if slabs must then be thinner.
_SHORTEST_WINDOW = 4
# The least memory for each voxel of a slab and its margin under a blur or a mask, as measured.
_BYTES_UNDER_BLUR = 130


class PageError(ValueError):
    """A method has failed on the page of this number, counted from 0."""

    def __init__(self, index: int) -> None:
        self.index = index


# A page's number, the page before and after, and how that came about if it has intensities.
Outcome = tuple[int, Page, Page, Restoration | None]


def restore_pages(pages: Pages, job: Job, blocks_in: BlockReader) -> Iterator[Outcome]:
    """Yield each page once, in no certain order."""
    job = replace(job, options=check_options(find_method(job.method), job.options))
    for page in pages if job.dtype else ():
        check_holds(job.dtype, page.pixels)
    if not any(map(has_numbers, pages)):
        warn("it holds only NaN or infinite values, which stay as they are")
    groups = groups_in(pages, job, blocks_in)
    if job.is_strict and not (job.volume or job.axes):
        groups = _within_memory(groups, pages, job)
    scale = volume_scale(pages, job.volume or bool(groups))

    def slab(numbers: list[int], like: Page | None = None, frames: int = 1) -> Slab:
        own = [pages[n] for n in numbers]
        masks = [job.mask_of and job.mask_of(n, page) for n, page in zip(numbers, own, strict=True)]
        no_data = [no_data_at(pages, n) for n in numbers]
        return Slab(own, no_data, masks, job.white, scale, like, frames)

    done = 0
    for number, group in enumerate(groups):
        for outcome in _restore_group(group, slab, job, done, len(pages)):
            done += 1
            if result := outcome[3]:
                result.parameters["volume_number"] = number
            yield outcome

    rest = sorted(set(range(len(pages))).difference(*(group.numbers.flat for group in groups)))
    in_depth = job.volume or job.axes
    options = {k: v for k, v in job.options.items() if not (in_depth and k == "spacing")}
    tiles = {index: _tile_pixels(pages[index], options, job) for index in rest}
    whole = [index for index in rest if not tiles[index]]
    noises = shared_noises(whole, slab, options) if finds_its_noise(job.method, options) else {}
    for index in rest:
        page, shared = pages[index], {"noise": noises[index]} if index in noises else {}
        try:
            own = _for_page(options, page, 1, job) | shared
            with part_of(done, len(pages)):
                if tiles[index]:
                    after, result = restore_large_page(pages, index, job, own, tiles[index], scale)
                else:
                    [after], result = restore_slab(slab([index]), job.method, own, job.dtype)
        except (ValueError, MemoryError) as error:
            raise PageError(index) from error
        done += 1
        yield index, page, after, result


def _tile_pixels(page: Page, options: dict[str, Any], job: Job) -> float:
    """Return how many pixels a tile may have, or 0 if the page is restored whole."""
    kernel = np.shape(options["psf"]) if options.get("psf") is not None else ()
    needed = _bytes_a_page(page, 1, kernel[-2:], job) / _SLAB_SHARE
    # Tiles change the result a little, so unasked they come only if the machine is too small.
    if needed <= (job.memory if job.is_strict else job.memory / USUAL_SHARE):
        return 0
    if option := needs_whole_image(options):
        warn(f"`{option}` needs the whole image at once, which takes up to {needed / 1e6:,.0f} MB")
        return 0
    return math.prod(page.pixels.shape[:2]) * job.memory / needed


def _within_memory(groups: list[Group], pages: Pages, job: Job) -> list[Group]:
    """Drop the groups that nobody has asked for and that the memory cannot hold."""
    fitting = []
    for group in groups:
        (frames, depth), page = group.numbers.shape, pages[int(group.numbers.flat[0])]
        least = min(frames, _SHORTEST_WINDOW) * _thinnest(depth, _OVERLAP)
        if (needed := least * _bytes_a_page(page, depth, (), job) / _SLAB_SHARE) <= job.memory:
            fitting.append(group)
        else:
            least = math.ceil(needed / 1e6)
            warn(f"its pages are restored alone; together they need --memory {least}M")
    return fitting


def _restore_group(
    group: Group, slab: Callable[..., Slab], job: Job, done: int, total: int
) -> Iterator[Outcome]:
    (frames, depth), numbers = group.numbers.shape, group.numbers.ravel().tolist()
    # Slices may each have a slope of their own, and the steepest can hold the values of all.
    like = max((slab([n]).pages[0] for n in numbers), key=lambda page: abs(page.scaling[0]))
    options = _for_page(job.options, like, depth, job)
    options = {"spacing": group.spacing} | options if depth > 1 else options
    kernel: tuple[int, ...] = np.shape(options["psf"]) if options.get("psf") is not None else ()
    deep = kernel[0] if len(kernel) == 3 else 0
    overlap = max(_OVERLAP, job.options.get("window", 0) // 2, deep // 2)
    cost = _bytes_a_page(like, depth, kernel, job)
    fitting = min(_SLAB_SHARE * job.memory / (cost * depth), frames)
    longest = min(
        max(int(fitting), _SHORTEST_WINDOW), longest_window(like.pixels.size * depth), frames
    )
    cuts = _cuts(depth, cost * longest, overlap, job)
    if frames == 1 and len(cuts) > 2 and finds_its_noise(job.method, options):
        options["noise"] = noise_of(numbers, lambda some: slab(some, like), options)
    for window, (first, last) in itertools.product(
        windows(frames, longest), itertools.pairwise(cuts)
    ):
        # A slab at either end must still be as deep as the kernel.
        start = max(min(first - overlap, depth - deep), 0)
        table = group.numbers[window, start : max(last + overlap, deep)]
        part, kept = slab(table.ravel().tolist(), like, len(table)), len(table) * (last - first)
        with part_of(done, total, kept):
            restored, result = restore_slab(part, job.method, options, job.dtype)
        for k, number in enumerate(table.ravel().tolist()):
            if first <= start + k % table.shape[1] < last:
                own = result and _of_page(result, part, k, kept, window.start)
                yield number, part.pages[k], restored[k], own
        done += kept
        del part, restored, result


def _for_page(options: dict[str, Any], page: Page, depth: int, job: Job) -> dict[str, Any]:
    """Return the options for so many slices like this page.

    The user's noise model is in the file's own units, but methods get the values as stored.
    """
    if job.crops_kernel:
        kernel, shape = options["psf"], (depth, *page.pixels.shape[:2])
        excess = np.maximum(np.subtract(kernel.shape, shape[-kernel.ndim :]) + 1, 0) // 2
        inside = tuple(slice(k, n - k) for k, n in zip(excess, kernel.shape, strict=True))
        options = options | {"psf": kernel[inside]}
    (slope, intercept), noise = page.scaling, options.get("noise")
    if slope < 0 and options.get("nonnegative"):
        raise ValueError(
            "its slope is negative, so `nonnegative` would be a ceiling on its samples"
        )
    if not hasattr(noise, "_rescaled") or page.scaling == (1, 0):
        return options
    if slope < 0 and (options["noise"].gain or not options["noise"]._stated):
        raise ValueError("its slope is negative, so its noise can be given only as a sigma")
    return options | {"noise": options["noise"]._rescaled(intercept, slope)}


def _bytes_a_page(page: Page, depth: int, kernel: tuple[int, ...], job: Job) -> float:
    """Return the working memory for one page, with the margin that a kernel draws on."""
    each = abilities_of(find_method(job.method)).bytes_per_voxel
    if kernel or job.mask_of is not None:
        each = max(each, _BYTES_UNDER_BLUR)
    cost = page.pixels.size * each * (1 + (page.pixels.dtype.kind == "c"))
    if len(kernel) < 3:
        return cost
    sides = zip(kernel, (min(depth, 2 * kernel[0]), *page.pixels.shape[:2]), strict=True)
    return cost * math.prod(1 + k / n for k, n in sides)


def _thinnest(slices: int, overlap: int) -> int:
    return min(2 * overlap + _LEAST_KEPT, slices)


def _cuts(slices: int, cost: float, overlap: int, job: Job) -> list[int]:
    """Return where the kept parts of the slabs begin, and the end, given a slice's bytes."""
    thinnest = _thinnest(slices, overlap)
    if job.is_strict and _SLAB_SHARE * job.memory < thinnest * cost:
        least = math.ceil(thinnest * cost / _SLAB_SHARE / 1e6)
        part = f"thinnest slab, of {thinnest} slices," if slices > 1 else "shortest run of frames"
        raise ValueError(f"its {part} needs --memory {least}M")
    thickest = max(_SLAB_SHARE * job.memory / cost, thinnest)
    count = 1 if thickest >= slices else math.ceil(slices / (int(thickest) - 2 * overlap))
    return [slices * k // count for k in range(count + 1)]


def _of_page(result: Restoration, slab: Slab, index: int, kept: int, earlier: int) -> Restoration:
    """Return a page's share, with no view that would keep the whole slab in memory."""
    mask = None if result.mask is None else result.mask[slab.place(index)].copy()
    times = {stage: seconds / kept for stage, seconds in result.times.items()}
    parameters = result.parameters | ({"volume": True} if "Z" in slab.axes else {})
    parameters |= {"frame": earlier + slab.place(index)[0]} if "T" in slab.axes else {}
    return replace(result, image=np.empty(0), mask=mask, times=times, parameters=parameters)
