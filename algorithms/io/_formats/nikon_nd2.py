"""Nikon ND2, through nd2. Each stage position is one image."""

import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nd2

from algorithms._core.types import Array
from algorithms.io._formats.vendors import Acquisition, blocks, pages_of
from algorithms.pages.calibration import Calibration, Channel
from algorithms.pages.large import bands, new_samples
from algorithms.pages.page import Page, warn

__all__ = ["blocks", "read"]

_NAMES = {"TimeLoop": "T", "NETimeLoop": "T", "ZStackLoop": "Z"}
# A whole file ends with this, and with the eight bytes that say where its index lies.
_LAST_WORDS = b"ND2 CHUNK MAP SIGNATURE 0000001!"


def read(path: Path, limit: float) -> Iterator[Page]:
    with path.open("rb") as stored:
        is_legacy = stored.read(8).endswith(b"jP  ")
        stored.seek(max(path.stat().st_size - len(_LAST_WORDS) - 8, 0))
        if not is_legacy and stored.read(len(_LAST_WORDS)) != _LAST_WORDS:
            raise ValueError("the file is truncated")
    with nd2.ND2File(os.fspath(path)) as file:
        names, shape = _loops(file)
        rows, columns = file.attributes.heightPx, file.attributes.widthPx or 0
        channels, colour = file.sizes.get("C", 1), (3,) * file.is_rgb
        strides = [math.prod(shape[k + 1 :]) for k in range(len(shape))]

        def plane(index: tuple[int, ...]) -> Array:
            frame = file.read_frame(sum(k * n for k, n in zip(index, strides, strict=False)))
            # A frame is a view of the file, which must not outlive it.
            view = frame.reshape(channels, rows, columns, *colour)[index[-1]]
            samples = new_samples(view.shape, view.dtype)
            for band in bands(view.shape):
                samples[band] = view[band]
            return samples

        found = Acquisition(f"{names}C", (*shape, channels), rows * columns, plane, _facts(file))
        yield from pages_of("ND2", [found], limit)


def _loops(file: Any) -> tuple[str, list[int]]:
    """Return the axes of the frames that were recorded, which may be fewer than were planned."""
    letters = [_NAMES.get(loop.type, "I") for loop in file.experiment]
    names = "".join("I" if name in letters[:k] else name for k, name in enumerate(letters))
    shape, count = [loop.count for loop in file.experiment], file.attributes.sequenceCount
    if count == (planned := math.prod(shape)):
        return names, shape
    if shape:
        warn(f"it holds {count} frames, but its experiment has {planned}")
    if count < planned and not count % math.prod(shape[1:]):
        return names, [count // math.prod(shape[1:]), *shape[1:]]
    return "Q", [count]


def _facts(file: Any) -> Calibration:
    try:
        described = getattr(file.metadata, "channels", None) or []
    except Exception:  # The library fails in many ways on sparse metadata, but reads the frames.
        warn("its voxel size and channel names cannot be read, so the output lacks them")
        described = []
    steps: dict[str, Any] = {}
    if described:
        volume = described[0].volume
        axes = volume.axesCalibration, volume.axesCalibrated, volume.axesInterpretation
        for name, size, is_known, meaning in zip("XYZ", *axes, strict=True):
            steps[name] = size if is_known and meaning == "distance" else None
    for loop in file.experiment:
        if _NAMES.get(loop.type) == "T":
            first, *later = getattr(loop.parameters, "periods", [loop.parameters])
            steps["T"] = None if later else (first.periodDiff.avg or first.periodMs) / 1000
    channels = [
        Channel.of(c.name, bytes(c.color[:3]).hex(), c.excitationLambdaNm, c.emissionLambdaNm)
        for c in (each.channel for each in described)
    ]
    return Calibration.of(steps, channels)
