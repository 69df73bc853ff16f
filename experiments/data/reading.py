"""Reading a test image, or a clean and a noisy one, as floats with white at 1."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from algorithms._core.scaling import Frame
from algorithms._core.types import Array
from algorithms.io._api import read_pages
from algorithms.pages.page import Page
from algorithms.pages.sample_values import as_measured, no_data_of
from experiments.config.errors import UserError
from experiments.data.geometry import FLAT, Geometry
from experiments.data.stacks import joined_pages

_SMALLEST_SIDE = 11  # SSIM's window.


@dataclass(frozen=True)
class Reading:
    clean: Array
    noisy: Array | None = None
    stretched: bool = False  # Nothing said what white is, so the image's own extremes stand in.
    kernel: Array | None = None  # The blur of the noisy image, where that is known.


def read_clean(path: Path, white: float | None = None, geometry: Geometry = FLAT) -> Reading:
    # The catalogue's brain is bare samples; other files with its ending are DICOM.
    if path.suffix == ".ima" and path.stat().st_size == 2 * 256 * 256:
        return Reading(headerless(path.read_bytes()))
    frame = read_frame(path, white, geometry)
    clean = np.clip(_on_scale(frame, frame.offset, frame.span), 0, 1)
    return Reading(clean, None, not white and _is_stretched(frame))


def read_pair(
    clean_path: Path, noisy_path: Path, white: float | None = None, geometry: Geometry = FLAT
) -> Reading:
    """Read both images on one scale, and clip neither."""
    clean, noisy = read_frame(clean_path, white, geometry), read_frame(noisy_path, None, geometry)
    stretched = not white and _is_stretched(clean)
    scale = clean.offset, clean.span
    if stretched and _has_own_white(noisy):
        scale, stretched = (0, noisy.span), False
    truth, readings = _on_scale(clean, *scale), [_on_scale(noisy, *scale)]
    # Files of two types may share their units, as counts do with their mean in floats, or each
    # have a white of its own. The wrong reading is off by a factor of hundreds.
    if noisy.source.dtype != clean.source.dtype:
        readings.append(_on_scale(noisy, 0, noisy.span if _has_own_white(noisy) else 1))
    nearest = min(readings, key=lambda reading: abs(reading.mean() - truth.mean()))
    return Reading(truth, nearest, stretched)


def _has_own_white(frame: Frame) -> bool:
    return frame.source.dtype.kind in "ui" and frame.source.dtype.itemsize <= 2


def _is_stretched(frame: Frame) -> bool:
    return not _has_own_white(frame) and (frame.offset, frame.span) != (0, 1)


def read_frame(path: Path, white: float | None = None, geometry: Geometry = FLAT) -> Frame:
    return read_with_remarks(path, white, geometry)[0]


def read_with_remarks(
    path: Path, white: float | None = None, geometry: Geometry = FLAT
) -> tuple[Frame, list[str]]:
    """Return the intensities, and what of the file they leave out. Without axes, read one page."""
    try:
        pages = [_matlab_page(path)] if path.suffix == ".mat" else read_pages(path)
        used = pages if geometry.axes else pages[:1]
        measured = list(map(as_measured, used))
        pixels = _array_of(path, measured, geometry)
        frame = Frame(pixels, white or measured[0].data_range, axes=geometry.axes)
    except ValueError as error:
        raise UserError(f"cannot use the image {path}: {error}") from None
    rows, columns = geometry.image_shape(pixels.shape)[:2]
    if frame.non_finite or min(rows, columns) < _SMALLEST_SIDE:
        found = f"; by the key `axes` it has {rows}×{columns}" * bool(geometry.axes)
        raise UserError(f"cannot use the image {path}: it needs 11×11 pixels and no NaN{found}")
    remarks = [
        f"only the first of its {len(pages)} pages is used, since its folder has no key `axes`"
    ] * (len(pages) > len(used))
    if pages[0].native.transposed and geometry.stored_axes[:1] not in ("", "X", "Y"):
        remarks.append(f"NIfTI's axes are in the order XYZT, but `axes` is {geometry.stored_axes}")
    if any(no_data_of([page])[0] is not None for page in used):
        remarks.append("its no-data is filled by mirroring, and scored like the rest")
    return frame, remarks


def _array_of(path: Path, pages: list[Page], geometry: Geometry) -> Array:
    if geometry.axes:
        return geometry.arranged(joined_pages(path, pages, geometry.stored_axes))
    if (shape := pages[0].pixels.shape)[2:] not in ((), (1,), (3,)):
        raise ValueError(
            f"its shape {shape} is neither gray nor colour; name its axes with the folder's key "
            "`axes`, as in YXC"
        )
    return pages[0].pixels


def _matlab_page(path: Path) -> Page:
    from scipy.io import loadmat

    [pixels] = (value for name, value in loadmat(path).items() if not name.startswith("__"))
    return Page(pixels, "rgb" if pixels.ndim == 3 else "gray")


def _on_scale(frame: Frame, offset: float, span: float) -> Array:
    return (frame.source.astype(np.float64) - offset) / span


def headerless(data: bytes) -> Array:
    return np.frombuffer(data, ">u2").reshape(256, 256) / 255
