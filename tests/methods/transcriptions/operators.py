"""Differences, windows and blurs of images of shape (rows, columns) or (rows, columns, 3)."""

import itertools
from functools import cache

import numpy as np


@cache
def differences(shape):
    """Return Dx and Dy for the flattened image: forward, and zero at the far border."""

    def along(n):
        return np.vstack([np.diff(np.eye(n), axis=0), np.zeros(n)])

    rows, columns, channels = (*shape, 1)[:3]
    dx, dy = np.kron(np.eye(rows), along(columns)), np.kron(along(rows), np.eye(columns))
    return np.kron(dx, np.eye(channels)), np.kron(dy, np.eye(channels))


def grad(u):
    return np.array([(d @ u.ravel()).reshape(u.shape) for d in differences(u.shape)])


def div(p):
    dx, dy = differences(p[0].shape)
    return -(dx.T @ p[0].ravel() + dy.T @ p[1].ravel()).reshape(p[0].shape)


def length(p):
    """Return |p| at each sample; in colour, all channels of a pixel count together."""
    squares = p[0] ** 2 + p[1] ** 2
    total = squares.sum(axis=2, keepdims=True) if squares.ndim == 3 else squares
    return np.sqrt(np.broadcast_to(total, squares.shape))


def laplacian(w):
    """Return Dxᵀ diag(w) Dx + Dyᵀ diag(w) Dy."""
    return sum(d.T @ (w.reshape(-1, 1) * d) for d in differences(w.shape))


def window(image, at, radius):
    """Return the square around a sample, within its channel. Choice: the border is mirrored."""
    i, j, *channel = at
    padded = np.pad(image[(..., *channel)], radius, mode="reflect")
    return padded[i : i + 2 * radius + 1, j : j + 2 * radius + 1]


def each(image, function):
    """Return the image of `function(index)`."""
    return np.reshape([function(at) for at in np.ndindex(image.shape)], image.shape)


def blurred(image, sigma):
    """Return G_σ ∗ image. Choice: G ends at 4σ, and the border repeats symmetrically."""
    radius = round(4 * sigma)
    bell = np.exp(-(np.arange(-radius, radius + 1) ** 2) / (2 * sigma**2))
    kernel, padded = np.outer(bell, bell) / bell.sum() ** 2, np.pad(image, radius, "symmetric")
    return np.einsum(
        "ijkl,kl", np.lib.stride_tricks.sliding_window_view(padded, kernel.shape), kernel
    )


def extremes(image):
    return (image == image.min(axis=(0, 1))) | (image == image.max(axis=(0, 1)))


def first(number, steps):
    return list(itertools.islice(steps, number))
