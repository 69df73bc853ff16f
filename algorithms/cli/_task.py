"""Denoising one file or one series of files, with all the outputs that were asked for."""

import argparse
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from algorithms._core.atomic import store
from algorithms._core.options import options_of
from algorithms._core.registry import METHODS
from algorithms._core.result import Restoration
from algorithms._core.rounding import checked_dtype
from algorithms._core.scaling import Frame
from algorithms._core.types import Array
from algorithms.batch.job import Job
from algorithms.batch.run import CACHE_SHARE, USUAL_SHARE, Outcome, PageError, restore_pages
from algorithms.cli._kernels import OPTICS
from algorithms.cli._outputs import Task, check_outputs, check_places, mask_page
from algorithms.cli._scores import scores
from algorithms.cli._warnings import merged, with_flags
from algorithms.io._api import cause_of, stream_pages, write_pages
from algorithms.io._registry import BY_NAME, blocks_in, format_by_name, format_to_write
from algorithms.pages.large import bands, in_bands, new_samples, spilling_beside
from algorithms.pages.page import Page
from algorithms.pages.page_cache import PageCache, Pages

# Smeared impulses: specks this far from their median, in calm places or nearly everywhere.
_SPECK_CONTRAST, _CALM, _SHARE_IN_CALM, _SHARE_OVERALL = 0.2, 0.08, 0.002, 0.08
_SPECK_SIDE = 1024  # Of the part in which they are looked for.


def perform(
    tasks: list[Task],
    arguments: argparse.Namespace,
    options: dict[str, Any],
    messages: list[str],
    replaces: bool,
) -> list[list[dict[str, Any]]]:
    """Check everything first, then denoise and write. Returns a record for each page of each file.

    Several tasks are the slices of a volume, a file each. Warnings are added to `messages`, also
    if the work fails.
    """
    doubts: list[tuple[list[str], int]] = []
    with ExitStack() as cleanup:
        caught = cleanup.enter_context(warnings.catch_warnings(record=True))
        warnings.simplefilter("always", UserWarning)

        def said() -> list[str]:
            known = options_of(METHODS[arguments.method])
            return [with_flags(message, known) for message in merged(caught, doubts)]

        cleanup.callback(lambda: messages.extend(said()))
        dtype = checked_dtype(arguments.dtype)
        memory = arguments.memory or USUAL_SHARE * psutil.virtual_memory().total
        cleanup.enter_context(spilling_beside(tasks[0].target, CACHE_SHARE * memory))
        pages, masks, references, restored, flagged, replaced = (
            PageCache(tasks[0].target, CACHE_SHARE * memory, cleanup) for _ in range(6)
        )
        for task in tasks:
            check_places(task)
            first = len(pages)
            pages.extend(stream_pages(task.source, arguments.max_pixels, arguments.dataset))
            own = pages if len(tasks) == 1 else [pages[first]]
            check_outputs(task, own, replaces, dtype, arguments.zarr_version)
            _add_companion(masks, task.mask, own, arguments.max_pixels)
            is_alike = task.reference and task.reference.suffix == task.source.suffix
            dataset = arguments.dataset if is_alike else None
            _add_companion(references, task.reference, own, arguments.max_pixels, dataset)
        for reference, page in zip(references, pages, strict=False):
            if np.atleast_3d(reference.pixels).shape != np.atleast_3d(page.pixels).shape:
                raise ValueError(f"{task.reference} and {task.source} differ in their channels")
            if (reference.pixels.dtype.kind == "c") != (page.pixels.dtype.kind == "c"):
                raise ValueError(f"only one of {task.reference} and {task.source} is complex")

        mask_of = (lambda index, page: _as_mask(masks[index], page)) if masks else None
        how = arguments.data_range, arguments.volume, memory, bool(arguments.memory), mask_of
        crops_kernel = arguments.typed.get("psf", "").startswith(OPTICS)
        job = Job(arguments.method, options, *how, dtype, arguments.axes, crops_kernel)
        reports: dict[int, dict[str, Any]] = {}
        for index, page, after, result in _outcomes(pages, job, tasks):
            restored[index] = after
            doubts.append(
                (result.warnings, result.parameters.get("tiles", 1)) if result else ([], 1)
            )
            flags = result.mask if result else None
            if task.report and flags is not None:  # A mask's file may merge the channels.
                replaced[index] = Page(flags, "other")
            if task.save_mask:
                flagged[index] = mask_page(
                    new_samples(page.pixels.shape, bool) if flags is None else flags, page
                )
            if page.lossy and _has_specks(page):
                warnings.warn(
                    "JPEG or WebP compression has smeared the impulses over their neighbours, so "
                    "traces of them may stay; use the original if you have it",
                    stacklevel=1,
                )
            found = scores(references[index], page, after) if references else {}
            reports[index] = _record(result, page) | found

        if arguments.memory and any("tiles" in own["parameters"] for own in reports.values()):
            _warn_of_whole_images(tasks[0], pages[0])
        history = history_in(arguments, options)
        for n, task in enumerate(tasks):
            parts = (
                cache if len(tasks) == 1 or not cache else [cache[n]]
                for cache in (pages, restored, flagged)
            )
            _write(task, *parts, job=job, history=history, zarr_version=arguments.zarr_version)
        if path := tasks[0].report:
            from algorithms.cli._report import Reporter

            title = tasks[0].source.name + f" to {tasks[-1].source.name}" * (len(tasks) > 1)
            Reporter(pages, restored, replaced, reports, job).write(path, title, history, said())
        records = [reports[index] for index in range(len(pages))]
        return [records] if len(tasks) == 1 else [[record] for record in records]


def history_in(arguments: argparse.Namespace, options: dict[str, Any]) -> str:
    """Return the method and the options, as an output records them."""
    job = Job(
        arguments.method, options, arguments.data_range, arguments.volume, axes=arguments.axes
    )
    named = {"dataset": arguments.dataset, "mask": arguments.mask and arguments.mask.name}
    job = replace(job, dtype=checked_dtype(arguments.dtype))
    return job.history(options | arguments.typed | named)


def _warn_of_whole_images(task: Task, first: Page) -> None:
    paths = [path for path in (task.source, task.target, task.mask, task.save_mask) if path]
    formats = [BY_NAME[first.native.format], *map(format_by_name, paths[1:])]
    steps = [
        each.name for each in formats if each and (each.is_for_viewing or each.name == "DICOM")
    ]
    steps += [f"--{name}" for name in ("reference", "panel", "report") if getattr(task, name)]
    if steps:
        names = " and ".join(dict.fromkeys(steps))
        warnings.warn(
            f"--memory does not limit {names}, for which the image is whole", stacklevel=1
        )


def _outcomes(pages: Pages, job: Job, tasks: list[Task]) -> Iterator[Outcome]:
    """Restore the pages, with errors that name the file."""
    try:
        yield from restore_pages(pages, job, blocks_in)
    except PageError as error:
        where = f"page {error.index + 1} of " * (len(pages) > len(tasks))
        source, cause = tasks[error.index % len(tasks)].source, cause_of(error.__cause__ or error)
        raise ValueError(f"cannot denoise {where}{source}: {cause}") from error
    except (ValueError, MemoryError) as error:
        raise ValueError(f"cannot denoise {tasks[0].source}: {cause_of(error)}") from error


def _write(
    task: Task,
    pages: Pages,
    restored: Pages,
    flagged: Pages,
    *,
    job: Job,
    history: str,
    zarr_version: str | None,
) -> None:
    format = format_to_write(task.target, pages[0])
    is_recoded = pages[0].lossy and format.name == pages[0].native.format and format.is_for_viewing
    if (
        is_recoded
        and not restored[0].is_retyped
        and all(np.array_equal(a.pixels, b.pixels) for a, b in zip(pages, restored, strict=True))
    ):
        store(task.target, task.source.read_bytes())  # Encoding it again would only add loss.
    else:
        write_pages(task.target, restored, history, job=job, zarr_version=zarr_version)
    if task.save_mask:
        write_pages(task.save_mask, flagged, job=job, like=pages)
    if task.panel:
        from algorithms.cli._panel import draw_panel

        shown = len(pages) // 2 if job.volume or job.axes else 0
        draw_panel(task.panel, pages[shown], restored[shown], job.method)


def _record(result: Restoration | None, page: Page) -> dict[str, Any]:
    """Describe a page's restoration. A mask, or a page of no-data alone, has had none."""
    result = result or Restoration(page.pixels, times={"total": 0.0})
    slope, intercept = page.scaling
    return {
        "parameters": {k: v for k, v in result.parameters.items() if not isinstance(v, np.ndarray)},
        "flagged": None if result.mask is None else _share(result.mask),
        "data_range": sorted(end * slope + intercept for end in result.data_range),
        "iterations": result.iterations,
        "converged": result.converged,
        "gap": result.gap,
        "seconds": result.times["total"],
    }


def _share(flags: Array) -> float:
    return sum(int(np.count_nonzero(flags[rows])) for rows in bands(flags.shape)) / flags.size


def _add_companion(
    cache: PageCache, path: Path | None, pages: Pages, max_pixels: float, dataset: str | None = None
) -> None:
    """Read a mask or a reference: one page for each of the image's, or one for all."""
    if path is None:
        return
    first = len(cache)
    count = len(cache.extend(stream_pages(path, max_pixels, dataset))) - first
    if count not in (1, len(pages)):
        raise ValueError(f"{path} has {count} pages, but the image {len(pages)}")
    cache.extend([cache[first]] * (len(pages) - count))
    for index, page in enumerate(pages, first):
        if (size := cache[index].pixels.shape[:2]) != page.pixels.shape[:2]:
            raise ValueError(f"{path} has shape {size}, but the image {page.pixels.shape[:2]}")


def _as_mask(mask: Page, page: Page) -> Array:
    white = max(mask.pixels[rows].max() for rows in bands(mask.pixels.shape))
    merged = (2,) * (mask.pixels.ndim == 3 and mask.pixels.shape != page.pixels.shape)

    def flags(samples: Array) -> Array:
        if ((samples != 0) & (samples != white)).any():
            raise ValueError("the file of --mask must hold only black and white")
        return np.asarray(((samples != 0) != (mask.model == "inverted")).any(axis=merged))

    return in_bands(flags, mask.pixels)


def _has_specks(page: Page) -> bool:
    from algorithms.solvers.operators.windows import window_ranks

    middle_part = tuple(
        slice(max(n - _SPECK_SIDE, 0) // 2, (n + _SPECK_SIDE) // 2) for n in page.pixels.shape[:2]
    )
    planes = Frame(page.pixels[middle_part], page.data_range, page.channel_axis).planes
    low, middle, high = window_ranks(planes, 7, (12, 24, 36))
    specks = np.abs(planes - middle) > _SPECK_CONTRAST
    lone = specks & (window_ranks(planes, 3, [2], centre=planes)[0] > _SPECK_CONTRAST / 2)
    return bool(
        np.mean(lone & (high - low < _CALM)) > _SHARE_IN_CALM or lone.mean() > _SHARE_OVERALL
    )
