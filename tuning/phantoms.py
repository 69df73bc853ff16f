"""Simulated volumes on 0-1."""

import numpy as np
from scipy import ndimage

from algorithms._core.types import Array


def _field(shape: tuple[int, ...], width: float, rng: np.random.Generator) -> Array:
    field = ndimage.gaussian_filter(rng.standard_normal(shape), width, mode="wrap")
    return np.asarray((field - field.mean()) / field.std())


def folds(shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Return folded layers of four tissues, each of a slightly uneven brightness."""
    depth = _field(shape, rng.uniform(2.5, 5), rng) + 0.15 * _field(shape, 1.2, rng)
    tissues = rng.uniform(0.1, 0.9, 4)[np.digitize(depth, (-0.9, 0, 0.7))]
    return np.asarray(ndimage.gaussian_filter(tissues, 0.6) + 0.015 * _field(shape, 1.5, rng))


def cells(shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Return grainy cells with bright membranes, as a microscope blurs them."""
    seeds = rng.random(shape) < 4e-4
    seeds.flat[0] = True
    nearest = ndimage.distance_transform_edt(~seeds, return_distances=False, return_indices=True)
    inside = rng.uniform(0.1, 0.5, shape)[tuple(nearest)]
    membranes = ndimage.morphological_gradient(inside, 2) > 0
    scene = inside * (1 + 0.2 * _field(shape, 1, rng)) + 0.4 * membranes
    return np.asarray(ndimage.gaussian_filter(scene, rng.uniform(0.6, 1.1)))


def filaments(shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Return twenty thin curves on black, each a parabola between three random points."""
    scene, t = np.zeros(shape), np.linspace(0, 1, 4 * max(shape))
    for start, middle, end in rng.random((20, 3, len(shape), 1)) * np.c_[list(shape)]:
        curve = (1 - t) ** 2 * start + 2 * t * (1 - t) * middle + t**2 * end
        scene[tuple(curve.astype(int))] = rng.uniform(0.3, 1)
    return np.asarray(ndimage.gaussian_filter(scene, 0.6))
