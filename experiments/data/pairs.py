"""Real pairs from repeats of a still scene: one frame against the mean of the others."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from algorithms._core.types import Array
from algorithms.io._api import read_pages
from experiments.data.catalogue import Entry, Recording
from experiments.data.reading import Reading, read_clean


def read_repeats(entry: Entry, paths: Sequence[Path]) -> Reading:
    """Return the pair with white at 1, which for floats is the noisy frame's largest value."""
    noisy, clean = pair_of(entry, paths)
    white = float(noisy.max() if noisy.dtype.kind == "f" else np.iinfo(noisy.dtype).max)
    return Reading(clean / white, noisy.astype(float) / white)


def read_alternate(entry: Entry, path: Path) -> Reading:
    """Return every second frame of a movie, and for each the mean of the frames between."""
    assert entry.alternate
    frames = read_clean(path, entry.white, entry.geometry).clean[slice(*entry.alternate)]
    noisy = frames[::2]
    return Reading(np.broadcast_to(frames[1::2].mean(axis=0), noisy.shape), noisy)


def pair_of(entry: Entry, paths: Sequence[Path]) -> tuple[Array, Array]:
    """Return the noisy crop as it was stored, and its reference in the same units."""
    assert entry.recording and entry.crop
    top, left, side = entry.crop
    pages = [
        page[top : top + side, left : left + side].copy()
        for path in paths
        for page in _pages(path, entry.recording, entry.shape)
    ]
    frames = [pages[k] for k in entry.recording.pages]
    # A steady drift cancels between the frames before and after the middle one.
    noisy = frames.pop(len(frames) // 2)
    mean = np.mean(frames, axis=0, dtype=float)
    # Flicker and bleaching change the brightness of a whole frame, which no denoiser can know.
    return noisy, mean * noisy.mean(dtype=float) / mean.mean()


def reference_variance(recording: Recording, noisy: Array, clean: Array) -> float:
    """Estimate the variance of the reference's own noise, which adds to every squared error.

    A frame differs from the mean of n others by σ² (1 + 1/n), of which σ²/n is the mean's.
    """
    if recording.exact:
        return 0.0
    return float(np.mean(np.square(noisy - clean))) / len(recording.pages)


def _pages(path: Path, recording: Recording, shape: list[int]) -> Iterator[Array]:
    if recording.layout is None:
        yield from (page.pixels for page in read_pages(path))
        return
    data, dtype = path.read_bytes(), np.dtype(recording.layout["dtype"])
    size = math.prod(shape) * dtype.itemsize
    starts = range(recording.layout["offset"], len(data) - size + 1, size + recording.layout["gap"])
    yield from (np.frombuffer(data[k : k + size], dtype).reshape(shape) for k in starts)
