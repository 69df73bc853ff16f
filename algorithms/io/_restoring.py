"""Running a method on a page, so that only its intensities take part."""

import hashlib
from typing import Any

import numpy as np

from algorithms._core.entry import find_method, run_on, stored
from algorithms._core.frame import Frame
from algorithms._core.options import options_of
from algorithms._core.result import Restoration
from algorithms._core.types import Array
from algorithms.io._page import Page
from algorithms.io._values import as_stored, common_scale, intensities, with_intensities


def restore_page(
    page: Page,
    absent: Array | None,
    method: str,
    white: float | None,
    options: dict[str, Any],
    scale: tuple[float, float] | None,
) -> tuple[Page, Restoration | None]:
    """Return the new page and how it came about, or None for a page without intensities.

    `absent` is its no-data, and `white` the user's, in the file's own units. `scale` is
    the `volume_scale` of its file.
    """
    function = find_method(method)
    if page.is_mask or (absent is not None and absent.all()):
        return page, None
    slope, intercept = page.scaling
    white = page.data_range if white is None else (white - intercept) / slope
    samples = intensities(page, absent)
    frame = Frame(samples, scale if white is None else white, page.channel_axis)
    frame.unit = 1 / abs(slope)
    if absent is not None:
        options = _leaving_out(absent, frame, function, options)

    result = run_on(function, frame, options)
    # Methods work in single precision, which would change even the samples that they leave alone.
    unchanged = result.image == frame.to_units(frame.planes)
    restored = np.where(unchanged, samples, as_stored(page, stored(result, samples.dtype)))
    if absent is not None and result.mask is not None:
        result.mask &= ~absent
    page = with_intensities(page, restored, absent)
    page.white = white
    return page, result


def _leaving_out(
    absent: Array, frame: Frame, function: Any, options: dict[str, Any]
) -> dict[str, Any]:
    """Keep the mirrored samples out of the method's estimates of the noise."""
    declared = options_of(function)
    if "mask" in declared:
        frame.planes[frame.mask(absent)] = np.nan
    elif "sigma" in declared and options.get("sigma") is None:
        from algorithms.estimation._variogram import sigma_from_variogram

        return options | {"sigma": sigma_from_variogram(frame.planes, frame.mask(absent))}
    return options


def volume_scale(pages: list[Page]) -> tuple[float, float] | None:
    """Return one black and white for all slices of an array, so that they are treated alike."""
    is_volume, dtype = len(pages) > 1 and pages[0].native.shape, pages[0].pixels.dtype
    lacks_white = dtype.kind == "f" or dtype.itemsize > 2
    return common_scale(pages) if is_volume and lacks_white else None


def history_of(method: str, options: dict[str, Any]) -> str:
    def text(value: Any) -> str:
        if isinstance(value, np.ndarray) and value.ndim:
            return f"array:{hashlib.sha256(value.tobytes()).hexdigest()[:8]}"
        return str(value)

    return " ".join([method, *(f"{k}={text(v)}" for k, v in options.items() if v is not None)])
