"""A page that is too large to restore at once: its tiles, and the estimates that they share.

Those are made once, on a montage of patches from all over the page that keeps their arrangement.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from algorithms._core.abilities import abilities_of
from algorithms._core.dispatch import find_method
from algorithms._core.options import options_of
from algorithms._core.progress import unreported
from algorithms._core.result import Restoration
from algorithms._core.scaling import Frame
from algorithms._core.types import Array
from algorithms.batch.job import Job
from algorithms.batch.shared_noise import finds_its_noise, noise_of_image
from algorithms.batch.slab import Slab, run_slab
from algorithms.batch.tiles import GRID, longest_sides, overlap_for, restore_in_tiles, spans
from algorithms.pages.large import gathered
from algorithms.pages.page import Page, warn
from algorithms.pages.page_cache import Pages
from algorithms.pages.sample_values import common_scale, no_data_at

# A montage's patches are this wide, and it has at most so many a side. Set by hand.
_PATCH, _MOST_PATCHES = 2 * GRID, 12
# Measuring noise takes less memory than removing it, so its montage may be so many tiles' worth.
_NOISE_TILES = 1.7
# On fewer samples, the estimate misses a noise level that varies over the image.
_FEWEST_SAMPLES = (5 * _PATCH) ** 2


def needs_whole_image(options: dict[str, Any]) -> str | None:
    """Return the option, if any, whose estimate or model spans the whole image."""
    if options.get("pattern") is not None:
        return "pattern"
    if options.get("noise") == "rician":
        return 'noise="rician"'
    is_periodic = options.get("psf") is not None and options.get("border") == "periodic"
    return 'border="periodic"' if is_periodic else None


def restore_large_page(
    pages: Pages,
    index: int,
    job: Job,
    options: dict[str, Any],
    pixels: float,
    scale: tuple[float, float] | None,
) -> tuple[Page, Restoration | None]:
    """Restore a page in tiles of so many pixels. `scale` is that of the file, if it has one."""
    page, function = pages[index], find_method(job.method)
    shape, declared = page.pixels.shape[:2], options_of(function)
    sizes = [
        *np.shape(options.get("psf", 0)),
        options.get("window", 0),
        options.get("max_window", 0),
    ]
    overlap = overlap_for(max(sizes) // 2)
    if pixels < (least := math.prod(min(n, 2 * overlap) for n in shape)):
        warn(
            f"even its smallest tiles need --memory {math.ceil(job.memory * least / pixels / 1e6)}M"
        )
    grid, mask = spans(shape, pixels, overlap), job.mask_of and job.mask_of(index, page)
    following = pages[min(index + 1, len(pages) - 1)]
    companions = [page] + [following] * (following.is_mask and following.pixels.shape == shape)
    maps = [k for k, v in options.items() if declared[k].role == "per_pixel" and np.ndim(v)]
    for name, values in [("mask", mask), *((name, options[name]) for name in maps)]:
        if values is not None and np.shape(values)[:2] != shape:
            raise ValueError(f"{name} has shape {np.shape(values)}, but the image {shape}")
    # The blind methods are free of scale, so the tiles need a common one only for an option on it.
    is_blind = abilities_of(function).ignores_wild_values
    if not is_blind or any(options.get(name) is not None for name in ("sigma", "peak")):
        scale = scale or common_scale([page])
    else:
        scale = None

    def part(rows: list[slice], columns: list[slice]) -> tuple[Slab, dict[str, Any]]:
        def cut(array: Any) -> Array:
            return gathered(np.asarray(array), rows, columns)

        own = [
            replace(p, pixels=cut(p.pixels), alpha=None if p.alpha is None else cut(p.alpha))
            for p in companions
        ]
        flags = None if mask is None else cut(mask)
        slab = Slab(own[:1], [no_data_at(own, 0)], [flags], job.white, scale)
        return slab, options | {name: cut(options[name]) for name in maps}

    channels = math.prod(page.pixels.shape[2:])
    room = (
        max(_NOISE_TILES * pixels, _FEWEST_SAMPLES / channels) if is_blind else max(pixels, least)
    )
    shared = _shared(job.method, *part(*map(_patches, shape, longest_sides(shape, room))))

    def tile_at(rows: slice, columns: slice) -> tuple[Slab, dict[str, Any]]:
        slab, own = part([rows], [columns])
        own |= shared
        if own.get("noise") is not None:
            own["noise"] = own["noise"]._within((rows, columns), shape)
        return slab, own

    def run(slab: Slab, own: dict[str, Any]) -> tuple[Restoration, Frame]:
        from algorithms.blind.analyse import ChannelsDifferError  # Late, to save start-up time.

        try:
            return run_slab(slab, job.method, own)
        except ChannelsDifferError:
            if "noise" not in shared:
                raise
            warn("it is gray but for some tiles, each of which has a noise estimate of its own")
            return run_slab(slab, job.method, own | {"noise": None})

    return restore_in_tiles(page, grid, tile_at, run, job.dtype)


def _patches(length: int, room: int) -> list[slice]:
    """Return evenly spread ranges that start on the tiles' grid, and together fit into `room`."""
    if length <= room:
        return [slice(0, length)]
    count = min(max(room // _PATCH, 1), _MOST_PATCHES)
    middles = (np.arange(count) + 0.5) * length / count
    starts = GRID * np.floor((middles - _PATCH / 2) / GRID).astype(int)
    return [slice(start, start + _PATCH) for start in starts.tolist()]


def _shared(method: str, montage: Slab, options: dict[str, Any]) -> dict[str, Any]:
    """Return the options that fix what the method would otherwise estimate in each tile."""
    declared = options_of(find_method(method))
    if montage.is_empty:
        return {}
    if finds_its_noise(method, options):
        return {"noise": noise_of_image(montage, options)}
    if "noise" in declared:
        if all(options.get(name) is None for name in ("noise", "sigma")):
            warn("with these options, each of its tiles has a noise estimate of its own")
        return {}
    if "search" in declared:
        warn(f"{method} chooses a weight for each tile; tv_l2 takes one for all")
    open_ones = [k for k, v in declared.items() if v.default is None and options.get(k) is None]
    open_ones = [
        k
        for k in open_ones
        if declared[k].role not in ("mask", "psf", "spacing", "callback", "start")
    ]
    if not open_ones:
        return {}
    with unreported():
        found = run_slab(montage, method, options)[0].parameters
    return {k: found[k] for k in open_ones if isinstance(found.get(k), int | float)}
