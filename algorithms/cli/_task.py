"""Denoising one file, with all the outputs that were asked for."""

import argparse
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from algorithms._core.frame import Frame
from algorithms._core.result import Restoration
from algorithms._core.types import Array
from algorithms.cli._scores import scores
from algorithms.io._atomic import check_writable, store
from algorithms.io._files import cause_of, read_pages, write_pages
from algorithms.io._fitting import check_pages
from algorithms.io._formats import format_to_write
from algorithms.io._page import Native, Page
from algorithms.io._restoring import history_of, restore_page, volume_scale
from algorithms.io._values import no_data_of

# Smeared impulses: specks this far from their median, in calm places or nearly everywhere.
_SPECK_CONTRAST, _CALM, _SHARE_IN_CALM, _SHARE_OVERALL = 0.2, 0.08, 0.002, 0.08


@dataclass(frozen=True)
class Task:
    source: Path
    target: Path
    mask: Path | None
    reference: Path | None
    save_mask: Path | None
    panel: Path | None


def perform(
    task: Task, arguments: argparse.Namespace, options: dict[str, Any]
) -> list[dict[str, Any]]:
    """Check everything first, then denoise and write. Returns a report for each page."""
    pages = read_pages(task.source, arguments.max_pixels)
    _check_outputs(task, pages, arguments.force)
    masks, references = (
        _companion(p, pages, arguments.max_pixels) for p in (task.mask, task.reference)
    )

    restored: list[Page] = []
    flagged, reports, scale = [], [], volume_scale(pages)
    for page, absent, mask, reference in zip(
        pages, no_data_of(pages), masks, references, strict=True
    ):
        if reference and np.atleast_3d(reference.pixels).shape != np.atleast_3d(page.pixels).shape:
            raise ValueError(f"{task.reference} and {task.source} differ in their channels")
        given = options | ({"mask": _as_mask(mask, page)} if mask else {})
        try:
            after, result = restore_page(
                page, absent, arguments.method, arguments.data_range, given, scale
            )
        except (ValueError, MemoryError) as error:
            where = f"page {len(restored) + 1} of " * (len(pages) > 1)
            raise ValueError(f"cannot denoise {where}{task.source}: {cause_of(error)}") from error
        restored.append(after)
        flags = result.mask if result else None
        flagged.append(np.zeros(page.pixels.shape, bool) if flags is None else flags)
        if page.lossy and _has_specks(page):
            warnings.warn(
                "JPEG or WebP compression has smeared the impulses over their neighbours, so "
                "traces of them may stay; use the original if you have it",
                stacklevel=1,
            )
        reports.append(
            _report(result, page) | (scores(reference, page, after) if reference else {})
        )

    format = format_to_write(task.target, pages[0])
    is_recoded = pages[0].lossy and format.name == pages[0].native.format and format.is_for_viewing
    if is_recoded and all(
        np.array_equal(a.pixels, b.pixels) for a, b in zip(pages, restored, strict=True)
    ):
        store(task.target, task.source.read_bytes())  # Encoding it again would only add loss.
    else:
        history = history_of(arguments.method, options | {"data_range": arguments.data_range})
        write_pages(task.target, restored, history)
    if task.save_mask:
        write_pages(task.save_mask, list(map(_mask_page, flagged, pages)))
    if task.panel:
        from algorithms.cli._panel import draw_panel

        draw_panel(task.panel, pages[0], restored[0], arguments.method)
    return reports


def _report(result: Restoration | None, page: Page) -> dict[str, Any]:
    """Describe a page's restoration. A mask, or a page of no-data alone, has had none."""
    result = result or Restoration(page.pixels, times={"total": 0.0})
    slope, intercept = page.scaling
    return {
        "parameters": {k: v for k, v in result.parameters.items() if not isinstance(v, np.ndarray)},
        "flagged": None if result.mask is None else float(result.mask.mean()),
        "data_range": sorted(end * slope + intercept for end in result.data_range),
        "iterations": result.iterations,
        "converged": result.converged,
        "gap": result.gap,
        "seconds": result.times["total"],
    }


def _check_outputs(task: Task, pages: list[Page], force: bool) -> None:
    outputs = [path for path in (task.target, task.save_mask, task.panel) if path]
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise ValueError("OUT, --save-mask and --panel must be different files")
    inputs = [path for path in (task.source, task.mask, task.reference) if path]
    for path in outputs:
        if path is not task.target and path.exists() and any(map(path.samefile, inputs)):
            raise ValueError(f"cannot write {path}: a mask or a panel must not replace an input")
        format = format_to_write(path, pages[0])
        if path is task.panel and format.name != "PNG":
            raise ValueError(f"cannot write {path}: a panel's name must end in .png")
        if path is task.save_mask and format.name == "JPEG":
            raise ValueError(f"cannot write {path}: JPEG would blur the mask; use .png")
        if path.is_dir():
            raise ValueError(f"cannot write {path}: it is a folder")
        if path.exists() and not force:
            raise ValueError(f"{path} exists; --force overwrites it")
        try:
            format.codec()
            if path is task.target:
                check_pages(pages, format)
            elif path is task.save_mask:
                check_pages(
                    [_mask_page(np.zeros((1, 1, *p.pixels.shape[2:])), p) for p in pages], format
                )
            check_writable(path)
        except (OSError, ValueError) as error:
            raise ValueError(f"cannot write {path}: {cause_of(error)}") from error


def _companion(path: Path | None, pages: list[Page], max_pixels: float) -> list[Page | None]:
    """Read a mask or a reference: one page for each of the image's, or one for all."""
    if path is None:
        return [None] * len(pages)
    own = read_pages(path, max_pixels)
    if len(own) not in (1, len(pages)):
        raise ValueError(f"{path} has {len(own)} pages, but the image {len(pages)}")
    own *= len(pages) // len(own)
    for companion, page in zip(own, pages, strict=True):
        if (size := companion.pixels.shape[:2]) != page.pixels.shape[:2]:
            raise ValueError(f"{path} has shape {size}, but the image {page.pixels.shape[:2]}")
    return list(own)


def _as_mask(mask: Page, page: Page) -> Array:
    flags = mask.pixels != 0
    if (mask.pixels[flags] != mask.pixels.max()).any():
        raise ValueError("the file of --mask must hold only black and white")
    flags = ~flags if mask.model == "inverted" else flags
    return flags.any(axis=2) if flags.ndim == 3 and flags.shape != page.pixels.shape else flags


def _mask_page(flags: Array, page: Page) -> Page:
    if flags.ndim == 3 and flags.shape[2] != 3:
        flags = flags.max(axis=2)
    source = page.native
    # The mask of a volume has its axes, and where the format allows, its place in space.
    shape = source.shape if page.pixels.ndim == flags.ndim else None
    return Page(
        flags.astype(np.uint8) * 255,
        "rgb" if flags.ndim == 3 else "gray",
        duration=page.duration,
        native=Native("mask", source, shape=shape, transposed=source.transposed),
    )


def _has_specks(page: Page) -> bool:
    from algorithms.solvers._windows import window_ranks

    planes = Frame(page.pixels, page.data_range, page.channel_axis).planes
    low, middle, high = window_ranks(planes, 7, (12, 24, 36))
    specks = np.abs(planes - middle) > _SPECK_CONTRAST
    lone = specks & (window_ranks(planes, 3, [2], centre=planes)[0] > _SPECK_CONTRAST / 2)
    return bool(
        np.mean(lone & (high - low < _CALM)) > _SHARE_IN_CALM or lone.mean() > _SHARE_OVERALL
    )
