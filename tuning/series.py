"""Score `auto` on simulated series that no table uses, with any constants replaced.

For example: ``python -m tuning.series _SHRINKAGE=1 SIDE=12``.
"""

import warnings
from collections.abc import Iterator

import numpy as np
from scipy import ndimage
from skimage import color, data

from algorithms import denoise, metrics
from algorithms._core.types import Array
from algorithms.blind import combining
from algorithms.solvers.series import combine, low_rank, tracking
from tuning.overrides import apply_overrides


def firing_cells(
    rng: np.random.Generator, frames: int, side: int, height: float, radius: float
) -> tuple[Array, list[tuple[Array, int]]]:
    """Return a movie of still cells in gray levels, and each event's cell and frame."""
    y, x = np.indices((side, side))
    tissue = 150 + 120 * ndimage.gaussian_filter(rng.standard_normal((side, side)), 3)
    movie, events = np.repeat(tissue[np.newaxis], frames, axis=0), []
    for row, column in rng.uniform(5, side - 5, (side * side // 420, 2)):
        cell = np.hypot(y - row, x - column) < radius * rng.uniform(0.8, 1.2)
        starts = rng.choice(np.arange(8, frames - 8), 3, replace=False)
        since = np.arange(frames) - starts[:, np.newaxis]
        trace = 15 + height * np.where(since >= 0, np.exp(-since / 4), 0).sum(axis=0)
        movie += np.multiply.outer(trace, ndimage.gaussian_filter(1.0 * cell, 0.5))
        events += [(cell, int(start)) for start in starts]
    return movie, events


def diffusing_points(rng: np.random.Generator, frames: int, side: int) -> Array:
    """Return small spots that each take a random walk, on 0-1."""
    count, points = side * side // 600, np.zeros((frames, side, side))
    steps = rng.normal(0, 2, (frames, count, 2))
    places = rng.uniform(0.2 * side, 0.8 * side, (count, 2)) + np.cumsum(steps, axis=0)
    for frame, own in zip(points, np.clip(places, 0, side - 1).astype(int), strict=True):
        frame[tuple(own.T)] = 4.7
    return np.asarray(0.2 + ndimage.gaussian_filter(points, (0, 1.3, 1.3)))


def rise(movie: Array, events: list[tuple[Array, int]], delay: int = 0) -> float:
    """Return the cells' mean brightness so long after their events, over that before them."""
    traces = ((movie[:, cell].mean(axis=1), t) for cell, t in events)
    return float(np.mean([own[t + delay] - own[t - 8 : t - 3].mean() for own, t in traces]))


def _moving(rng: np.random.Generator) -> Iterator[tuple[str, Array]]:
    face = color.rgb2gray(data.astronaut())[60:300, 110:350]
    gravel = data.gravel()[:240, :240] / 255
    inner = np.s_[:, 40:200, 40:200]
    for name, scene, step in (
        ("still", face, 0),
        ("drift", face, 0.7 - 1.3j),
        ("drifting texture", gravel, 0.4 + 0.6j),
        ("fast drift", face, 5.3 + 3.6j),
    ):
        shifts = (step * t for t in range(8))
        yield name, np.stack([ndimage.shift(scene, (s.real, s.imag)) for s in shifts])[inner]
    turned = [ndimage.rotate(face, 1.5 * t, reshape=False) for t in range(8)]
    yield "turning", np.stack(turned)[inner]
    passing = np.repeat(gravel[np.newaxis, :160, :160], 8, axis=0)
    for t, frame in enumerate(passing):
        frame[20 + 2 * t : 80 + 2 * t, 10 + 3 * t : 70 + 3 * t] = face[40:100, 80:140]
    yield "passing object", passing
    crops = [each[y:, x:][:160, :160] for each in (face, gravel) for y in (0, 80) for x in (0, 80)]
    yield "unrelated", np.stack(crops)
    yield "diffusing points", diffusing_points(rng, 40, 96)


def main() -> None:
    rng = np.random.default_rng(0)
    for frames, height, radius, sigma in ((80, 35, 4, 38), (40, 80, 3, 27)):
        clean, events = firing_cells(rng, frames, 96, height, radius)
        u = denoise(clean + rng.normal(0, sigma, clean.shape), axes="TYX")
        peak = rise(u, events) / rise(clean, events)
        leak = rise(u - clean, events, -1) / rise(clean, events)
        scores = f"peak {peak:.2f}, leak {leak:.2f}, RMSE {np.std(u - clean):.2f}"
        print(f"events of {height} at σ = {sigma}: {scores}")
    for name, clean in _moving(rng):
        f = clean + rng.normal(0, 25 / 255, clean.shape)
        alone, joint = (metrics.psnr(clean, denoise(f, axes=axes)) for axes in ("IYX", "TYX"))
        print(f"{name}: {joint - alone:+.2f} dB over single frames")


if __name__ == "__main__":
    apply_overrides(__doc__, combining, low_rank, combine, tracking)
    warnings.simplefilter("ignore")
    main()
