"""Which pages of a file are restored together, as a volume, a series, or a series of volumes."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from algorithms._core.abilities import abilities_of, check_takes_volumes
from algorithms._core.dispatch import find_method
from algorithms._core.types import Array
from algorithms.batch.job import Job
from algorithms.pages.geometry import Block, block_of
from algorithms.pages.page import warn
from algorithms.pages.page_cache import Pages

# Returns the arrays that a file describes, or None if it says nothing of its axes.
BlockReader = Callable[[Pages], list[Block] | None]


@dataclass(frozen=True, eq=False)
class Group:
    """Page numbers as a table of frames by slices."""

    numbers: Array
    spacing: tuple[float, ...] | None


def groups_in(pages: Pages, job: Job, blocks_in: BlockReader) -> list[Group]:
    """Return the groups of several pages, all alike."""
    function = find_method(job.method)
    is_blind = abilities_of(function).takes_series
    if not (job.volume or job.axes or (is_blind and len(pages) > 1)):
        return []
    blocks, options = named_blocks(pages, blocks_in, job), job.options
    # The blind methods use a file's own Z axis, unless an option is for single slices.
    is_flat = options.get("psf") is not None or options.get("thorough")
    together = "T" * is_blind + "Z" * bool(job.volume or job.axes or not is_flat)
    if job.volume or any(block.length("Z") > 1 for block in blocks if "Z" in together):
        check_takes_volumes(function)
    kinds = [(p.pixels.shape, p.pixels.dtype, p.model, p.is_mask) for p in pages]
    groups = [
        Group(numbers, block.spacing)
        for block in blocks
        for table in block.tables(together)
        for numbers in _alike(table, kinds)
        if numbers.size > 1
    ]
    if job.volume and not any(group.numbers.shape[1] > 1 for group in groups):
        warn(
            "it has no z axis, so it is no volume"
            + "; a spacing makes its pages slices" * (len(pages) > 1)
        )
    elif not (groups or job.axes) and _has_unnamed_run(blocks, kinds):
        warn(
            "the file does not say what its pages are, so each is restored alone; "
            "`axes=TYX` makes them frames, `axes=ZYX` slices, and `axes=IYX` unrelated"
        )
    return groups


def named_blocks(pages: Pages, blocks_in: BlockReader, job: Job) -> list[Block]:
    """Return the arrays that the file describes, with the user's names for their axes."""
    first, described = pages[0], blocks_in(pages)
    shape = (first.native.shape or ())[: -first.pixels.ndim]
    whole = [block_of(shape if math.prod(shape) == len(pages) else [len(pages)])]
    if described is None:
        described = whole if first.duration is None else [block_of([len(pages)], "T")]
    if job.axes:
        several = [block for block in described if block.numbers.size > 1] or whole
        return [job.axes.of(b, first.pixels.ndim == 3, first.native.transposed) for b in several]
    if not job.volume:
        return described
    volumes = [block.as_volume() for block in described]
    if job.options.get("spacing") is not None and all(b.length("Z") == 1 for b in volumes):
        return [whole[0].as_volume()]
    return volumes


def _alike(table: Array, kinds: Sequence[tuple[object, ...]]) -> Iterator[Array]:
    """Split a table into runs of pages of one size and type, without any masks among them."""
    if min(table.shape) > 1 and len({kinds[n] for n in table.flat}) == 1:
        yield table
        return
    is_series = table.shape[1] == 1
    for line in table.T if is_series else table:
        for _, run in itertools.groupby((n for n in line if not kinds[n][3]), kinds.__getitem__):
            yield np.reshape(list(run), (-1, 1) if is_series else (1, -1))


def _has_unnamed_run(blocks: list[Block], kinds: Sequence[tuple[object, ...]]) -> bool:
    unnamed = (b.numbers.reshape(1, -1) for b in blocks if b.length("Q") > 1)
    return any(run.size > 1 for table in unnamed for run in _alike(table, kinds))
