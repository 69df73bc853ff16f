"""The detector of the adaptive centre-weighted median filter (Chen and Wu 2001)."""

import numpy as np

from algorithms._core.entry import detector
from algorithms._core.options import Count, NonNegative
from algorithms._core.types import Flags, Planes
from algorithms.solvers._windows import window_median, window_ranks

_THRESHOLDS = (40, 25, 10, 5)
_ADDED_A_ROUND = 20


@detector
def acwmf(image: Planes, *, s: NonNegative = 0.1, rounds: Count = 4) -> Flags:
    """Flag pixels with ``|m_k − x| > s·MAD + δ_k`` for some k = 0..3.

    m_k is the 3×3 median with the centre counted 2k + 1 times, and δ = (40, 25, 10, 5)/255.

    Parameters
    ----------
    s : float
        The share of the window's median absolute deviation that is added to the thresholds.
    rounds : int
        Passes, with flagged pixels replaced by the median in between. Each earlier pass has
        20/255 more on its thresholds; 1 is the original detector.
    """
    u, flags = image, np.zeros(image.shape, bool)
    for remaining in reversed(range(rounds)):
        ranked = window_ranks(u, 3, range(9))
        slack = s * window_median(u, 3, centre=ranked[4])
        found = np.zeros_like(flags)
        for k, delta in enumerate(_THRESHOLDS):
            # Counting the centre 2k more times clamps it between two order statistics.
            distance = np.maximum(ranked[4 - k] - u, u - ranked[4 + k])
            found |= distance > slack + (delta + _ADDED_A_ROUND * remaining) / 255
        u = np.where(found, ranked[4], u)
        flags |= found
    return flags
