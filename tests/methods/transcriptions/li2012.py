"""Li et al. 2012."""

import numpy as np

from .operators import div, first, grad, length


def rof(data, lam, steps=40, tau=0.2):
    """Eq. 3a by Chambolle's algorithm. Erratum: eq. 9b's λ is λ/2 too."""
    p = np.zeros((2, *data.shape))
    for _ in range(steps):
        slope = grad(div(p) - lam * data)
        p = (p + tau * slope) / (1 + tau * length(slope))
    return data - div(p) / lam


def scale(u, f, v, eps=1e-12):
    """Eqs. 9a and 10."""
    curvature = div(grad(u) / np.sqrt(length(grad(u)) ** 2 + eps**2))
    return np.sum(curvature * curvature) / np.sum(curvature * (u - f - v))


def irm(f, lam, varying=False):
    """Yield u_k, the λ that gave it and the estimate from it: eq. 3, or if `varying` eq. 9."""
    v = 0 * f
    while True:
        u = rof(f + v, lam)
        v = v + (f - u)
        estimate = scale(u, f, v)
        yield u, lam, estimate
        # Choice: an estimate that is not positive is passed over.
        lam = estimate if varying and estimate > 0 else lam


def initial_scale(f, lambda0):
    """Return λ₁ and the three estimates of step 1.

    Choices: a falling sequence gives its second, as in the paper's example, and the trend is
    that from the first to the third.
    """
    estimates = [estimate for _, _, estimate in first(3, irm(f, lambda0))]
    decreasing = estimates[2] < estimates[0]
    return estimates[1] if decreasing else estimates[0], estimates


def until_sigma(f, steps, sigma):
    """Return the steps up to the first with ‖f − u‖ ≤ σ. Choice: the norm is the RMS."""
    taken = []
    for step in steps:
        taken.append(step)
        if np.sqrt(np.mean((f - step[0]) ** 2)) <= sigma:
            return taken
