"""The ranked-order adaptive median filter of Hwang and Haddad (1995) as a detector."""

from typing import Literal

from algorithms._core.entry import detector
from algorithms._core.options import WindowSide
from algorithms._core.types import Flags, Planes
from algorithms.detectors._adaptive_median import (
    MAX_WINDOW,
    adaptive_medians,
    is_extreme,
    window_radii,
)


@detector
def ramf(
    image: Planes,
    *,
    extremes: Literal["global", "local"] = "global",
    max_window: WindowSide = MAX_WINDOW,
    as_printed: bool = False,
) -> Flags:
    """Flag pixels that are an extreme of their adaptive window.

    A pixel's window grows until ``min < median < max``. The pixel is flagged if it is that
    window's minimum or maximum, or if no window up to `max_window` settles it.

    Parameters
    ----------
    extremes : {"global", "local"}
        ``"global"`` also requires the channel's least or greatest value (eq. 11 of Rojas and
        Rodríguez 2011), which in effect flags exactly those values. ``"local"`` does not.
    max_window : int
        The side of the largest window.
    as_printed : bool
        Also require that the filter changes the pixel. This misses impulses in dense clusters.
    """
    if extremes == "global" and not as_printed:
        return is_extreme(image)
    among = is_extreme(image) if extremes == "global" else None
    radii = window_radii(image, max_window, among)
    return adaptive_medians(image, radii) != image if as_printed else radii > 0
