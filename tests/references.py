"""Plain double-precision versions of the mathematics, written for clarity."""

import numpy as np
from scipy import sparse


def gradient(u):
    return np.diff(u, axis=1, append=u[:, -1:]), np.diff(u, axis=0, append=u[-1:])


def divergence(px, py):
    return np.diff(px, axis=1, prepend=0) + np.diff(py, axis=0, prepend=0)


def gradient_norm(u):
    gx, gy = gradient(np.atleast_3d(u).astype(float))
    return np.sqrt((gx**2 + gy**2).sum(axis=2))


def objective(u, f, weight, l1):
    fidelity = np.abs(u - f).sum() if l1 else 0.5 * ((u - f) ** 2).sum()
    return fidelity + (weight * gradient_norm(u)).sum()


def difference_matrices(rows, columns):
    def along(n):
        return sparse.diags([np.append(-np.ones(n - 1), 0), np.ones(n - 1)], [0, 1], shape=(n, n))

    return sparse.kron(sparse.eye(rows), along(columns)), sparse.kron(
        along(rows), sparse.eye(columns)
    )


def weighted_laplacian(wx, wy):
    dx, dy = difference_matrices(*wx.shape)
    return (dx.T @ sparse.diags(wx.ravel()) @ dx + dy.T @ sparse.diags(wy.ravel()) @ dy).toarray()


def each_window(image, radius, function):
    """Apply a function to the mirrored window around every pixel."""
    padded, side = np.pad(image, radius, mode="reflect"), 2 * radius + 1
    values = [function(padded[i : i + side, j : j + side]) for i, j in np.ndindex(image.shape)]
    return np.reshape(values, image.shape + np.shape(values[0]))
