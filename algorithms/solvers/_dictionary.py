"""Sparse coding of patches that have holes: masked OMP and masked K-SVD.

A dictionary has one atom a column. Patches are rows, with a row of 0/1 weights each.
"""

import numpy as np

from algorithms._types import Array
from algorithms.solvers._jit import kernel

MOST_ATOMS = 16


def dct_dictionary(side: int, frequencies: int) -> Array:
    """Return the overcomplete cosine dictionary, with frequencies² atoms."""
    waves = np.cos(np.outer(np.arange(side), np.arange(frequencies)) * np.pi / frequencies)
    waves[:, 1:] -= waves[:, 1:].mean(axis=0)
    waves /= np.linalg.norm(waves, axis=0)
    return np.kron(waves, waves).astype(np.float32)


@kernel
def pursue(
    dictionary: Array, patches: Array, known: Array, error: float
) -> tuple[Array, Array, Array]:
    """Add atoms to each patch until its mean squared error on known pixels is at most `error`.

    Returns the atoms' indices (−1 for none), their coefficients, and the coded patches.
    """
    size, atoms = dictionary.shape
    by_atom = np.ascontiguousarray(dictionary.T)
    chosen = np.full((len(patches), MOST_ATOMS), -1, np.int32)
    codes = np.zeros((len(patches), MOST_ATOMS), np.float32)
    coded = np.zeros_like(patches)
    norms, scores = np.empty(atoms, np.float32), np.empty(atoms, np.float32)
    basis = np.empty((MOST_ATOMS, size), np.float32)
    triangle = np.empty((MOST_ATOMS, MOST_ATOMS), np.float32)
    residual = np.empty(size, np.float32)
    for n in range(len(patches)):
        count, energy = 0, np.float32(0)
        for k in range(size):
            residual[k] = patches[n, k] * known[n, k]
            energy += residual[k] * residual[k]
            count += known[n, k] > 0
        used = 0
        while energy > error * count and used < min(MOST_ATOMS, count // 2):
            if used == 0:
                norms[:] = 1e-6
            scores[:] = 0
            for k in range(size):
                if known[n, k] > 0:
                    value = residual[k]
                    for a in range(atoms):
                        scores[a] += value * dictionary[k, a]
                    if used == 0:
                        for a in range(atoms):
                            norms[a] += dictionary[k, a] * dictionary[k, a]
            for a in range(atoms):
                scores[a] = scores[a] * scores[a] / norms[a]
            best, top = 0, scores[0]
            for a in range(atoms):
                if scores[a] > top:
                    best, top = a, scores[a]
            # Gram-Schmidt on the known pixels keeps the residual orthogonal to all chosen atoms.
            for k in range(size):
                basis[used, k] = by_atom[best, k] * known[n, k]
            for m in range(used):
                overlap = np.float32(0)
                for k in range(size):
                    overlap += basis[m, k] * basis[used, k]
                for k in range(size):
                    basis[used, k] -= overlap * basis[m, k]
                triangle[m, used] = overlap
            length = along = np.float32(0)
            for k in range(size):
                length += basis[used, k] * basis[used, k]
                along += basis[used, k] * residual[k]
            if length < 1e-4:
                break
            length = np.sqrt(length)
            along /= length
            energy = np.float32(0)
            for k in range(size):
                basis[used, k] /= length
                residual[k] -= along * basis[used, k]
                energy += residual[k] * residual[k]
            triangle[used, used], codes[n, used], chosen[n, used] = length, along, best
            used += 1
        for m in range(used - 1, -1, -1):
            for later in range(m + 1, used):
                codes[n, m] -= triangle[m, later] * codes[n, later]
            codes[n, m] /= triangle[m, m]
            for k in range(size):
                coded[n, k] += codes[n, m] * by_atom[chosen[n, m], k]
    return chosen, codes, coded


def learn(dictionary: Array, patches: Array, known: Array, error: float) -> Array:
    """Return the dictionary after one round of K-SVD that looks at known pixels only."""
    chosen, codes, coded = pursue(dictionary, patches, known, error)
    residuals = (patches - coded) * known
    dictionary = dictionary.copy()
    users, slots = np.nonzero(chosen >= 0)
    order = np.argsort(chosen[users, slots], kind="stable")
    starts = np.searchsorted(chosen[users, slots][order], np.arange(1, dictionary.shape[1]))
    for atom, uses in enumerate(np.split(order, starts)):
        rows = users[uses]
        weights, code, old = known[rows], codes[rows, slots[uses]], dictionary[:, atom]
        target = residuals[rows] + np.outer(code, old) * weights
        # One alternation of the weighted rank-one fit; a pixel seldom seen keeps its old value.
        prior = np.float32(10 * error + 1e-9)
        new = (code @ target + prior * old) / ((code * code) @ weights + prior)
        new /= np.linalg.norm(new) + np.float32(1e-12)
        code = target @ new / (weights @ (new * new) + np.float32(1e-6))
        residuals[rows] = target - np.outer(code, new) * weights
        dictionary[:, atom] = new
    return dictionary
