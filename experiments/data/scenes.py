"""Simulated clean scenes, on 0-1. The catalogue names them, and each has a seed of its own."""

import numpy as np
from scipy import ndimage
from skimage import data

from algorithms._core.types import Array


def calcium() -> Array:
    """Return 96 frames of 25 still cells, each of which fires three times.

    In gray levels of 255, the tissue is at 160 and a resting cell at 177. An event adds 55 within
    one frame, and decays with a time constant of five frames.
    """
    rng, frames, side = np.random.default_rng(0), np.arange(96), 96
    movie = np.full((len(frames), side, side), 160.0)
    rows, columns = np.indices((side, side))
    for row, column in np.ndindex(5, 5):
        centre = 12 + 18 * np.array([row, column]) + rng.uniform(-2, 2, 2)
        distance = np.hypot(rows - centre[0], columns - centre[1])
        # The events lie far enough apart for each to have a quiet time before it.
        since = frames - np.cumsum(rng.integers([8, 26, 26], [28, 33, 33]))[:, np.newaxis]
        trace = 17 + 55 * np.where(since >= 0, np.exp(-since / 5), 0).sum(axis=0)
        movie += np.multiply.outer(trace, np.clip((6 - distance) / 2.5, 0, 1))
    return movie / 255


def drift() -> Array:
    """Return eight frames of a photograph that moves by 1 to 2 pixels from each to the next."""
    rng, photograph = np.random.default_rng(1), data.camera() / 255
    steps = rng.uniform(1, 2, 8) * np.exp(1j * rng.normal(0.6, 0.5, 8))
    frames = [ndimage.shift(photograph, (at.imag, at.real)) for at in np.cumsum(steps)]
    return np.clip(np.stack(frames)[:, 64:320, 128:384], 0, 1)


def beads() -> Array:
    """Return sixty points on black, the faintest about a fifth as bright as the brightest."""
    rng, image = np.random.default_rng(2), np.zeros((192, 192))
    image[*rng.integers(8, 184, (2, 60))] = rng.uniform(0.2, 1, 60)
    return np.asarray(image / image.max())
