"""BM3D (Dabov, Foi, Katkovnik and Egiazarian 2007), through its authors' package.

Tampere University licenses that package for non-commercial use only.
"""

import numpy as np

from algorithms._core.options import Fraction, Positive
from algorithms._core.types import Array
from experiments.config.errors import UserError


def bm3d(image: Array, *, sigma: Fraction, factor: Positive = 1.0) -> Array:
    """Run both stages with the default profile, for a deviation of `factor` times `sigma`."""
    import bm3d as package

    if image.shape[2:] not in ((), (3,)):
        raise UserError(f"bm3d takes gray and colour images, not {image.shape[2]} channels")
    profile = package.BM3DProfile()
    profile.num_threads = 1  # With more, the result varies from run to run.
    denoise = package.bm3d_rgb if image.ndim == 3 else package.bm3d
    return np.asarray(denoise(image, factor * sigma, profile))
