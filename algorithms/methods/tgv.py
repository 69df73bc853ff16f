"""Second-order total generalised variation."""

from algorithms._core.dispatch import method
from algorithms._core.options import Count, NonNegative, Ratio, Spacing, Weight
from algorithms._core.result import Restoration
from algorithms._core.types import Planes
from algorithms.solvers.tv.generalised import solve_tgv
from algorithms.solvers.tv.problem import Problem


@method
def tgv(
    image: Planes,
    *,
    weight: Weight = 0.1,
    ratio: Ratio = 2.0,
    tol: NonNegative = 1e-3,
    max_iter: Count = 5000,
    spacing: Spacing | None = None,
) -> Restoration:
    """Remove Gaussian noise by minimising ``½‖u − f‖² + Σ weight·(|∇u − v| + ratio·|εv|)``.

    The field v stands for the image's slope, and εv is its symmetrised gradient. Edges stay sharp
    as in `tv_l2`, but ramps cost nothing, so they do not become staircases. The channels share
    their edges.

    Parameters
    ----------
    weight : float or ndarray
        More is smoother; one number, or one a pixel. Start from the noise's deviation.
    ratio : float
        The weight of the second order over that of the first. More comes closer to `tv_l2`.
    tol : float
        Stop at this estimate of the objective's relative error.
    max_iter : int
        The iteration cap.
    spacing : (float, float, float), optional
        A volume's voxel size. Each difference is divided by its side over the shortest side.

    References
    ----------
    Bredies, Kunisch, Pock: Total generalized variation. SIAM J. Imaging Sci. 3(3), 2010.

    Examples
    --------
    >>> tgv([[0.2, 0.4, 0.6, 0.8]]).round(2).tolist()
    [[0.2, 0.4, 0.6, 0.8]]
    """
    return solve_tgv(Problem(image, weight, spacing=spacing), ratio, tol, max_iter)
