"""FITS, through astropy. Only the science images change; all other bytes are copied."""

import io
import math
import re
import warnings
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np
from astropy.io import fits
from astropy.utils.exceptions import AstropyWarning

from algorithms._core.types import Array
from algorithms.pages.geometry import Block, block_of
from algorithms.pages.page import (
    BYTES_A_PIXEL,
    Native,
    Page,
    Target,
    check_size,
    slices_of,
    stacked,
    warn,
)
from algorithms.pages.page_cache import Pages

_BLOCK = 2880
_SCIENCE = ("SCI", "SCIENCE", "DATA", "IMAGE", "FLUX")
# The names that archives and pipelines give to uncertainties, masks, weights and coordinates.
_ANCILLARY = re.compile(
    r"(^|[^A-Z])(SCI|FLUX)?(I?VAR(IANCE)?|INVVAR|ERR(OR)?|UNC(ERT(AINT(Y|IE))?)?|SIG(MA)?|STD(DEV)?"
    r"|STAT|RMS|NOISE|WHT|WGT|WEIGHT|\w*DQ|\w*MASK|BPM|BADPIX(EL)?|FLAG|QUAL(ITY)?|CON|CTX"
    r"|EXP(OSURE)?(?![A-Z]*_?\d)|TIME|SAMP|AREA|COV(ERAGE)?|SEG|PSF|WAVE(LENGTH)?|WCSDVARR|D2IMARR)"
    r"(S|MAP)?([^A-Z]|$)"
)


@dataclass(frozen=True)
class _Unit:
    """A header with its data, as stored; `pages` of the file's are its slices."""

    stored: bytes
    header: Any
    shape: tuple[int, ...]
    pages: int
    is_compressed: bool


def read(file: BinaryIO, limit: float) -> list[Page]:
    with warnings.catch_warnings(action="ignore", category=AstropyWarning):
        hdus, places = _checked(fits.open(file, memmap=False, do_not_scale_image_data=True), limit)
        length = file.seek(0, io.SEEK_END)
        # Only the padding of the last block may be missing.
        size = 0 if isinstance(hdus[-1], fits.CompImageHDU) else hdus[-1].size
        if places[-1] - _BLOCK >= length or hdus[-1].fileinfo()["datLoc"] + size > length:
            raise ValueError("the file is truncated")
        science, units, pages = _science(hdus), [], []
        for hdu, start, end in zip(hdus, places, places[1:], strict=False):
            header = hdu.header.copy()
            own = _pages_of(hdu.data, header) if any(hdu is each for each in science) else []
            file.seek(start)
            shape = hdu.shape if own else ()
            is_compressed = isinstance(hdu, fits.CompImageHDU)
            units.append(
                _Unit(_padded(file.read(end - start)), header, shape, len(own), is_compressed)
            )
            pages += own
    names = ["FITS header", *["other extensions"] * (len(hdus) > len(science))]
    dropped = ["bytes after the last readable extension"] * (length > places[-1])
    shape = science[0].shape if len(science) == 1 else (len(pages), *pages[0].pixels.shape)
    for page in pages:
        page.native = Native("FITS", units, names, dropped, shape)
    return pages


def _checked(hdu_list: Any, limit: float) -> tuple[list[Any], list[int]]:
    """Return the units and where each starts, and the end. Only headers are read."""
    hdus, places, pixels = [], [0], 0
    for hdu in hdu_list:
        pixels += math.prod(hdu.shape) if _is_image(hdu) else hdu.size // BYTES_A_PIXEL
        check_size(pixels, limit)
        hdus.append(hdu)
        places.append(hdu.fileinfo()["datLoc"] + hdu.fileinfo()["datSpan"])
    return hdus, places


def _is_image(hdu: Any) -> bool:
    is_array = hdu.is_image and not isinstance(hdu, fits.GroupsHDU)
    return bool(is_array and len(hdu.shape) > 1 and all(hdu.shape))


def _science(hdus: list[Any]) -> list[Any]:
    def is_ancillary(hdu: Any) -> bool:
        role = str(hdu.header.get("HDUCLAS2", "")).upper()
        return role in ("ERROR", "QUALITY") or bool(_ANCILLARY.search(hdu.name.upper()))

    images = [hdu for hdu in hdus if _is_image(hdu) and not is_ancillary(hdu)]
    # Where a file says which images are the science, the others are models and maps.
    if any(hdu.name.upper() in _SCIENCE for hdu in images):
        return [hdu for hdu in images if hdu.name.upper() in (*_SCIENCE, "PRIMARY")]
    if not images:
        raise ValueError("it holds no image, or only variances and masks")
    return images


def _pages_of(data: Array, header: Any) -> list[Page]:
    slope, intercept = float(header.get("BSCALE", 1)) or 1, float(header.get("BZERO", 0))
    blank = math.nan if data.dtype.kind == "f" else header.get("BLANK")
    data = data.astype(data.dtype.newbyteorder("="))
    if _has_other_sign(header):
        data, blank = _sign_flipped(data), None if blank is None else blank + intercept
        intercept = 0
    no_data = None if blank is None else (blank, blank)
    return [Page(s, "gray", no_data=no_data, scaling=(slope, intercept)) for s in slices_of(data)]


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


def encode(pages: list[Page], target: Target) -> bytes:
    if (units := pages[0].content_of("FITS")) is None:
        array = stacked(pages)
        hdu = fits.PrimaryHDU(array.reshape(pages[0].native.shape or array.shape))
        hdu.header.add_history(target.history)
        hdu.writeto(buffer := io.BytesIO())
        return buffer.getvalue()
    parts, done = [], 0
    for unit in units:
        own, done = pages[done : done + unit.pages], done + unit.pages
        parts.append(_rewritten(unit, own, target) if own else unit.stored)
    return b"".join(parts)


def _rewritten(unit: _Unit, pages: list[Page], target: Target) -> bytes:
    header, data = unit.header.copy(), stacked(pages)
    if pages[0].is_retyped:
        data = _described(header, data, pages[0].no_data)
    header.add_history(target.history)
    kind = fits.PrimaryHDU if "SIMPLE" in header and not unit.is_compressed else fits.ImageHDU
    if unit.is_compressed:
        warn("the tile-compressed image is written uncompressed, which loses nothing")
        if "SIMPLE" in header:  # It was a primary image before it was packed.
            header.remove("SIMPLE")
            header.insert(0, ("XTENSION", "IMAGE"))
        header.set("PCOUNT", 0, after=f"NAXIS{len(unit.shape)}")
        header.set("GCOUNT", 1, after="PCOUNT")
    data = _sign_flipped(data) if _has_other_sign(header) else data
    body = _padded(data.astype(data.dtype.newbyteorder(">")).tobytes())
    with warnings.catch_warnings(action="ignore", category=AstropyWarning):
        if "CHECKSUM" in header or "DATASUM" in header:
            hdu = kind.fromstring(header.tostring().encode() + body, do_not_scale_image_data=True)
            hdu.add_checksum()
            header = hdu.header
        return bytes(header.tostring().encode("ascii", "replace") + body)


def _described(header: Any, data: Array, no_data: tuple[float, float] | None) -> Array:
    """Make the header describe real values of another type, and mark their no-data as it needs."""
    for key in ("BSCALE", "BZERO", "BLANK"):
        header.remove(key, ignore_missing=True)
    bits = 8 * data.itemsize
    header["BITPIX"] = -bits if data.dtype.kind == "f" else bits
    if data.dtype.kind == "f":
        return data if no_data is None else np.where(data == no_data[0], np.nan, data)
    if (data.dtype.kind == "u") != (bits == 8):
        header["BSCALE"], header["BZERO"] = 1, -128 if bits == 8 else 2 ** (bits - 1)
    if no_data is not None:
        header["BLANK"] = int(no_data[0]) - header.get("BZERO", 0)
    return data


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % _BLOCK)
