"""Pham et al. 2019, in counts. Erratum: eq. 8's differences are forward ones, to match div."""

import numpy as np

from .operators import blurred, div, grad, length


def alpha(f, big_k, sigma=1.0):
    """Eq. 7."""
    return 1 / (1 + length(grad(blurred(f, sigma))) ** 2 / big_k)


def algorithm_1(u, b, alpha, gamma, p, dt, steps):
    """Return z and p. Errata: eq. 10 makes it u − b, and the result needs div(αp)."""
    for _ in range(steps):
        slope = grad(div(alpha * p) - gamma * (u - b))
        p = (p + dt * slope) / (1 + dt * length(slope))
    return u - b - div(alpha * p) / gamma, p


def algorithm_2(f, alpha, lambda1, lambda2, gamma, dt, inner=4):
    """Yield u⁽¹⁾, u⁽²⁾, … Choice: p carries over, for `inner` steps each."""
    z, b, p = f, 0 * f, np.zeros((2, *f.shape))
    while True:
        q = (gamma * z + gamma * b + lambda1 * f - lambda2) / (2 * (lambda1 + gamma))
        u = q + np.sqrt(q**2 + lambda2 * f / (lambda1 + gamma))  # Eq. 13
        z, p = algorithm_1(u, b, alpha, gamma, p, dt, inner)
        b = b + (z - u)  # Eq. 14
        yield u
