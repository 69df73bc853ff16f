"""Print the share of simulated patterns that remains, with any constants replaced.

No table uses these scenes. For example: ``python -m tuning.patterns HOLD=1,0.3``.
"""

from collections.abc import Iterator

import numpy as np
from scipy import fft, ndimage
from skimage import color, data

from algorithms._core.types import Array
from algorithms.estimation._patterns import geometry, lines, pairs, waves
from algorithms.estimation._patterns.remove import pattern_in
from tuning.overrides import apply_overrides


def star_field(side: int, rng: np.random.Generator) -> Array:
    """Return stars on a level sky, in gray levels."""
    points = (rng.random((side, side)) < 0.014) * rng.pareto(1.2, (side, side))
    return np.asarray(100 + ndimage.gaussian_filter(60 * points, 1))


def patterns_on(scene: Array, rng: np.random.Generator) -> Iterator[tuple[str, str, Array]]:
    """Yield a title, the value of `pattern` and the pattern, for a square scene in gray levels."""
    side, (y, x) = len(scene), np.indices(scene.shape, float)
    yield "row offsets", "rows", rng.normal(0, 5, (side, 1)) + 0 * scene
    yield "column gains", "columns", scene * rng.normal(0, 0.05, side)
    pink = fft.idct(rng.standard_normal((side, 4)) / np.sqrt(np.c_[2 : side + 2]), axis=0)
    yield "four amplifiers", "rows", 6 * pink.repeat(side // 4, axis=1) / pink.std()
    jumps = rng.normal(0, 4, (side, 1)) * (rng.random((side, 1)) < 0.5)
    yield "random walk", "rows", np.cumsum(jumps, axis=0) + 0 * scene
    shadows = ndimage.gaussian_filter(rng.standard_normal((2 * side, 2 * side)), (0.8, 40))
    for angle in (0, 20):
        own = ndimage.rotate(shadows, angle, reshape=False)[side // 2 :, side // 2 :][:side, :side]
        yield f"streaks at {angle}°", "streaks", 0.1 * scene * own / own.std()
    cells = rng.normal(0, 8, side) * (rng.random(side) < 0.4)
    radii = np.hypot(y - 0.47 * side, x - 0.55 * side)
    yield "rings", "rings", np.interp(radii, np.arange(side), cells)
    yield "two waves", "periodic", 10 * np.sin(0.5 * x + 0.31 * y) + 4 * np.sin(1.3 * y + 1)


def main() -> None:
    rng = np.random.default_rng(0)
    scenes = {
        "stars": star_field(256, rng),
        "astronaut": 255 * color.rgb2gray(data.astronaut())[::2, ::2],
        "coffee": 255 * color.rgb2gray(data.coffee())[50:306, 150:406],
        "galaxies": 255 * color.rgb2gray(data.hubble_deep_field())[200:456, 200:456],
        "moon": 1.0 * data.moon()[::2, ::2],
        "rocket": 255 * color.rgb2gray(data.rocket())[150:406, 200:456],
    }
    left: dict[str, list[str]] = {"": list(scenes)}
    for scene in scenes.values():
        for title, name, pattern in patterns_on(scene, rng):
            f = np.float32(scene + pattern + rng.normal(0, 4, scene.shape))
            found = pattern_in(np.array([f]), None, name, 0)[0]
            left.setdefault(title, []).append(f"{np.std(pattern - found) / pattern.std():.0%}")
    for title, cells in left.items():
        print(f"{title:16}", *(f"{cell:>10}" for cell in cells))


if __name__ == "__main__":
    apply_overrides(__doc__, lines, geometry, pairs, waves)
    main()
