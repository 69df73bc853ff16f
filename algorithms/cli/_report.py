"""What `--report` shows of a file: a few of its pages, and the spot test on a part of one."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from algorithms._core.abilities import fills_gaps
from algorithms._core.atomic import store
from algorithms._core.dispatch import find_method, restore
from algorithms._core.options import options_of
from algorithms._core.progress import unreported
from algorithms._core.psf import checked_kernel
from algorithms._core.types import Array
from algorithms.batch.job import Job
from algorithms.cli._summary import extent_of, summary_of
from algorithms.io._api import cause_of
from algorithms.io._convert import upright
from algorithms.pages.page import Page
from algorithms.pages.page_cache import Pages
from algorithms.pages.sample_values import as_seen, no_data_at, white_of
from algorithms.report.figures import table_of
from algorithms.report.page import Report, SpotTest, as_html
from algorithms.report.spots import Scene, surviving_flux
from algorithms.report.views import View, central, evenly_spread, views_of_channels

_MOST_PAGES, _MOST_CHANNELS = 3, 6
# The spot test restores at most so many pixels of each slice, slices, and samples in all.
_TESTED_PIXELS, _TESTED_SLICES, _TESTED_SAMPLES = 512 * 512, 17, 1 << 20
_LEAST_PIXELS = 96 * 96
_MOSAIC_PERIODS = 12  # A part that starts at a multiple of this has the whole's colour pattern.
# The tested part was treated otherwise if it differs by this share of what was removed.
_DISAGREEMENT = 0.5
_APART = 1000  # A thickness of slices, in pixels, at which a spot lies in one alone.


class Reporter:
    """`done` has each page's record in the order of the work, in which slices follow each other."""

    def __init__(
        self, pages: Pages, restored: Pages, flagged: Pages, done: dict[int, Any], job: Job
    ) -> None:
        self._pages, self._restored, self._flagged = pages, restored, flagged
        self._done, self._job = done, job

    def write(self, path: Path, title: str, command: str, messages: list[str]) -> None:
        numbers = [number for number, page in self._done.items() if page["parameters"]]
        has_bands = any(self._pages[n].model in ("other", "cmyk", "lab") for n in numbers[:1])
        shown = [numbers[k] for k in evenly_spread(len(numbers), 1 if has_bands else _MOST_PAGES)]
        views = [view for number in shown for view in self._views(number)]
        findings, test = {}, SpotTest(["There was nothing to test."])
        if shown:
            own = self._done[middle := shown[len(shown) // 2]]
            findings = table_of(own["parameters"], own["data_range"][1] - own["data_range"][0])
            try:
                with unreported(), warnings.catch_warnings(action="ignore"):
                    test = self._tested(middle)
            except (ValueError, MemoryError) as error:
                test = SpotTest([f"The test could not be run: {cause_of(error)}."])
        is_deblurred, records = "psf" in self._job.options, list(self._done.values())
        summary = summary_of(
            {"method": self._job.method, "pages": records, "deblurred": is_deblurred}
        )
        title += extent_of(records)
        report = Report(title, summary, command, messages, views, findings, test, is_deblurred)
        store(path, as_html(report).encode("utf-8", "backslashreplace"))

    def _name(self, number: int) -> str:
        return f"page {number + 1} of {len(self._pages)}" * (len(self._pages) > 1)

    def _values(self, pages: Pages, number: int, with_gaps: bool = True) -> Array:
        """Return a page's real values as (rows, columns, channels)."""
        values = as_seen(pages[number]).pixels
        if with_gaps and (absent := no_data_at(self._pages, number)) is not None:
            values = np.where(absent, np.float32(np.nan), values)
        return np.atleast_3d(values)

    def _mask(self, number: int) -> Array | None:
        if self._done[number]["flagged"] is None:
            return None
        return np.atleast_3d(self._flagged[number].pixels)

    def _views(self, number: int) -> list[View]:
        page, mask = self._pages[number], self._mask(number)
        before, after = (
            upright(self._values(each, number), page.orientation)
            for each in (self._pages, self._restored)
        )
        mask = None if mask is None else upright(mask, page.orientation)
        is_eight_bit = page.pixels.dtype == np.uint8 and page.scaling == (1, 0)
        view = View(self._name(number), before, after, mask, is_eight_bit, page.model == "inverted")
        return [view] if page.model == "rgb" else views_of_channels(view, _MOST_CHANNELS)

    def _tested(self, middle: int) -> SpotTest:
        """Run the spot test on the middle of a page, with the pages that informed it.

        In a series of volumes those are the slices of its own volume alone.
        """
        page, own = self._pages[middle], self._done[middle]
        found, numbers = own["parameters"], [middle]
        along = "Z" if found.get("volume") else "T" * ("frame" in found)
        if np.ndim(self._job.options.get("psf", 0)) == 3:
            raise ValueError("it takes no three-dimensional kernel")
        if page.pixels.dtype.kind == "c":
            raise ValueError("it takes no complex image")
        if along:
            same = ["volume_number"] + ["frame"] * (along == "Z")
            stack = [
                n
                for n, other in self._done.items()
                if all(other["parameters"].get(key) == found.get(key) for key in same)
            ]
            start = min(stack.index(middle) - _TESTED_SLICES // 2, len(stack) - _TESTED_SLICES)
            numbers = stack[max(start, 0) :][:_TESTED_SLICES]
        shape = np.atleast_3d(page.pixels).shape
        pixels = np.clip(_TESTED_SAMPLES / (len(numbers) * shape[2]), _LEAST_PIXELS, _TESTED_PIXELS)
        part = central(shape, pixels, _MOSAIC_PERIODS)
        options = self._options(numbers, part, found, along)
        with_gaps = fills_gaps(find_method(self._job.method), options)
        image = np.stack([self._values(self._pages, n, with_gaps)[part] for n in numbers])
        whole = np.stack([self._values(self._restored, n)[part] for n in numbers])
        masks = [self._mask(n) for n in numbers]
        defects = np.stack(
            [np.zeros(image.shape[1:], bool) if m is None else m[part] for m in masks]
        )

        def run(samples: Array) -> Array:
            given, scale = samples if along else samples[0], tuple(own["data_range"])
            result = restore(
                given, self._job.method, data_range=scale, axes=f"{along}YXC", **options
            )
            return result.image.reshape(samples.shape).astype(float)

        z, y, x = options.get("spacing") or (1, 1, 1)
        thickness = _APART if along == "T" else z / math.sqrt(y * x)
        psf = checked_kernel(options["psf"], image.shape[1:3]) if "psf" in options else None
        scene = Scene(image, defects, np.isfinite(whole), _saturation(page), psf, thickness)
        alone = run(image)
        sigma, survivals = surviving_flux(scene, run, alone)

        notes = ["Each spot lasts for one frame."] * (along == "T")
        if image.shape[1:] != shape or len(self._pages) > 1:
            where = f"{len(numbers)} {'frames' if along == 'T' else 'slices'} around " * (
                len(numbers) > 1
            ) + self._name(middle)
            size = f"the middle {image.shape[2]}×{image.shape[1]} pixels" * (
                image.shape[1:] != shape
            )
            notes.append(f"The test ran on {' of '.join(filter(None, [size, where]))}.")
            known = np.isfinite(image) & np.isfinite(whole) & ~defects
            removed, apart = (
                np.std((each - whole.astype(float))[known]) for each in (image, alone)
            )
            if apart > _DISAGREEMENT * max(removed, sigma):
                notes.append(
                    "On its own that part is restored otherwise than within the whole file, so "
                    "these figures are only a rough guide."
                )
        return SpotTest(notes, sigma, survivals)

    def _options(
        self, numbers: list[int], part: tuple[slice, slice], found: dict[str, Any], along: str
    ) -> dict[str, Any]:
        """Return the job's options as the library takes them for a part of these pages."""
        declared, first = options_of(find_method(self._job.method)), self._pages[numbers[0]]
        options = {
            name: value[part] if declared[name].role == "per_pixel" and np.ndim(value) else value
            for name, value in self._job.options.items()
            if name != "spacing"
        }
        if "psf" in options and first.native.transposed:
            options["psf"] = options["psf"].T
        if mask_of := self._job.mask_of:
            given = [mask_of(n, self._pages[n])[part] for n in numbers]
            options["mask"] = np.stack(given) if along else given[0]
        return options | ({"spacing": found["spacing"]} if along == "Z" else {})


def _saturation(page: Page) -> float:
    """Return the greatest real value that the page can hold."""
    if page.pixels.dtype.kind == "f" or page.scaling[0] < 0:
        return math.inf
    return (page.data_range or white_of(page.pixels.dtype)) * page.scaling[0] + page.scaling[1]
