"""Compare the two halves of `auto` under a blur with their blend, on simulated counts."""

import warnings
from unittest.mock import patch

import numpy as np
from scipy import ndimage
from skimage import color, data

from algorithms import psf, restore
from algorithms.blind import sparse_light
from tuning.overrides import apply_overrides
from tuning.phantoms import filaments


def main() -> None:
    rng, kernel, shape = np.random.default_rng(1), psf.gaussian(1.6), (192, 192)
    scenes = {
        "coins": data.coins()[:192, :192] / 255,
        "phantom": data.shepp_logan_phantom()[::2, ::2],
        "galaxies": color.rgb2gray(data.hubble_deep_field())[200:392, 200:392],
        "filaments": 0.01 + 2 * filaments(shape, rng),
        "points": 0.01 + 8 * (rng.random(shape) < 0.004) * rng.random(shape) ** 3,
    }
    ranges = {"patches": (-2, -1), "Richardson-Lucy": (2, 3), "blend": sparse_light.CONCENTRATION}
    for name, scene in scenes.items():
        for peak in (30, 1000):
            f, errors = rng.poisson(ndimage.convolve(peak * scene, kernel)), []
            for title, limits in ranges.items():
                with patch.object(sparse_light, "CONCENTRATION", limits):
                    result = restore(f, psf=kernel)
                errors.append(f"{title} {np.sqrt(np.mean((result.image - peak * scene) ** 2)):.3g}")
            print(f"{name} at {peak}, sparse {result.parameters['sparse']:.2f}: RMSE of", *errors)


if __name__ == "__main__":
    apply_overrides(__doc__, sparse_light)
    warnings.simplefilter("ignore")
    main()
