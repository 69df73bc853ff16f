"""Spatially adaptive IRN without the update of λ."""

from algorithms._core.entry import method
from algorithms._core.options import Callback, Count, Mask, NonNegative
from algorithms._core.result import Restoration, timed
from algorithms._core.types import Planes
from algorithms.detectors._adaptive_median import is_extreme
from algorithms.methods._shared.impulses import flag_impulses
from algorithms.methods._shared.local_l1 import fill_flagged


@method
def sairn_fixed(
    image: Planes,
    *,
    mask: Mask | None = None,
    weight: NonNegative = 10.0,
    iterations: Count = 20,
    callback: Callback | None = None,
) -> Restoration:
    """Remove salt and pepper: minimise ``Σ |u − f| / weight + TV(u)`` over the impulses only.

    Parameters
    ----------
    mask : ndarray of bool, optional
        The impulses. By default, those of `ramf`.
    weight : float
        λ at the impulses. More is smoother; little changes above 10.
    iterations : int
        IRN steps. There is no other stop rule.
    callback : callable, optional
        Called with the image after each step.

    References
    ----------
    Rojas: Automatic regularization parameter selection for the total variation mixed noise
    image restoration framework. MSc thesis, PUCP, 2012, section 3.1.5.
    """
    times: dict[str, float] = {}
    with timed(times, "detect"):
        image, flags = flag_impulses(image, mask, is_extreme)
    with timed(times, "solve"):
        result = fill_flagged(image, flags, weight, iterations, callback)
    result.times = times
    return result
