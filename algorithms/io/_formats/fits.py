"""FITS, through astropy. Only the science images change; all other bytes are copied."""

import gzip
import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from astropy.io import fits
from astropy.utils.exceptions import AstropyWarning

from algorithms._core.types import Array
from algorithms.io._formats import fits_structure as structure
from algorithms.io._formats.fits_science import science_among
from algorithms.io._formats.fits_structure import BLOCK, TRUNCATED, Place
from algorithms.pages.geometry import Block, block_of
from algorithms.pages.intensities import extremes
from algorithms.pages.large import bands, new_samples
from algorithms.pages.page import (
    Native,
    Page,
    Target,
    read_slices,
    stacked_shape,
    warn,
    write_samples,
)
from algorithms.pages.page_cache import Pages

_SLICES_JUDGED = 5
# The statistics and digests of the samples that IRAF and the observatories' pipelines write.
_SUMMARY = re.compile(
    r"(DATA|GOOD|IRAF-?|SNR)(MIN|MAX|MEAN|AVG|MED\w*|RMS|STD|SKEW|KURT|MD5|P\d\d)"
)
_PRIMARY_ONLY = ("SIMPLE", "EXTEND", "BLOCKED")


@dataclass(frozen=True)
class _Unit:
    """A header with its data. Either `pages` of the file's are its slices, or it is `stored`."""

    stored: Any
    header: Any
    shape: tuple[int, ...]
    pages: int
    is_compressed: bool


def _quietly() -> Any:
    """astropy remarks on every card that is not standard. Those are copied as they are."""
    return warnings.catch_warnings(action="ignore", category=AstropyWarning)


def read(file: BinaryIO, limit: float) -> Iterator[Page]:
    with _quietly():
        places, has_tail = structure.places_in(file, limit)
        images = {n: place.hdu.header for n, place in enumerate(places) if place.is_image}
        science = science_among(images, lambda n: _some_slices(file, places[n]))
        units = [_unit_at(file, place, n in science) for n, place in enumerate(places)]
    names = ["FITS header", *["other extensions"] * (len(units) > len(science))]
    dropped = ["bytes after the last readable extension"] * has_tail
    shape = units[science[0]].shape
    shape = shape if len(science) == 1 else (sum(unit.pages for unit in units), *shape[-2:])
    native = Native("FITS", units, names, dropped, shape)
    for place, unit in zip(places, units, strict=True):
        for index in range(unit.pages):
            yield _page_of(_slice_of(file, place, index), unit.header, native)


def _unit_at(file: BinaryIO, place: Place, is_science: bool) -> _Unit:
    hdu, is_compressed = place.hdu, isinstance(place.hdu, fits.CompImageHDU)
    if not is_science:
        return _Unit(structure.blocks_of(file, place), None, (), 0, is_compressed)
    if structure.fails_its_datasum(file, place):  # The output's new sums would hide it.
        warn(f"the samples of {hdu.name or 'an image'} do not match DATASUM, so may be damaged")
    return _Unit(b"", hdu.header.copy(), hdu.shape, math.prod(hdu.shape[:-2]), is_compressed)


def _slice_of(file: BinaryIO, place: Place, index: int) -> Array:
    hdu, shape = place.hdu, place.hdu.shape[-2:]
    if not isinstance(hdu, fits.CompImageHDU):
        bits = place.header["BITPIX"]
        dtype = np.dtype(f">{'f' if bits < 0 else 'u' if bits == 8 else 'i'}{abs(bits) // 8}")
        file.seek(place.data + index * math.prod(shape) * dtype.itemsize)
        return next(read_slices(file, shape, dtype, False, TRUNCATED))
    outer, samples = tuple(map(int, np.unravel_index(index, hdu.shape[:-2]))), None
    # Sections would unpack a gzipped file anew for each tile, and a deep tile for each slice.
    is_at_once = isinstance(file, gzip.GzipFile) or math.prod(hdu.tile_shape[:-2]) > 1
    with _quietly():
        source = hdu.data if is_at_once else hdu.section
        for rows in bands(shape, int(hdu.tile_shape[-2])):
            band = source[*outer, rows, :]
            if samples is None:
                samples = new_samples(shape, band.dtype.newbyteorder("="))
            samples[rows] = band
    assert samples is not None
    return samples


def _some_slices(file: BinaryIO, place: Place) -> Iterator[Array]:
    """A cube's first and last slices are often blank, so one would not tell what it holds."""
    count = math.prod(place.hdu.shape[:-2])
    for index in np.linspace(0, count - 1, min(count, _SLICES_JUDGED), dtype=int).tolist():
        yield _slice_of(file, place, index)


def _page_of(samples: Array, header: Any, native: Native) -> Page:
    slope, intercept = float(header.get("BSCALE", 1)) or 1, float(header.get("BZERO", 0))
    blank = math.nan if samples.dtype.kind == "f" else header.get("BLANK")
    if _has_other_sign(header):
        other = samples.view(_sign_flipped(samples[:1]).dtype)
        for rows in bands(samples.shape):
            other[rows] = _sign_flipped(samples[rows])
        samples, blank, intercept = other, None if blank is None else blank + intercept, 0
    no_data = None if blank is None else (blank, blank)
    return Page(samples, "gray", no_data=no_data, scaling=(slope, intercept), native=native)


def _has_other_sign(header: Any) -> bool:
    """FITS stores unsigned integers, and signed bytes, through an offset of half their range."""
    bits = header["BITPIX"]
    offset = -128 if bits == 8 else 2 ** (bits - 1)
    return bool(bits > 0 and header.get("BSCALE", 1) == 1 and header.get("BZERO") == offset)


def _sign_flipped(data: Array) -> Array:
    flipped: Array = data.view(f"u{data.itemsize}") ^ (1 << (8 * data.itemsize - 1))
    return flipped.view(f"{'u' if data.dtype.kind == 'i' else 'i'}{data.itemsize}")


def blocks(pages: Pages) -> list[Block] | None:
    """A third axis in other units, such as wavelength, has no size beside the first two."""
    found: list[Block] = []
    first = 0
    for unit in (unit for unit in pages[0].native.content if unit.pages):
        header, axes = unit.header, (3, 2, 1)
        is_space = len({header.get(f"CUNIT{n}") for n in axes}) == 1 and "CUNIT3" in header
        sides = [header.get(f"CDELT{n}") for n in axes] if is_space else []
        found.append(block_of(unit.shape[:-2], "Z" * is_space, sides, first))
        first += unit.pages
    return found if first == len(pages) else None


def history(page: Page) -> str:
    header = next(unit.header for unit in page.native.content if unit.pages)
    return "".join(header.get("HISTORY", ()))


def write(file: BinaryIO, pages: Pages, target: Target) -> None:
    if (units := pages[0].content_of("FITS")) is None:
        shape = stacked_shape(pages)
        shape = pages[0].native.shape or shape
        header = fits.PrimaryHDU(np.broadcast_to(np.uint8(0), shape)).header
        _describe(header, pages[0].pixels.dtype, None)
        units = [_Unit(b"", header, shape, len(pages), False)]
    done = 0
    for unit in units:
        if unit.pages:
            _write_image(file, unit, pages, range(done, done := done + unit.pages), target)
        else:
            write_samples(file, np.frombuffer(unit.stored, np.uint8), np.uint8)


def _write_image(file: BinaryIO, unit: _Unit, pages: Pages, own: range, target: Target) -> None:
    header, first = unit.header.copy(), pages[own[0]]
    no_data = first.no_data if first.is_retyped and first.content_of("FITS") else None

    def chunks() -> Iterator[bytes]:
        for pixels in (pages[n].pixels for n in own):
            for band in (pixels[rows] for rows in bands(pixels.shape)):
                if no_data and band.dtype.kind == "f":
                    band = np.where(band == no_data[0], np.nan, band)
                band = _sign_flipped(band) if _has_other_sign(header) else band
                yield band.astype(band.dtype.newbyteorder(">")).tobytes()

    with _quietly():
        if first.is_retyped:
            _describe(header, first.pixels.dtype, no_data)
        if unit.is_compressed:
            warn("the tile-compressed image is written uncompressed, which loses nothing")
            _as_extension(header)
        _renew_summary(header, (pages[n] for n in own), first.scaling)
        header.add_history(target.history)
        if "CHECKSUM" in header or "DATASUM" in header:
            structure.add_checksums(header, structure.sum_of(chunks()))
        file.write(structure.bytes_of(header))
    for chunk in chunks():
        file.write(chunk)
    file.write(bytes(-len(own) * first.pixels.nbytes % BLOCK))


def _as_extension(header: Any) -> None:
    """It may have been a primary image before it was packed."""
    for key in _PRIMARY_ONLY:
        header.remove(key, ignore_missing=True, remove_all=True)
    header.set("XTENSION", "IMAGE", before=0)
    header.set("PCOUNT", 0, after=f"NAXIS{header['NAXIS']}")
    header.set("GCOUNT", 1, after="PCOUNT")


def _renew_summary(header: Any, pages: Iterator[Page], scaling: tuple[float, float]) -> None:
    """The standard defines DATAMIN and DATAMAX. Each program means its own by the others."""
    stale = dict.fromkeys(filter(_SUMMARY.fullmatch, header))
    if stale.keys() & {"DATAMIN", "DATAMAX"} and (ends := extremes(pages)):
        real = sorted(end * scaling[0] + scaling[1] for end in ends)
        for key, value in zip(("DATAMIN", "DATAMAX"), real, strict=True):
            if key in stale:
                header[key] = value
                del stale[key]
    for key in stale:
        header.remove(key, remove_all=True)
    if stale:
        warn(f"not carried over: the cards {', '.join(stale)}, which describe the old samples")


def _describe(header: Any, dtype: np.dtype[Any], no_data: tuple[float, float] | None) -> None:
    """Make the header describe real values of this type."""
    for key in ("BSCALE", "BZERO", "BLANK"):
        header.remove(key, ignore_missing=True)
    bits = 8 * dtype.itemsize
    header["BITPIX"] = -bits if dtype.kind == "f" else bits
    if dtype.kind == "f":
        return
    if (dtype.kind == "u") != (bits == 8):
        header["BSCALE"], header["BZERO"] = 1, -128 if bits == 8 else 2 ** (bits - 1)
    if no_data is not None:
        header["BLANK"] = int(no_data[0]) - header.get("BZERO", 0)
