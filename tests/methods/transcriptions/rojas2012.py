"""Rojas 2012, with K = I."""

import itertools

import numpy as np

from .operators import div, each, first, grad, laplacian, length, window
from .rojas2011 import irn, ramf, solve, tau_f, tau_r

EPSILON = 1e-6


def upre_tikhonov(b, lam, sigma):
    """Return eq. 2.17 and u_λ. Choice: DᵀD stands for eq. 2.19's I, which would only scale b."""
    a = np.linalg.inv(np.eye(b.size) + lam * laplacian(np.ones(b.shape)))
    u = (a @ b.ravel()).reshape(b.shape)
    return np.sum((u - b) ** 2) / b.size + 2 * sigma**2 / b.size * np.trace(a) - sigma**2, u


def rof(b, lam, steps=400):
    """Return the minimiser of eq. 2.14, by accelerated projected gradient steps on its dual."""
    p = ahead = np.zeros((2, *b.shape))
    for k in range(steps):
        moved = ahead + grad(b + div(ahead)) / 8
        p, previous = moved / np.maximum(1, length(moved) / lam), p
        ahead = p + k / (k + 3) * (p - previous)
    return b + div(p)


def upre_tv(b, lam, sigma, g, scale=1.0, beta=1e-5):
    """Eqs. 2.20-2.24 over the set `g`, as in eq. 3.24. Erratum: that lacks the square and the 2.

    Choice: a `scale` of 1/2 puts the λ of the thesis's tables into eq. 2.21.
    """
    u = rof(b, lam)
    psi_prime = 1 / (2 * np.sqrt(length(grad(u)) ** 2 + beta**2))
    a = np.linalg.inv(np.eye(b.size) + scale * lam * laplacian(psi_prime))
    w_g, size = np.diag(g.ravel() * 1.0), g.sum()
    residual = np.sum((w_g @ (u - b).ravel()) ** 2)
    return residual / size + 2 * sigma**2 / size * np.trace(w_g @ a) - sigma**2


def golden_search(risk, high, steps=10):
    """Return the middle of the last bracket (section 3.2.2)."""
    low, ratio = 0.0, (1 + np.sqrt(5)) / 2
    for _ in range(steps):
        left, right = high - (high - low) / ratio, low + (high - low) / ratio
        low, high = (low, right) if risk(left) <= risk(right) else (left, high)
    return (low + high) / 2


def local_extremes(b, w_max=9):
    """Section 2.4.1's prose. Choice: a pixel that no window settles is noise too."""
    w = ramf(b, w_max)[0]

    def is_noise(at):
        s = window(b, at, w[at])
        return not (s.min() < np.median(s) < s.max() and s.min() < b[at] < s.max())

    return each(b, is_noise)


def dwmf(b, t_d=510 / 255):
    """Eqs. 2.37, 2.38 and 3.20. Choice: the weight is 2 within 3×3 and 1 beyond."""

    def r(at):
        y = np.abs(window(b, at, 2) - b[at])
        return min(line @ [1, 2, 0, 2, 1] for line in (np.diag(y), y[2], np.diag(y[::-1]), y[:, 2]))

    return each(b, r) > t_d


def local_l1(b, noisy, c=10.0):
    """Yield the IRN steps of eqs. 3.18 and 3.19, which are also Algorithm 3's ℓ1 stages."""
    return irn(b, np.where(noisy, c, EPSILON))


def local_l2(u, noisy, lam, big_m=20):
    """Algorithm 3's ℓ2 stage, with Λ_g."""
    return first(big_m, irn(u, np.where(noisy, EPSILON, lam), p=2))[-1]


def rod(b, noisy, lambda2):
    """Yield IRN steps on Σ_noisy |r|/λ₁ + Σ_others r²/4λ₂ + TV, as the authors' code takes them."""
    lambda1 = 5.0
    u = solve(b, np.where(noisy, lambda1, 2 * lambda2))
    while True:
        w_f = np.where(noisy, tau_f(u - b), 1)
        u = solve(b, np.where(noisy, lambda1, 2 * lambda2), w_f, tau_r(length(grad(u)) ** 2))
        lambda1 *= 1.15
        yield u


def fidrm_degrees(image, at):
    """Return Algorithm 1's Δ⁽ᶠ⁾ in the eight directions, for an image in levels of 0-255.

    Erratum: Figure 2.6's related gradients lie across the direction in five rows, and so they
    do here in all. Choices: the ramp of Schulte et al.; minimum and maximum for "and" and "or".
    """

    def big_positive(t):
        return np.interp(t, (80, 160), (0, 1))

    def big_negative(t):
        return big_positive(-t)

    def large(t):
        return big_positive(abs(t))

    def small(t):
        return 1 - large(t)

    i, ring = window(image, at, 2), set(itertools.product((-1, 0, 1), repeat=2)) - {(0, 0)}
    degrees = []
    for c, d in ring:
        starts = [(0, 0), *((a, b) for a, b in ring if a * c + b * d == 0)]
        basic, one, two = (i[2 + a + c, 2 + b + d] - i[2 + a, 2 + b] for a, b in starts)  # Eq. 2.39
        rules = (
            min(large(basic), small(one)),
            min(large(basic), small(two)),
            min(big_positive(basic), big_negative(one), big_negative(two)),
            min(big_negative(basic), big_positive(one), big_positive(two)),
        )
        degrees.append(max(rules))
    return np.array(degrees)
