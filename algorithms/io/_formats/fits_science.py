"""Which images of a FITS file are the science, by their names and else by their values."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from algorithms._core.types import Array
from algorithms.pages.intensities import holds_flags
from algorithms.pages.large import bands
from algorithms.pages.page import warn

_SCIENCE = ("SCI", "SCIENCE", "DATA", "IMAGE", "FLUX")
# The names that archives and pipelines give to uncertainties, masks, weights and coordinates.
_ANCILLARY = re.compile(
    r"(^|[^A-Z])(SCI|FLUX)?(I?VAR(IANCE)?|INVVAR|ERR(OR)?|UNC(ERT(AINT(Y|IE))?)?|SIG(MA)?|STD(DEV)?"
    r"|STAT|RMS|NOISE|WHT|WGT|WEIGHT|\w*DQ|\w*MASK|BPM|BADPIX(EL)?|FLAG|QUAL(ITY)?|CON|CTX"
    r"|EXP(OSURE)?(?![A-Z]*_?\d)|TIME|SAMP|AREA|COV(ERAGE)?|SEG|PSF|WAVE(LENGTH)?|WCSDVARR|D2IMARR)"
    r"(S|MAP)?([^A-Z]|$)"
)


def science_among(images: dict[int, Any], slices_of: Callable[[int], Iterator[Array]]) -> list[int]:
    """Return the numbers of those to denoise, given the header and some slices of each image."""
    if not images:
        raise ValueError("it holds no image, but only tables, spectra or headers")
    names = {n: str(header.get("EXTNAME", "")).strip().upper() for n, header in images.items()}
    chosen = [n for n in images if not _is_ancillary(names[n], images[n])]
    named = [n for n in chosen if names[n] in _SCIENCE]
    if named:  # Where a file says which images are the science, the others are models and maps.
        chosen = [n for n in chosen if n in named or names[n] == "PRIMARY" or not (n or names[n])]
    if not chosen:
        raise ValueError("it holds no image, or only variances, masks and coordinates")
    if chosen == [0]:
        return chosen
    flags = [n for n in chosen if n not in named and all(map(holds_flags, slices_of(n)))]
    listed = ", ".join(names[n] or (f"extension {n}" if n else "the primary image") for n in flags)
    if flags != chosen:
        if flags:
            warn(f"not denoised, because the values look like flags or labels: {listed}")
        return [n for n in chosen if n not in flags]
    if all(_is_blank(samples) for n in flags for samples in slices_of(n)):
        return chosen
    if len(chosen) > 1 or names[chosen[0]] not in ("", "COMPRESSED_IMAGE"):
        raise ValueError(f"it holds no intensities: the values of {listed} are flags or labels")
    warn(f"{listed} looks like flags or labels, but is denoised as the file's only image")
    return chosen


def _is_blank(samples: Array) -> bool:
    parts = (samples[rows] for rows in bands(samples.shape))
    return all(((part == samples[0, 0]) | np.isnan(part)).all() for part in parts)


def _is_ancillary(name: str, header: Any) -> bool:
    role = str(header.get("HDUCLAS2", "")).upper()
    return role in ("ERROR", "QUALITY") or bool(_ANCILLARY.search(name))
