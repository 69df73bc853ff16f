"""ℓ2-TV, the Rudin-Osher-Fatemi model."""

from algorithms._core.entry import method
from algorithms._core.options import Count, NonNegative, Weight
from algorithms._core.result import Restoration
from algorithms._core.types import Planes
from algorithms.solvers._primal_dual import solve


@method
def tv_l2(
    image: Planes,
    *,
    weight: Weight = 0.1,
    tol: NonNegative = 1e-4,
    max_iter: Count = 5000,
    isotropic: bool = True,
) -> Restoration:
    """Remove Gaussian noise by minimising ``½‖u − f‖² + Σ weight·|∇u|``.

    The gradient takes forward differences, with a Neumann border.

    Parameters
    ----------
    weight : float or ndarray
        More is smoother; one number, or one a pixel. Start from the noise's deviation.
    tol : float
        Stop at this relative duality gap, which bounds the relative objective error.
        Single precision ends near 1e-6.
    max_iter : int
        The iteration cap.
    isotropic : bool
        If true, ``|∇u|`` is the root of ``Dx u² + Dy u²`` summed over the channels, which couples
        them. If false it is ``|Dx u| + |Dy u|`` of each channel alone.

    References
    ----------
    Chambolle, Pock: A first-order primal-dual algorithm for convex problems with
    applications to imaging. J. Math. Imaging Vis. 40, 2011.

    Examples
    --------
    >>> tv_l2([[0.0, 1.0]], weight=0.25).round(2).tolist()
    [[0.25, 0.75]]
    """
    return solve(image, weight, l1=False, tol=tol, max_iter=max_iter, isotropic=isotropic)
