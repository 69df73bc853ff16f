"""Following a scene through its frames, to the nearest pixel, so that no noise is resampled.

The whole frame is registered by cross-correlation, and each tile then by block matching. Both
compare with a running mean of the frames so far, and keep a shift only if noise cannot explain it.
"""

import numpy as np
from scipy import fft, ndimage

from algorithms._core.types import Array, Real
from algorithms.solvers.jit.compiler import helper, kernel

# The deviation of the Gaussian that frames are smoothed with, in pixels. Set by hand.
_SMOOTHING = 1.0
# That of the one whose result is subtracted, so that shading and haze do not count. Set by hand.
_SHADING = 8.0
# A shift must lower the squared distance by this many of its standard errors. Set by hand.
_SIGNIFICANCE = 4.0
# The least weight of a new frame in the running mean. Set by hand.
_FORGETTING = np.float32(0.1)
# A tile is matched with this margin round it, in pixels. Set by hand.
_MARGIN = 4
# It is sought within this distance of where it is expected, in pixels. Set by hand.
_RADIUS = 3


def guide_of(frames: Array) -> Array:
    """Return the band of gray frames (frames, rows, columns) that is matched."""
    fine, shading = (
        ndimage.gaussian_filter(frames, s, axes=(1, 2)) for s in (_SMOOTHING, _SHADING)
    )
    return np.asarray(fine - shading, np.float32)


def frame_shifts(guide: Array, deviation: float) -> Array:
    """Return how far down and across the first frame's scene lies in each frame.

    `deviation` is that of white noise as strong as the frames' in the guide's band.
    """
    shape = np.array(guide.shape[1:])
    shifts, mean = np.zeros((len(guide), 2), int), guide[0].copy()
    for t, frame in enumerate(guide[1:], 1):
        product = fft.rfft2(frame) * fft.rfft2(mean).conj()
        matches = fft.irfft2(product, guide.shape[1:])
        best, last = np.unravel_index(matches.argmax(), matches.shape), tuple(shifts[t - 1])
        moved, unmoved = (np.roll(frame, np.negative(each), (0, 1)) for each in (best, last))
        gain = 2 * (matches[best] - matches[last])
        # Unrelated frames match best somewhere too, but most of their difference remains.
        is_real = gain > _error(float(np.linalg.norm(moved - unmoved)), deviation)
        is_real &= 4 * gain > np.sum(np.square(moved - unmoved)) - _noise_energy(frame, deviation)
        shifts[t] = (best + shape // 2) % shape - shape // 2 if is_real else last
        mean += max(1 / (t + 1), _FORGETTING) * ((moved if is_real else unmoved) - mean)
    return shifts


def _error(distance: float, deviation: float) -> float:
    return _SIGNIFICANCE * 2 * deviation * distance


def _noise_energy(frame: Array, deviation: float) -> float:
    """Return the squared distance between the guides of two frames of noise alone."""
    return float(2 * frame.size * deviation**2 / (4 * np.pi * _SMOOTHING**2))


def tile_tracks(guide: Array, deviation: float, shifts: Array, side: int, stride: int) -> Array:
    """Return the corner of each tile in each frame, of shape (tiles, frames, 2).

    The tiles cover all that any frame shows, so a tile may lie partly or wholly outside a frame.
    """
    ends = zip(guide.shape[1:], shifts.min(axis=0), shifts.max(axis=0), strict=True)
    lines = [np.arange(stride - side - most, n - least, stride) for n, least, most in ends]
    corners = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 1, 2)
    tracks = corners + shifts
    tracks = tracks[np.any(np.all((tracks > -side) & (tracks < guide.shape[1:]), axis=2), axis=1)]
    reach = side + _MARGIN
    padded = np.pad(guide, ((0, 0), (reach, reach), (reach, reach)), mode="symmetric")
    windows = np.ascontiguousarray(tracks + side)  # The corners of the tiles with their margins.
    _follow(padded, side + 2 * _MARGIN, np.float32(_error(1, deviation)), windows)
    return np.asarray(windows - side)


@helper
def _distance(frame: Array, y: int, x: int, other: Array, top: int, left: int, side: int) -> Real:
    total = np.float32(0)
    for i in range(side):
        own, theirs = frame[y + i, x : x + side], other[top + i, left : left + side]
        for j in range(side):
            total += (own[j] - theirs[j]) * (own[j] - theirs[j])
    return total


@kernel
def _follow(guide: Array, side: int, error: Real, tracks: Array) -> None:
    """Move each window, which at first follows the whole frame, to where it matches best."""
    frames, rows, columns = guide.shape
    mean = np.empty((side, side), np.float32)
    for track in tracks:
        seen, last_y, last_x, off_y, off_x = 0, 0, 0, 0, 0
        for t in range(frames):
            frame, y0, x0 = guide[t], track[t, 0], track[t, 1]
            if not (0 <= y0 <= rows - side and 0 <= x0 <= columns - side):
                seen, off_y, off_x = 0, 0, 0
                continue
            y, x = y0, x0
            if seen:
                least = at_rest = _distance(frame, y0, x0, mean, 0, 0, side)
                # The window moves on with the whole frame, or else stays where it was.
                for stays in range(1 + (last_y != y0 + off_y or last_x != x0 + off_x)):
                    cy, cx = (last_y, last_x) if stays else (y0 + off_y, x0 + off_x)
                    for i in range(max(cy - _RADIUS, 0), min(cy + _RADIUS, rows - side) + 1):
                        for j in range(max(cx - _RADIUS, 0), min(cx + _RADIUS, columns - side) + 1):
                            cost = _distance(frame, i, j, mean, 0, 0, side)
                            if cost < least:
                                least, y, x = cost, i, j
                if at_rest - least <= error * np.sqrt(_distance(frame, y, x, frame, y0, x0, side)):
                    y, x = y0, x0
            seen += 1
            share = max(np.float32(1 / seen), _FORGETTING)
            for i in range(side):
                for j in range(side):
                    before = mean[i, j] if seen > 1 else np.float32(0)
                    mean[i, j] = before + share * (frame[y + i, x + j] - before)
            last_y, last_x, off_y, off_x = y, x, y - y0, x - x0
            track[t, 0], track[t, 1] = y, x
