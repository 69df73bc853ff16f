"""Rojas and Rodríguez 2011, with τ_F and τ_R from eqs. 3.8 and 3.9 of the thesis."""

import numpy as np

from .operators import each, extremes, grad, laplacian, length, window


def solve(b, lam, w_f=1.0, w_r=1.0):
    """Eq. 10. Erratum: Algorithm 1 omits the inverse."""
    scale = np.broadcast_to(lam / w_f, b.shape).reshape(-1, 1)
    matrix = np.eye(b.size) + scale * laplacian(np.broadcast_to(w_r, b.shape))
    return np.linalg.solve(matrix, b.ravel()).reshape(b.shape)


def tau_f(x, p=1, eps=1e-2):
    return np.where(np.abs(x) > eps, np.abs(x), eps) ** (p - 2.0)


def tau_r(x, q=1, eps=1e-4):
    """Erratum: the printed 0 below ε makes the iteration oscillate, so ε is a floor."""
    return np.where(x > eps, x, eps) ** ((q - 2) / 2)


def irn_step(u, b, lam, p=1, q=1, eps_f=1e-2):
    """Eqs. 5-7, or with a λ for each sample eq. 8."""
    return solve(b, lam, tau_f(u - b, p, eps_f), tau_r(length(grad(u)) ** 2, q))


def irn(b, lam, p=1, q=1):
    """Yield u⁽¹⁾, u⁽²⁾, …"""
    u = solve(b, lam)
    while True:
        u = irn_step(u, b, lam, p, q)
        yield u


def ramf(b, w_max=9):
    """Return each sample's final w, and the filter's output (section 3.2)."""

    def grow(at):
        for w in range(1, w_max + 1):
            s = window(b, at, w)
            if s.min() < np.median(s) < s.max():
                return w, np.median(s) if b[at] in (s.min(), s.max()) else b[at]
        return w_max, np.median(s)

    w, output = np.transpose([grow(at) for at in np.ndindex(b.shape)]).reshape(2, *b.shape)
    return w.astype(int), output


def candidates(b, w_max=9):
    """Eq. 11."""
    return (ramf(b, w_max)[1] != b) & extremes(b)


def algorithm_1(b, *, reanchor, eps_f, rho=0.65, sigma=0.5, big_m=5, big_k=8):
    """Return every u⁽ᵐ˒ᵏ⁾, and for each pass p̂ − p̃σ at the impulses.

    Choices: eq. 11 loses its first clause; with `reanchor`, a pass fits the last one's output.
    """
    w = ramf(b)[0] * extremes(b)
    p_tilde = np.mean(w != 0)
    lam = (w > 0) + 1e-6 * (w == 0)
    u, data, images, margins = solve(b, lam), b, [], []
    for _ in range(big_m + 1):
        for _ in range(big_k):
            u = irn_step(u, data, lam, eps_f=eps_f)
            images.append(u)
        p_hat = local_noise(u - b, w)
        lam = np.where(p_hat < p_tilde * sigma, lam / rho, lam * rho)  # Eq. 13
        margins.append((p_hat - p_tilde * sigma)[w > 0])
        data = u if reanchor else b
    return images, np.array(margins)


def local_noise(r, w):
    """Eq. 12. Erratum: it sums r(k), not r(l)."""
    return each(r, lambda at: np.abs(window(r, at, w[at])).sum() / (2 * w[at] + 1) ** 2)
