"""Stored values that are not plain intensities: no-data, palettes, signed chroma and scaling."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from algorithms._core.rounding import to_dtype
from algorithms._core.scaling import Frame, real_numbers
from algorithms._core.types import Array
from algorithms._core.wild import tame_range
from algorithms.pages.large import bands, in_bands, is_spilled
from algorithms.pages.page import Page
from algorithms.pages.palettes import markers_of, off_markers, used_entries


def with_palette(page: Page, palette: Array, may_stay: bool = True) -> Page:
    """Keep the indices if they are intensities in false colours, and otherwise look them up."""
    if page.pixels.dtype == bool and sorted(palette.tolist()) == [[0] * 3, [65535] * 3]:
        return replace(page, model="inverted" if palette[0, 0] else "gray")
    page = replace(page, palette=palette)
    is_full = len(palette) == 256**page.pixels.itemsize
    if not (may_stay and is_full) or (markers := markers_of(palette)) is None:
        return looked_up(page)
    if not markers.any():
        return page
    # Marked pixels are no intensities, as no-data is not. That is one range of values.
    used = used_entries(page.pixels, len(palette))
    marks = np.flatnonzero(markers & used)
    first, last = marks[[0, -1]] if marks.size else [markers.argmax()] * 2
    # A drawing's few colours come first, and the grays that pad its palette are not used.
    is_drawing = marks.size and not used[len(used) // 8 :].any()
    if is_drawing or not markers[first:last].all():
        return looked_up(page)
    return replace(page, no_data=(float(first), float(last)))


def looked_up(page: Page) -> Page:
    """Replace indices by their colours, or by grays if the palette has no others."""
    assert page.palette is not None
    depth = np.dtype(np.uint8 if page.pixels.itemsize == 1 else np.uint16)
    palette = (page.palette >> 8 if depth == np.uint8 else page.palette).astype(depth)
    indices = in_bands(lambda band: off_markers(replace(page, pixels=band)), page.pixels)
    shown = palette[used_entries(indices, len(palette))]
    is_gray = not page.icc and bool((shown == shown[:, :1]).all())
    table, model = (palette[:, 0], "gray") if is_gray else (palette, "rgb")
    pixels = in_bands(lambda band: np.take(table, band, axis=0, mode="clip"), indices)
    alpha = page.alpha
    if alpha is not None and (white := page.data_range or white_of(alpha.dtype)) != white_of(depth):
        alpha = in_bands(lambda a: np.rint(a * (white_of(depth) / white)).astype(depth), alpha)
    return replace(
        page, pixels=pixels, model=model, alpha=alpha, palette=None, data_range=None, no_data=None
    )


def white_of(dtype: np.dtype[np.generic]) -> int:
    return int(np.iinfo(dtype.name).max) if dtype.kind in "ui" else 1


def no_data_of(pages: Sequence[Page]) -> list[Array | None]:
    return [no_data_at(pages, index) for index in range(len(pages))]


def no_data_at(pages: Sequence[Page], index: int) -> Array | None:
    """Return a page's samples that hold no measurement, or None if it has none."""
    page, following = pages[index], pages[index + 1] if index + 1 < len(pages) else None
    if not has_numbers(page):
        return np.ones(page.pixels.shape, bool)
    absent = _is_marker(page.pixels, page.no_data)
    for mark in page.other_marks:
        absent = absent | _is_marker(page.pixels, (mark, mark))
    if following and following.is_mask and following.pixels.shape == page.pixels.shape[:2]:
        absent = (absent.T | (following.pixels == 0).T).T
    return absent if absent.any() else None


def has_numbers(page: Page) -> bool:
    """Without any, NaN is no defect to fill, whatever the format."""
    samples = page.pixels
    return samples.dtype.kind not in "fc" or any(
        np.isfinite(part).any()
        for part in chain([samples[0]], map(samples.__getitem__, bands(samples.shape)))
    )


def _is_marker(samples: Array, no_data: tuple[float, float] | None) -> Array:
    if no_data is None:
        return np.broadcast_to(False, samples.shape)
    low, high = no_data
    return np.isnan(samples) if math.isnan(low) else (low <= samples) & (samples <= high)


def intensities(page: Page, absent: Array | None) -> Array:
    """Return samples in which near values look alike, with the valid ones mirrored into gaps."""
    samples = _flip_chroma(page, page.pixels)
    if absent is None or absent.all():
        return samples
    samples = samples.copy()
    for plane, holes in zip(_planes(samples), _planes(absent), strict=True):
        if holes.all():
            plane[...] = np.median(samples[~absent])
        elif holes.any():
            _mirror_into(plane, holes)
    return samples


def _planes(samples: Array) -> Array:
    return np.moveaxis(np.atleast_3d(samples), 2, 0)


def _mirror_into(plane: Array, holes: Array) -> None:
    """Reflect across the nearest valid pixel, as at an image's border, where that meets data."""
    from scipy import ndimage

    nearest = ndimage.distance_transform_edt(holes, return_distances=False, return_indices=True)
    nearest = nearest[:, holes]
    last = np.array(plane.shape)[:, np.newaxis] - 1
    beyond = np.clip(2 * nearest - np.nonzero(holes), 0, last)
    plane[holes] = plane[tuple(np.where(holes[tuple(beyond)], nearest, beyond))]


def with_intensities(page: Page, samples: Array, absent: Array | None) -> Page:
    """Undo `intensities`."""
    return replace(page, pixels=off_the_marker(page, _flip_chroma(page, samples), absent))


def off_the_marker(page: Page, pixels: Array, absent: Array | None) -> Array:
    """Return new samples with the page's no-data written back, which no other sample becomes."""
    if page.no_data and (clashes := _is_marker(pixels, page.no_data)).any():
        pixels = np.where(clashes, _beside_marker(page), pixels).astype(pixels.dtype)
    return pixels if absent is None else np.where(absent, page.pixels, pixels)


def _beside_marker(page: Page) -> Array:
    """Return the nearest value that counts as data, on the side of each original sample."""
    assert page.no_data is not None
    low, high = np.array(page.no_data).astype(page.pixels.dtype).reshape(2, 1)
    if page.pixels.dtype.kind == "f":
        with np.errstate(over="ignore"):
            below, above = np.nextafter(low, -np.inf), np.nextafter(high, np.inf)
    else:
        below, above = low - 1, high + 1
    return np.asarray(np.where(page.pixels < low, below, above))


def _flip_chroma(page: Page, samples: Array) -> Array:
    """CIELAB's a* and b* are two's complement; flipping their top bit orders them, and back."""
    if page.model != "lab" or samples.dtype.kind != "u" or samples.ndim != 3:
        return samples
    top = 1 << (8 * samples.itemsize - 1)
    return samples ^ np.array([0, top, top], samples.dtype)


def real_values(page: Page) -> Array:
    """Return the samples in the file's own units, such as HU, in the least type that holds them."""
    slope, intercept = page.scaling
    if page.scaling == (1, 0):
        return page.pixels
    if is_spilled(page.pixels):
        return in_bands(lambda band: real_values(replace(page, pixels=band.copy())), page.pixels)
    values = page.pixels * np.float64(slope) + intercept
    if (
        page.pixels.dtype.kind in "ui"
        and page.pixels.itemsize <= 2
        and slope % 1 == intercept % 1 == 0
    ):
        white = page.data_range or white_of(page.pixels.dtype)
        ends = (
            np.array([-white - 1 if page.pixels.dtype.kind == "i" else 0, white]) * slope
            + intercept
        )
        for dtype in (np.int16, np.int32):
            if np.array_equal(ends, np.clip(ends, np.iinfo(dtype).min, np.iinfo(dtype).max)):
                return np.asarray(values, dtype)
    return np.asarray(values)


def unscaled(page: Page) -> Page:
    """Return a page that stores the real values themselves."""
    if page.scaling == (1, 0):
        return page
    slope, intercept = page.scaling
    low, high = sorted(end * slope + intercept for end in page.no_data or (0, 0))
    return replace(
        page,
        pixels=real_values(page),
        no_data=page.no_data and (low, high),
        other_marks=tuple(mark * slope + intercept for mark in page.other_marks),
        scaling=(1.0, 0.0),
        data_range=None,
        white=page.white and page.white * slope + intercept,
    )


def retyped(page: Page, dtype: np.dtype[Any] | None) -> Page:
    """Return a page that stores the real values in this type, or the page itself if it does."""
    if dtype is None or page.is_mask or (dtype == page.pixels.dtype and page.scaling == (1, 0)):
        return page
    if page.model == "lab" and page.pixels.dtype.kind == "u":
        raise ValueError("its CIELAB samples have a meaning only in their own type")
    # Alpha is no measurement: opaque is the white of its type.
    opaque = page.data_range or white_of(page.pixels.dtype)
    page, dropped = unscaled(page), list(page.native.dropped)
    marks = page.no_data
    if marks and dtype.kind in "ui" and not np.iinfo(dtype).min <= marks[0] <= np.iinfo(dtype).max:
        if _is_marker(page.pixels, marks).any():
            raise ValueError(f"{dtype} cannot hold its no-data value of {marks[0]:g}")
        marks = None

    def cast(samples: Array) -> Array:
        return to_dtype(np.nan_to_num(samples) if dtype.kind != "f" else samples, dtype)

    low, high = cast(np.array(marks or (0, 0), float)).tolist()
    dropped += ["palette, which needs the original type"] * (page.palette is not None)
    return replace(
        page,
        pixels=cast(page.pixels.astype(float)),
        alpha=None if page.alpha is None else cast(page.alpha / opaque * white_of(dtype)),
        no_data=marks and (low, high),
        data_range=None,
        palette=None,
        is_retyped=True,
        native=replace(page.native, dropped=dropped),
    )


def as_stored(page: Page, values: Array) -> Array:
    """Round and clip values on the stored scale to what the page can hold."""
    if page.data_range:
        black = -page.data_range - 1 if page.pixels.dtype.kind == "i" else 0
        values = np.clip(values, black, page.data_range)
    if values.dtype == page.pixels.dtype:
        return values
    return to_dtype(values.astype(np.result_type(values, np.float32)), page.pixels.dtype)


def common_scale(pages: Sequence[Page]) -> tuple[float, float] | None:
    """Return the black and white of all pages whose type does not say what they are."""
    if (ends := common_extremes(pages)) is None:
        return None
    frame = Frame(np.array([ends]))
    return frame.offset, frame.offset + frame.span


def common_extremes(pages: Sequence[Page], tame: bool = False) -> tuple[float, float] | None:
    """Return the least and greatest measurement of those pages; with `tame`, no wild one."""
    measured = (
        samples
        for index, page in enumerate(pages)
        if page.pixels.dtype.kind not in "bu" or page.pixels.itemsize > 2
        for samples in _measurements(pages, index)
    )
    finite = (real_numbers(samples[np.isfinite(samples)]) for samples in measured)
    ranges = ((v, float(v.min()), float(v.max())) for v in finite if v.size)
    if not (ends := [tame_range(v, low, high) if tame else (low, high) for v, low, high in ranges]):
        return None
    return float(np.min(ends)), float(np.max(ends))


def _measurements(pages: Sequence[Page], index: int) -> Iterator[Array]:
    """Yield a page's samples without its no-data, in bands if it is larger than memory."""
    own = [pages[n] for n in range(index, min(index + 2, len(pages)))]
    own = [page for page in own if len(page.pixels) == len(own[0].pixels)]
    for rows in bands(own[0].pixels.shape) if is_spilled(own[0].pixels) else [slice(None)]:
        band = [replace(page, pixels=page.pixels[rows]) for page in own]
        absent = no_data_at(band, 0)
        yield band[0].pixels if absent is None else band[0].pixels[~absent]


def as_seen(page: Page) -> Page:
    """Return `as_measured`, with the magnitude of complex samples."""
    page = as_measured(page)
    return replace(page, pixels=np.abs(page.pixels)) if page.pixels.dtype.kind == "c" else page


def as_measured(page: Page) -> Page:
    """Return a page of real intensities without gaps, to score or to look at."""
    page = unscaled(page)
    return replace(page, pixels=intensities(page, no_data_of([page])[0]), no_data=None)
