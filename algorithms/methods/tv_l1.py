"""ℓ1-TV."""

from algorithms._core.entry import method
from algorithms._core.options import Count, NonNegative, Weight
from algorithms._core.result import Restoration
from algorithms._core.types import Planes
from algorithms.solvers._primal_dual import solve


@method
def tv_l1(
    image: Planes,
    *,
    weight: Weight = 0.8,
    tol: NonNegative = 1e-3,
    max_iter: Count = 5000,
    isotropic: bool = True,
) -> Restoration:
    """Remove impulses by minimising ``‖u − f‖₁ + Σ weight·|∇u|``.

    The gradient takes forward differences, with a Neumann border.

    Parameters
    ----------
    weight : float or ndarray
        More is smoother; one number, or one a pixel. Discs of a radius below
        ``2·weight`` pixels vanish, whatever their contrast.
    tol : float
        Stop at this relative duality gap, which bounds the relative objective error.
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
    >>> tv_l1([[0.5, 0.5, 1.0, 0.5, 0.5]], weight=0.7).round(2).tolist()
    [[0.5, 0.5, 0.5, 0.5, 0.5]]
    """
    return solve(image, weight, l1=True, tol=tol, max_iter=max_iter, isotropic=isotropic)
