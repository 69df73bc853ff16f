"""The iteratively reweighted norm algorithm with one global weight."""

from typing import Annotated

import numpy as np

from algorithms._core.entry import method
from algorithms._core.options import Count, NonNegative, Positive, Range, Weight
from algorithms._core.result import Restoration
from algorithms._core.types import Planes
from algorithms.methods._shared.iterations import Iterations
from algorithms.solvers import _irn

_Exponent = Annotated[float, Range(0, 2, open_low=True)]


@method
def irn(
    image: Planes,
    *,
    weight: Weight = 1.4,
    p: _Exponent = 1.0,
    q: _Exponent = 1.0,
    iterations: Count = 8,
    eps_f: Positive = _irn.EPS_FIDELITY,
    eps_r: Positive = _irn.EPS_GRADIENT,
    cg_tol: NonNegative = _irn.CG_TOL,
    isotropic: bool = True,
) -> Restoration:
    """Minimise ``‖u − f‖ₚᵖ / p + Σ weight·|∇u|^q / q`` by reweighted least squares.

    The defaults are the plain ℓ1-TV baseline of Rojas and Rodríguez (2011).

    Parameters
    ----------
    weight : float or ndarray
        More is smoother; one number, or one a pixel.
    p, q : float
        The exponents of the fidelity and of the gradient.
    iterations : int
        Reweighted solves after the first, quadratic one. There is no other stop rule.
    eps_f, eps_r : float
        Floors on ``|u − f|`` and on ``|∇u|²``, below which the terms turn quadratic.
    cg_tol : float
        The relative residual at which each conjugate-gradient solve stops.
    isotropic : bool
        If true, ``|∇u|`` is the root of ``Dx u² + Dy u²`` summed over the channels, which couples
        them. If false it is ``|Dx u| + |Dy u|`` of each channel alone.
        `eps_r` is then the floor on the square of either difference.

    References
    ----------
    Rodríguez, Wohlberg: Efficient minimization method for a generalized total variation
    functional. IEEE Trans. Image Process. 18(2), 2009.
    """
    weights = np.broadcast_to(np.asarray(weight, np.float32), image.shape[1:])
    u = _irn.solve_weighted(np.ones_like(image), weights, image, image, cg_tol)
    loop = Iterations(iterations)
    for _ in loop:
        previous, fidelity = u, _irn.fidelity_weights(u - image, p, eps_f)
        if isotropic:
            edges = weights * _irn.gradient_weights(u, q, eps_r)
            u = _irn.solve_weighted(fidelity, edges, image, u, cg_tol)
        else:
            across, down = _irn.anisotropic_weights(u, q, eps_r)
            u = _irn.solve_anisotropic(fidelity, weights * across, weights * down, image, u, cg_tol)
        loop.record(_irn.relative_change(u, previous))
    return loop.result(u)
