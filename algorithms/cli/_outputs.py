"""The files of a task, and the checks that come before any work."""

import itertools
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from algorithms._core.atomic import check_writable
from algorithms._core.types import Array
from algorithms.io._api import cause_of, check_target
from algorithms.io._convert import check_dtype, check_pages, without_previews
from algorithms.io._registry import format_to_write, is_folder, is_store
from algorithms.pages.large import bands, in_bands
from algorithms.pages.page import Native, Page
from algorithms.pages.page_cache import Pages
from algorithms.pages.sample_values import retyped


@dataclass(frozen=True)
class Task:
    source: Path
    target: Path
    mask: Path | None
    reference: Path | None
    save_mask: Path | None
    panel: Path | None
    report: Path | None = None
    given: tuple[Path, ...] = ()  # The files that options name, such as a kernel.

    @property
    def outputs(self) -> list[Path]:
        return [path for path in (self.target, self.save_mask, self.panel, self.report) if path]

    @property
    def inputs(self) -> list[Path]:
        return [path for path in (self.source, self.mask, self.reference, *self.given) if path]

    @property
    def is_in_place(self) -> bool:
        return _is_same(self.source, self.target)


def check_places(task: Task) -> None:
    """Refuse outputs that would replace each other or an input. Only OUT may be IN itself."""
    outputs = task.outputs
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise ValueError("OUT, --save-mask, --panel and --report must be different files")
    for path, other in itertools.product(outputs, (*task.inputs, *outputs)):
        if path is other or (path is task.target and other is task.source and task.is_in_place):
            continue
        if _is_same(path, other):
            raise ValueError(f"cannot write {path}: it must not replace an input")
        for store, inner in ((path, other), (other, path)):
            if is_store(store) and store.resolve() in inner.resolve().parents:
                raise ValueError(f"cannot write {path}: {inner} lies inside the store {store}")


def _is_same(path: Path, other: Path) -> bool:
    return path.exists() and other.exists() and path.samefile(other)


def check_outputs(
    task: Task, pages: Pages, force: bool, dtype: np.dtype[Any] | None, zarr_version: str | None
) -> None:
    for path in task.outputs:
        if path is task.report and path.suffix.lower() not in (".html", ".htm"):
            raise ValueError(f"cannot write {path}: a report's name must end in .html")
        format = format_to_write(task.target if path is task.report else path, pages[0])
        if path is task.panel and format.name != "PNG":
            raise ValueError(f"cannot write {path}: a panel's name must end in .png")
        if path is task.save_mask and format.name == "JPEG":
            raise ValueError(f"cannot write {path}: JPEG would blur the mask; use .png")
        if is_folder(path) and format.name != "OME-Zarr":
            raise ValueError(f"cannot write {path}: it is a folder")
        if path.exists() and not force:
            raise ValueError(f"{path} exists; --force overwrites it")
        try:
            format.codec()
            if path is task.target:
                check_target(path, format, pages[0], zarr_version)
                with warnings.catch_warnings(action="ignore"):  # Writing will warn.
                    check_pages(without_previews(pages, format), format, path)
                for page in pages if dtype else ():
                    for rows in bands(page.pixels.shape):
                        band = replace(page, pixels=page.pixels[rows], alpha=None)
                        check_dtype(retyped(band, dtype), format)
            elif path is task.save_mask:
                masks = [mask_page(np.zeros((1, 1, *p.pixels.shape[2:])), p) for p in pages]
                check_target(path, format, masks[0], None)
                check_pages(masks, format, path)
            check_writable(path)
        except (OSError, ValueError) as error:
            raise ValueError(f"cannot write {path}: {cause_of(error)}") from error


def mask_page(flags: Array, page: Page) -> Page:
    merged = (2,) * (flags.ndim == 3 and flags.shape[2] != 3)
    flags = in_bands(lambda band: band.max(axis=merged).astype(np.uint8) * 255, flags)
    source = page.native
    # The mask of a volume has its axes, and where the format allows, its place in space.
    shape = source.shape if page.pixels.ndim == flags.ndim else None
    return Page(
        flags,
        "rgb" if flags.ndim == 3 else "gray",
        duration=page.duration,
        native=Native("mask", source, shape=shape, transposed=source.transposed),
    )
