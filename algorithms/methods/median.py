"""The median filter."""

from algorithms._door import method
from algorithms._options import WindowSide
from algorithms._result import Restoration
from algorithms._types import Planes
from algorithms.solvers._windows import window_median


@method
def median(image: Planes, *, window: WindowSide = 3) -> Restoration:
    """Replace every sample by the median of its window; borders are mirrored.

    Parameters
    ----------
    window : int
        The window's side.
    """
    return Restoration(window_median(image, window))
