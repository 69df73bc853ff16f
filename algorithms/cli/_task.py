"""Denoising one file, with all the outputs that were asked for."""

import argparse
import math
import shutil
import tempfile
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from algorithms import metrics
from algorithms._core.entry import restore, stored
from algorithms._core.frame import Frame
from algorithms._core.types import Array
from algorithms.io._atomic import replacing
from algorithms.io._files import cause_of, read_pages, write_pages
from algorithms.io._formats import format_of
from algorithms.io._page import Page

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
    _check_outputs(task, len(pages), arguments.force)
    masks, references = (
        _companion(p, pages, arguments.max_pixels) for p in (task.mask, task.reference)
    )

    restored: list[Page] = []
    flagged, reports = [], []
    for page, mask, reference in zip(pages, masks, references, strict=True):
        if reference and np.atleast_3d(reference.pixels).shape != np.atleast_3d(page.pixels).shape:
            raise ValueError(f"{task.reference} and {task.source} differ in their channels")
        given = options | ({"mask": _as_mask(mask, page)} if mask else {})
        white = page.data_range if arguments.data_range is None else arguments.data_range
        try:
            result = restore(
                page.pixels,
                arguments.method,
                data_range=white,
                channel_axis=page.channel_axis,
                **given,
            )
        except (ValueError, MemoryError) as error:
            where = f"page {len(restored) + 1} of " * (len(pages) > 1)
            raise ValueError(f"cannot denoise {where}{task.source}: {cause_of(error)}") from error
        if page.data_range:
            np.clip(result.image, 0, page.data_range, out=result.image)
        restored.append(replace(page, pixels=stored(result, page.pixels.dtype), white=white))
        flags = np.zeros(page.pixels.shape, bool) if result.mask is None else result.mask
        flagged.append(flags)
        if page.lossy and _has_specks(page):
            warnings.warn(
                "JPEG or WebP compression has smeared the impulses over their neighbours, so "
                "traces of them may stay; use the original if you have it",
                stacklevel=1,
            )
        report = {
            "parameters": {
                k: v for k, v in result.parameters.items() if not isinstance(v, np.ndarray)
            },
            "flagged": None if result.mask is None else float(flags.mean()),
            "data_range": result.data_range,
            "iterations": result.iterations,
            "converged": result.converged,
            "gap": result.gap,
            "seconds": result.times["total"],
        }
        reports.append(
            report | (_scores(reference, page, restored[-1], white) if reference else {})
        )

    untouched = all(
        np.array_equal(a.pixels, b.pixels) for a, b in zip(pages, restored, strict=True)
    )
    if untouched and pages[0].lossy and task.source.suffix.lower() == task.target.suffix.lower():
        with replacing(task.target) as temporary:  # Encoding it again would only add loss.
            shutil.copyfile(task.source, temporary)
    else:
        write_pages(task.target, restored)
    if task.save_mask:
        write_pages(task.save_mask, list(map(_mask_page, flagged, pages)))
    if task.panel:
        from algorithms.cli._panel import draw_panel

        draw_panel(task.panel, pages[0], restored[0], arguments.method)
    return reports


def _check_outputs(task: Task, pages: int, force: bool) -> None:
    outputs = [path for path in (task.target, task.save_mask, task.panel) if path]
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise ValueError("OUT, --save-mask and --panel must be different files")
    for path in outputs:
        format = format_of(path)
        if path is task.panel and format.name != "PNG":
            raise ValueError(f"cannot write {path}: a panel's name must end in .png")
        if path is task.save_mask and format.name == "JPEG":
            raise ValueError(f"cannot write {path}: JPEG would blur the mask; use .png")
        if path is not task.panel and pages > 1 and not format.pages:
            raise ValueError(
                f"cannot write {path}: {format.name} cannot hold {pages} pages; use .tif"
            )
        if path.is_dir():
            raise ValueError(f"cannot write {path}: it is a folder")
        if path.exists() and not force:
            raise ValueError(f"{path} exists; --force overwrites it")
        try:
            tempfile.TemporaryFile(dir=path.parent).close()
        except OSError as error:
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
    return Page(flags.astype(np.uint8) * 255, "rgb" if flags.ndim == 3 else "gray")


def _has_specks(page: Page) -> bool:
    from algorithms.solvers._windows import window_ranks

    planes = Frame(page.pixels, page.data_range, page.channel_axis).planes
    low, middle, high = window_ranks(planes, 7, (12, 24, 36))
    specks = np.abs(planes - middle) > _SPECK_CONTRAST
    lone = specks & (window_ranks(planes, 3, [2], centre=planes)[0] > _SPECK_CONTRAST / 2)
    return bool(
        np.mean(lone & (high - low < _CALM)) > _SHARE_IN_CALM or lone.mean() > _SHARE_OVERALL
    )


def _scores(reference: Page, before: Page, after: Page, white: float | None) -> dict[str, float]:
    """Score on one scale. Integers of two depths, and floats within 0-1, each have their own."""
    clean = Frame(reference.pixels, reference.data_range, before.channel_axis)
    own = Frame(after.pixels, white, after.channel_axis)
    scale = own.offset, own.offset + own.span
    has_counts = any(f.source.dtype.kind == "f" and abs(f.source).max() > 2 for f in (clean, own))
    if reference.pixels.dtype == after.pixels.dtype or has_counts:
        clean = Frame(reference.pixels, white or reference.data_range, before.channel_axis)
        scale = clean.offset, clean.offset + clean.span
    elif after.pixels.dtype.kind == "f":
        scale = 0.0, white or 1.0
    scores = {}
    for name, page in (("before", before), ("after", after)):
        planes = Frame(page.pixels, scale, page.channel_axis).planes
        if (page.model == "inverted") != (reference.model == "inverted"):
            planes = 1 - planes
        scores[f"psnr_{name}"] = metrics.psnr(clean.planes, planes)
        large_enough = min(planes.shape[1:]) >= 11
        ssim = metrics.ssim(clean.planes, planes, channel_axis=0) if large_enough else math.nan
        scores[f"ssim_{name}"] = ssim
    return scores
