"""ℓ2-TV, the Rudin-Osher-Fatemi model."""

from algorithms._core.abilities import PLAIN_IMAGE, InputFacts, declare
from algorithms._core.dispatch import method
from algorithms._core.options import (
    Border,
    Count,
    GivenMask,
    NonNegative,
    Psf,
    Spacing,
    Start,
    Weight,
)
from algorithms._core.result import Restoration
from algorithms._core.types import Planes
from algorithms.methods._shared.total_variation import TV_ABILITIES, floor_of, minimise_tv
from algorithms.solvers.tv.problem import Problem


@method
@declare(TV_ABILITIES)
def tv_l2(
    image: Planes,
    facts: InputFacts = PLAIN_IMAGE,
    *,
    weight: Weight = 0.1,
    tol: NonNegative = 1e-4,
    max_iter: Count = 5000,
    isotropic: bool = True,
    mask: GivenMask | None = None,
    psf: Psf | None = None,
    border: Border = "unknown",
    spacing: Spacing | None = None,
    nonnegative: bool = False,
    start: Start | None = None,
) -> Restoration:
    """Remove Gaussian noise by minimising ``½‖Ku − f‖² + Σ weight·|∇u|``.

    The gradient takes forward differences, with a Neumann border unless that is periodic. K is
    the identity unless there is a `psf`.

    Parameters
    ----------
    weight : float or ndarray
        More is smoother; one number, or one a pixel. Start from the noise's deviation.
    tol : float
        Stop at this relative duality gap, which bounds the relative objective error. With a
        blur or a mask there is no gap, and this is an estimate of that error.
        Single precision ends near 1e-6.
    max_iter : int
        The iteration cap.
    isotropic : bool
        If true, ``|∇u|`` is the root of ``Dx u² + Dy u²`` summed over the channels, which couples
        them. If false it is ``|Dx u| + |Dy u|`` of each channel alone.
    mask : ndarray of bool, optional
        Samples to leave out of the first term. With this or a `psf`, NaN is left out too.
    psf : ndarray, optional
        The blur kernel K, with three axes for a volume, centred as in `scipy.ndimage.convolve`.
        It is divided by its sum.
        A blurred image needs far less weight: start from 25 times the noise's variance.
    border : {"unknown", "periodic"}
        Whether the scene beyond the border is estimated, or assumed to repeat periodically.
    spacing : (float, float, float), optional
        A volume's voxel size. Each difference is divided by its side over the shortest side.
    nonnegative : bool
        Minimise over the images that are nowhere below 0, in the image's own units.
    start : Restoration, optional
        What `restore` returned for a similar image of the same shape. That usually saves
        iterations, but after a smooth change under a strong weight it can cost more.

    References
    ----------
    Chambolle, Pock: A first-order primal-dual algorithm for convex problems with
    applications to imaging. J. Math. Imaging Vis. 40, 2011.

    Examples
    --------
    >>> tv_l2([[0.0, 1.0]], weight=0.25).round(2).tolist()
    [[0.25, 0.75]]
    """
    problem = Problem(image, weight, False, isotropic, spacing, floor_of(facts, nonnegative))
    return minimise_tv(problem, tol, max_iter, mask, psf, border, start)
