"""Restoring one large page in overlapping tiles, which are cross-faded before they are rounded."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from algorithms._core.parts import add_part
from algorithms._core.progress import part_of
from algorithms._core.result import Restoration, kind_of_warning
from algorithms._core.scaling import Frame
from algorithms._core.types import Array
from algorithms.batch.slab import Slab, stored_pages
from algorithms.pages.large import new_samples, release
from algorithms.pages.page import Page
from algorithms.pages.sample_values import retyped

# Tiles start at multiples of this, which keeps the phase of mosaics (6) and of five halvings (32).
GRID = 96
# The pixels at a tile's edge that are only context, and those over which it fades in. Set by hand.
_CONTEXT, _FADE = 64, 64
# Larger tiles would save little of the overlap.
_LONGEST_SIDE = 24 * GRID


@dataclass(frozen=True)
class Span:
    """A tile's extent along one axis. Its `kept` part begins with the fade from the tile before."""

    whole: slice
    kept: slice

    def inner(self, part: slice) -> slice:
        return slice(part.start - self.whole.start, part.stop - self.whole.start)

    @property
    def fades_in(self) -> slice:
        return self.inner(slice(self.kept.start, self.kept.start + _FADE))

    @property
    def fades_out(self) -> slice:
        return self.inner(slice(self.kept.stop, self.kept.stop + _FADE))


def overlap_for(reach: int) -> int:
    """Return the overlap of tiles, given how far an option, such as a kernel, reaches."""
    return GRID * math.ceil((2 * (_CONTEXT + reach) + _FADE) / GRID)


def spans(shape: tuple[int, ...], pixels: float, overlap: int) -> tuple[list[Span], list[Span]]:
    """Cut rows and columns for tiles of at most so many pixels, but twice the overlap a side."""
    sides = longest_sides(shape, min(pixels, max(_LONGEST_SIDE, 4 * overlap) ** 2))
    rows, columns = (
        _cut(length, max(side, 2 * overlap), overlap)
        for length, side in zip(shape, sides, strict=True)
    )
    return rows, columns


def longest_sides(shape: tuple[int, ...], pixels: float) -> list[int]:
    """Return the sides of a square of so many pixels, or of an oblong if the image is narrower."""
    side = max(math.isqrt(int(pixels)), 1)
    return [int(pixels) // min(other, side) for other in reversed(shape)]


def _cut(length: int, longest: int, overlap: int) -> list[Span]:
    if length <= longest:
        return [Span(slice(0, length), slice(0, length))]
    cells = math.ceil((length - overlap) / GRID)
    count = math.ceil(cells / ((longest - overlap) // GRID))
    starts = [GRID * (cells * k // count) for k in range(count)]
    cuts = [0, *(start + (overlap - _FADE) // 2 for start in starts[1:]), length]
    stops = [*(start + overlap for start in starts[1:]), length]
    return list(map(Span, map(slice, starts, stops), map(slice, cuts, cuts[1:])))


def restore_in_tiles(
    page: Page,
    grid: tuple[list[Span], list[Span]],
    tile_at: Callable[[slice, slice], tuple[Slab, dict[str, Any]]],
    run: Callable[[Slab, dict[str, Any]], tuple[Restoration, Frame]],
    dtype: np.dtype[Any] | None,
) -> tuple[Page, Restoration | None]:
    """Return the new page, and a result with the findings of the tile that flagged the most.

    It has each tile's warnings, one of a kind. `tile_at` returns the slab and the options for
    some rows and columns, and `run` restores those.
    """
    after, whole, mask, most = None, None, None, -1.0
    below: dict[int, Array | None] = {}
    right: Array | None = None
    doubts: list[str] = []
    tiles = list(itertools.product(grid[0], enumerate(grid[1])))
    for count, (rows, (number, columns)) in enumerate(tiles):
        slab, options = tile_at(rows.whole, columns.whole)
        kept, inner = (
            (rows.kept, columns.kept),
            (rows.inner(rows.kept), columns.inner(columns.kept)),
        )
        above, left = below.pop(number, None), right if number else None
        right = None
        if slab.is_empty:
            new = retyped(slab.pages[0], dtype)
        else:
            with part_of(count, len(tiles)):
                result, frame = run(slab, options)
            _fade(result.image[:, columns.fades_in].swapaxes(0, 1), left)
            right = result.image[:, columns.fades_out].swapaxes(0, 1).copy()
            _fade(result.image[rows.fades_in], above)
            below[number] = result.image[rows.fades_out].copy()
            [new] = stored_pages(slab, result, frame, dtype)
            if result.mask is not None:
                mask = new_samples(page.pixels.shape, bool) if mask is None else mask
                mask[kept] = result.mask[inner]
            doubts += {kind_of_warning(each): each for each in result.warnings}.values()
            flagged = 0.0 if result.mask is None else float(result.mask.mean())
            result = replace(result, image=np.empty(0), mask=None, stages={})
            if whole is not None:
                whole, result = (result, whole) if flagged > most else (whole, result)
                add_part(whole, result)
            whole, most = whole or result, max(most, flagged)
            del frame
        after = after or _blank(page, new)
        after.white = after.white or new.white
        after.pixels[kept] = new.pixels[inner]
        if after.alpha is not None and new.alpha is not None:
            after.alpha[kept] = new.alpha[inner]
        del slab, new
        release()
    assert after is not None
    if whole is not None:
        whole.mask, whole.warnings, whole.parameters["tiles"] = mask, doubts, len(tiles)
    return after, whole


def _fade(own: Array, earlier: Array | None) -> None:
    """Lead over from an earlier tile's values along the first axis. Equal ones stay exact."""
    if earlier is not None:
        shares = np.linspace(1, 0, _FADE + 2, dtype=np.float32)[1:-1]
        own += shares.reshape(-1, *[1] * (own.ndim - 1)) * np.nan_to_num(earlier - own)


def _blank(page: Page, tile: Page) -> Page:
    """Return a page of the whole's size, which is otherwise like a restored tile."""
    alpha = tile.alpha
    if alpha is not None:
        alpha = new_samples((*page.pixels.shape[:2], alpha.shape[2]), alpha.dtype)
    return replace(tile, pixels=new_samples(page.pixels.shape, tile.pixels.dtype), alpha=alpha)
