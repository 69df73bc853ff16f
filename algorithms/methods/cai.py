"""The two-phase method of Cai, Chan and Nikolova (2010), without blur."""

import numpy as np

from algorithms._core.entry import method
from algorithms._core.options import Count, Mask, NonNegative, Positive
from algorithms._core.result import Restoration
from algorithms._core.types import Planes
from algorithms.detectors._adaptive_median import adaptive_medians, is_extreme, window_radii
from algorithms.methods._shared.impulses import flag_impulses
from algorithms.methods._shared.iterations import Iterations
from algorithms.solvers import _irn

_SMOOTHING = np.float32((1 / 255) ** 2)
# Flagged data are dropped; a trace of weight keeps the system definite and its residual scaled.
_DROPPED = np.float32(1)


@method
def cai(
    image: Planes,
    *,
    mask: Mask | None = None,
    weight: Positive = 0.4,
    tol: NonNegative = 1e-4,
    max_iter: Count = 500,
) -> Restoration:
    """Remove impulses over Gaussian noise by ``Σ_unflagged |u − f| + weight·TV(u)``.

    Both terms are smoothed by one gray level of 255. Lagged weights and conjugate gradients
    start from the adaptive median's output.

    Parameters
    ----------
    mask : ndarray of bool, optional
        The impulses. By default, those of `ramf`.
    weight : float
        The paper's β, which it sets by hand. More is smoother.
    tol : float
        Stop at this relative change of the image.
    max_iter : int
        The iteration cap.

    References
    ----------
    Cai, Chan, Nikolova: Fast two-phase image deblurring under impulse noise. J. Math.
    Imaging Vis. 36, 2010.
    """
    b, flags = flag_impulses(image, mask, is_extreme)
    u = adaptive_medians(b, window_radii(b, among=flags))
    loop = Iterations(max_iter, tol)
    for _ in loop:
        fidelity = np.where(flags, _DROPPED, 1 / np.sqrt(np.square(u - b) + _SMOOTHING))
        edges = weight / np.sqrt(_irn.squared_gradient(u) + _SMOOTHING)
        # Anchored at the last iterate, the flagged samples feel no pull at the fixed point.
        u, previous = _irn.solve_weighted(fidelity, edges, np.where(flags, u, b), u), u
        loop.record(_irn.relative_change(u, previous))
    return loop.result(u, mask=flags)
