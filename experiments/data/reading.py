"""Reading a test image, or a clean and a noisy one, as floats with white at 1."""

from pathlib import Path

import numpy as np

from algorithms._core.frame import Frame
from algorithms._core.types import Array
from algorithms.io._files import read_pages
from experiments.config.errors import UserError

_SMALLEST_SIDE = 11  # SSIM's window.


def read_clean(path: Path) -> Array:
    if path.suffix == ".ima":
        return headerless(path.read_bytes())
    frame = read_frame(path)
    return np.clip(_on_scale(frame, frame.offset, frame.span), 0, 1)


def read_noisy(path: Path, clean_path: Path) -> Array:
    """Read a noisy image on the scale of its clean partner, and without clipping it."""
    noisy, clean = read_frame(path), read_frame(clean_path)
    readings = [_on_scale(noisy, clean.offset, clean.span)]
    # Files of two types may share their units, as counts do with their mean in floats, or each
    # have a white of its own. The wrong reading is off by a factor of hundreds.
    if noisy.source.dtype != clean.source.dtype:
        readings.append(_on_scale(noisy, 0, noisy.span if noisy.source.dtype.kind != "f" else 1))
    target = _on_scale(clean, clean.offset, clean.span).mean()
    return min(readings, key=lambda reading: abs(reading.mean() - target))


def read_frame(path: Path) -> Frame:
    try:
        page = read_pages(path)[0]
        frame = Frame(page.pixels, page.data_range)
    except ValueError as error:
        raise UserError(f"cannot use the image {path}: {error}") from None
    if frame.non_finite or min(page.pixels.shape[:2]) < _SMALLEST_SIDE:
        raise UserError(f"cannot use the image {path}: it needs 11×11 pixels and no NaN")
    return frame


def _on_scale(frame: Frame, offset: float, span: float) -> Array:
    return (frame.source.astype(np.float64) - offset) / span


def headerless(data: bytes) -> Array:
    return np.frombuffer(data, ">u2").reshape(256, 256) / 255
