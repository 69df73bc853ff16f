"""The least that a denoiser should achieve."""

import numpy as np
from scipy import ndimage

from algorithms._core.options import GivenMask
from algorithms._core.result import Restoration
from algorithms._core.types import Array
from experiments.data.geometry import FLAT, Geometry

_WIDTHS = [0.0, *np.geomspace(0.25, 8, 31).tolist()]


def best_blur(
    image: Array, geometry: Geometry = FLAT, *, clean: GivenMask | None = None
) -> Restoration:
    """Search for the Gaussian blur of least true error, which may be none at all.

    One width serves all frames. In a volume it is the same length along every axis.
    """
    axes = [k for k, name in enumerate(geometry.layout(image.shape).names) if name in "ZYX"]
    sides = np.array(geometry.spacing or [1.0] * len(axes))
    samples, truth = image.astype(float), image if clean is None else clean

    def blurred(width: float) -> Array:
        return np.asarray(ndimage.gaussian_filter(samples, width * sides.min() / sides, axes=axes))

    width = min(_WIDTHS, key=lambda width: np.mean(np.square(blurred(width) - truth)))
    return Restoration(blurred(width), parameters={"width": width})
