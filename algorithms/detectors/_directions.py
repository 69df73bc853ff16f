"""Differences along the four lines through a 5×5 window."""

import numpy as np

from algorithms._core.types import Array, Flags, Planes
from algorithms.solvers._jit import kernel
from algorithms.solvers._windows import mirrored, window_ranks

THRESHOLD = 510 / 255
DECAY = 0.8

_LINES = ((1, 1), (0, 1), (1, -1), (1, 0))
_TWO, _FOUR, _HUGE = np.float32(2), np.float32(4), np.float32(1e30)


def directional_medians(image: Planes, threshold: float, rounds: int) -> tuple[Planes, Flags]:
    """Return the result of the directional weighted median filter, and all that it replaced."""
    u, flags = image, np.zeros(image.shape, bool)
    for k in range(rounds):
        difference, first, second = directional_pass(u, u)
        found = difference > threshold * DECAY**k
        # Two more values move the median of nine by one rank at most.
        below, middle, above = window_ranks(u, 3, (3, 4, 5))
        of_three = np.clip(middle, np.minimum(first, second), np.maximum(first, second))
        u = np.where(found, np.clip(of_three, below, above), u)
        flags |= found
    return u, flags


def directional_pass(centres: Planes, neighbours: Planes) -> Array:
    """Return the least weighted difference, and the two nearest pixels of the calmest line."""
    result = np.empty((3, *centres.shape), np.float32)
    _scan_lines(centres, mirrored(neighbours, 2), result)
    return result


@kernel
def _scan_lines(centres: Planes, padded: Planes, result: Array) -> None:
    channels, rows, columns = centres.shape
    calmest, spread = np.empty(columns, np.float32), np.empty(columns, np.float32)
    for c in range(channels):
        for i in range(rows):
            least, first, second, x = (
                result[0, c, i],
                result[1, c, i],
                result[2, c, i],
                centres[c, i],
            )
            for j in range(columns):
                least[j] = calmest[j] = _HUGE
            for dy, dx in _LINES:
                near1, near2 = padded[c, i + 2 + dy, 2 + dx :], padded[c, i + 2 - dy, 2 - dx :]
                far1 = padded[c, i + 2 + 2 * dy, 2 + 2 * dx :]
                far2 = padded[c, i + 2 - 2 * dy, 2 - 2 * dx :]
                for j in range(columns):
                    inner = abs(near1[j] - x[j]) + abs(near2[j] - x[j])
                    outer = abs(far1[j] - x[j]) + abs(far2[j] - x[j])
                    least[j] = min(least[j], _TWO * inner + outer)
                for j in range(columns):
                    a, b, e, g = near1[j], near2[j], far1[j], far2[j]
                    mean = (a + b + e + g) / _FOUR
                    spread[j] = (
                        (a - mean) ** 2 + (b - mean) ** 2 + (e - mean) ** 2 + (g - mean) ** 2
                    )
                # One array written in each loop, or there are too many overlaps to rule out.
                for j in range(columns):
                    new, old = near1[j], first[j]
                    first[j] = new if spread[j] < calmest[j] else old
                for j in range(columns):
                    new, old = near2[j], second[j]
                    second[j] = new if spread[j] < calmest[j] else old
                for j in range(columns):
                    calmest[j] = min(spread[j], calmest[j])
