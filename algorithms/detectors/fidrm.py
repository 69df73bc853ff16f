"""The voting stage of fuzzy impulse noise detection (Schulte et al. 2006)."""

from typing import Annotated

import numpy as np

from algorithms._core.entry import detector
from algorithms._core.options import Range
from algorithms._core.types import Array, Flags, Planes, Real
from algorithms.solvers._jit import inlined, kernel
from algorithms.solvers._windows import mirrored

_DIRECTIONS = ((-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1))
_ZERO, _HALF, _ONE, _PER_80_LEVELS = map(np.float32, (0, 0.5, 1, 255 / 80))


@detector
def fidrm(image: Planes, *, votes: Annotated[int, Range(1, 8)] = 5) -> Flags:
    """Flag pixels whose gradient is large, while its two parallel ones are not, in most directions.

    "Large" rises linearly from 0 at 80/255 to 1 at 160/255.

    Parameters
    ----------
    votes : int
        How many of the eight directions must reach a degree of 0.5. The default is the
        "most" of Rojas (2012); the original uses 3.
    """
    counts = np.zeros(image.shape, np.int32)
    _count_votes(mirrored(image, 2), counts)
    return counts >= votes


@inlined
def _large(difference: Real) -> Real:
    return min(max(abs(difference) * _PER_80_LEVELS - _ONE, _ZERO), _ONE)


@kernel
def _count_votes(padded: Planes, counts: Array) -> None:
    channels, rows, columns = counts.shape
    for c in range(channels):
        for i in range(rows):
            y, out = i + 2, counts[c, i]
            for dy, dx in _DIRECTIONS:
                # The related gradients start at the two neighbours across the direction.
                centre, ahead = padded[c, y, 2:], padded[c, y + dy, 2 + dx :]
                left, left_ahead = (
                    padded[c, y + dx, 2 - dy :],
                    padded[c, y + dx + dy, 2 - dy + dx :],
                )
                right = padded[c, y - dx, 2 + dy :]
                right_ahead = padded[c, y - dx + dy, 2 + dy + dx :]
                for j in range(columns):
                    basic = _large(ahead[j] - centre[j])
                    one, other = _large(left_ahead[j] - left[j]), _large(right_ahead[j] - right[j])
                    both_small = _ONE - max(basic, min(one, other))
                    both_large = min(basic, max(one, other))
                    out[j] += basic * (_ONE - max(both_small, both_large)) >= _HALF
