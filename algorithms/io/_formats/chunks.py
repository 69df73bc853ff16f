"""Pages from and to an array that is stored in chunks, so that each chunk is coded only once."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from algorithms._core.types import Array
from algorithms.pages.large import new_samples, release

_BOX_SAMPLES = 1 << 22

Box: TypeAlias = tuple[slice, ...]


def boxes(shape: Sequence[int], chunk: Sequence[int], samples: int | None = None) -> Iterator[Box]:
    """Cover an array with boxes of whole chunks, of up to so many samples if a chunk has fewer."""
    samples = _BOX_SAMPLES if samples is None else samples
    sides = [min(c, n) for c, n in zip(chunk, shape, strict=True)]
    for axis in reversed(range(len(shape))):
        sides[axis] = min(sides[axis] * max(samples // math.prod(sides), 1), shape[axis])
    for corner in itertools.product(*map(range, [0] * len(shape), shape, sides)):
        ends = np.minimum(np.add(corner, sides), shape).tolist()
        yield tuple(map(slice, corner, ends))
        release()


def read_in_chunks(array: Any, chunk: Sequence[int], page_axes: int) -> Iterator[Array]:
    """Yield the pages, which are the last axes, in order."""
    for run in _runs(array.shape, chunk, page_axes):
        samples = new_samples(_shape_of(run), array.dtype.newbyteorder("="))
        for box in boxes(samples.shape, chunk):
            samples[box] = array[_within(run, box)]
        yield from samples.reshape(-1, *samples.shape[-page_axes:])


def write_in_chunks(
    array: Any, chunk: Sequence[int], page_axes: int, pages: Iterator[Array]
) -> None:
    """Undo `read_in_chunks`."""
    for run in _runs(array.shape, chunk, page_axes):
        shape = _shape_of(run)
        if math.prod(shape[:-page_axes]) == 1:
            samples = next(pages).reshape(shape)
        else:
            samples = new_samples(shape, array.dtype)
            for place in samples.reshape(-1, *shape[-page_axes:]):
                page = next(pages)
                for box in boxes(page.shape, [1] * page_axes):
                    place[box] = page[box]
        for box in boxes(shape, chunk):
            array[_within(run, box)] = samples[box]


def _runs(shape: Sequence[int], chunk: Sequence[int], page_axes: int) -> Iterator[Box]:
    """Yield the shortest runs of consecutive pages that share no chunk with another."""
    leading = range(len(shape) - page_axes)
    split = next((k + 1 for k in leading if min(chunk[k], shape[k]) > 1), len(leading))
    return boxes(shape, [*chunk[:split], *shape[split:]], 0)


def _shape_of(box: Box) -> tuple[int, ...]:
    return tuple(side.stop - side.start for side in box)


def _within(outer: Box, inner: Box) -> Box:
    return tuple(
        slice(a.start + b.start, a.start + b.stop) for a, b in zip(outer, inner, strict=True)
    )
