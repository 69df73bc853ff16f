"""Jehan-Besson and Koko 2010."""

import numpy as np

from .operators import blurred, div, each, extremes, grad, length, window


def ubr(f, g, lam, r, inner=10, tau=1 / 8):
    """Yield uᵏ and the convergence criterion. Choice: v carries over, for `inner` steps each."""
    u, p, s, v = 0 * f, 0 * f, 0 * f, np.zeros((2, *f.shape))
    while True:
        u_old, p_old = u, p
        p_tilde = s + r * (p - f)
        for _ in range(inner):
            slope = grad(div(v) - p_tilde)
            v = (v + tau * slope) / (1 + tau / g * length(slope))  # Eq. 2.9
        u = f - p + (div(v) - s) / r
        t = s + r * (u - f)
        p = np.where(np.abs(t) < lam, 0, f - u - (s - lam * np.sign(t)) / r)
        s = s + r * (u + p - f)
        change = np.sum((u - u_old) ** 2) + np.sum((p - p_old) ** 2)
        yield u, np.sqrt(change) / np.sqrt(np.sum(u**2) + np.sum(p**2))


def m_sigma(f):
    """Eq. 3.1, blurred. Erratum: the "variance" of 0.5 is a standard deviation."""
    return blurred(np.where(extremes(f), 1.5, 0.5), 0.5)


def mean_of_known(image, known, at, otherwise):
    """Return the mean over the known pixels of V₄."""
    near = [
        x for x in zip(*np.nonzero(known), strict=True) if np.abs(np.subtract(x, at)).sum() == 1
    ]
    return np.mean([image[x] for x in near]) if near else otherwise


def preprocess_as_printed(f):
    """Step 1 of the box. Choice: without a known neighbour, the median stays."""
    f1, known = each(f, lambda at: np.median(window(f, at, 1))), ~extremes(f)
    return each(
        f,
        lambda at: mean_of_known(f, known, at, f1[at]) if f1[at] in (f.min(), f.max()) else f1[at],
    )


def preprocess(f):
    """Step 1 of the prose: impulses take their clean neighbours' median; the fill repeats."""
    corrupted = extremes(f)

    def median(at):
        clean = window(f, at, 1)[~window(corrupted, at, 1)]
        return np.median(clean) if clean.size else np.nan

    def fill(f1):
        return each(f1, lambda at: mean_of_known(f1, ~np.isnan(f1), at, np.nan))

    f1 = np.where(corrupted, each(f, median), f)
    while np.isnan(f1).any():
        f1 = np.where(np.isnan(f1), fill(f1), f1)
    return f1


DIAGONALS = [(1, 1), (1, -1)]
ALL_DIRECTIONS = [*DIAGONALS, (0, 1), (1, 0)]


def eddi(u, corrupted, directions):
    """Step 3. Choices: in place, row by row, and not on the outermost ring."""
    u = u.copy()
    for i, j in np.argwhere(corrupted[1:-1, 1:-1]) + 1:
        pairs = [(u[i + di, j + dj], u[i - di, j - dj]) for di, dj in directions]
        u[i, j] = 0.5 * sum(min(pairs, key=lambda pair: abs(pair[0] - pair[1])))
    return u
