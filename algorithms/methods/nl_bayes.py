"""Non-local Bayesian restoration under a mask."""

from functools import partial

from algorithms._core.entry import method
from algorithms._core.options import Count, Mask, NonNegative, Positive
from algorithms._core.result import Restoration
from algorithms._core.types import Planes
from algorithms.blind._patch_engine import patch_engine
from algorithms.blind._restore import restore_blindly


@method
def nl_bayes(
    image: Planes,
    *,
    mask: Mask | None = None,
    sigma: NonNegative | None = None,
    peak: Positive | None = None,
    passes: Count | None = None,
) -> Restoration:
    """Remove impulse, Gaussian, mixed or Poisson-Gaussian noise with groups of similar patches.

    From a smooth start, each pass fits a Gaussian to the nearest patches around every reference
    patch, channels jointly, and replaces the best of them by their conditional mean given their
    own unflagged samples. Whatever is not given is estimated as in `auto`.

    Parameters
    ----------
    mask : ndarray of bool, optional
        The impulses.
    sigma : float, optional
        The Gaussian noise's standard deviation; with `peak`, in counts divided by it.
        At 0, unflagged samples are returned exactly.
    peak : float, optional
        The photon count at full intensity, for Poisson noise.
    passes : int, optional
        By default 3 without impulses and up to 8 with them. There is no other stop rule.

    References
    ----------
    Lebrun, Buades, Morel: A nonlocal Bayesian image denoising algorithm. SIAM J. Imaging
    Sci. 6(3), 2013.
    """
    return restore_blindly(image, mask, sigma, peak, partial(patch_engine, passes=passes))
