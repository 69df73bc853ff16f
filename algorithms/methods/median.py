"""The median filter."""

from algorithms._core.entry import method
from algorithms._core.options import WindowSide
from algorithms._core.result import Restoration
from algorithms._core.types import Planes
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
