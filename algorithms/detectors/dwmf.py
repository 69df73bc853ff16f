"""The detector of the directional weighted median filter (Dong and Xu 2007)."""

import numpy as np

from algorithms._core.entry import detector
from algorithms._core.options import Count, NonNegative
from algorithms._core.types import Flags, Planes
from algorithms.detectors._directions import DECAY, THRESHOLD, directional_pass
from algorithms.solvers._windows import window_ranks


@detector
def dwmf(image: Planes, *, threshold: NonNegative = THRESHOLD, rounds: Count = 1) -> Flags:
    """Flag pixels that differ from their neighbours along all four lines of a 5×5 window.

    A line's difference is ``Σ w·|y − x|``, with w = 2 inside the 3×3 window and 1 outside.

    Parameters
    ----------
    threshold : float
        The least of the four differences must exceed it.
    rounds : int
        1 is the form that Rojas (2012) prints. Each further round first replaces the flagged
        pixels by a 3×3 median that counts the least-varying line twice, and multiplies the
        threshold by 0.8; 5 to 10 are usual.
    """
    u, flags = image, np.zeros(image.shape, bool)
    for k in range(rounds):
        difference, first, second = directional_pass(u, u)
        found = difference > threshold * DECAY**k
        flags |= found
        if k + 1 < rounds:
            # Two more values move the median of nine by one rank at most.
            below, middle, above = window_ranks(u, 3, (3, 4, 5))
            of_three = np.clip(middle, np.minimum(first, second), np.maximum(first, second))
            u = np.where(found, np.clip(of_three, below, above), u)
    return flags
