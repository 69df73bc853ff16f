"""`tv_l2` with a weight in proportion to the noise."""

from algorithms import tv_l2
from algorithms._core.options import NonNegative
from algorithms._core.types import Array
from experiments.data.geometry import FLAT, Geometry


def scaled_tv_l2(
    image: Array, geometry: Geometry = FLAT, *, sigma: NonNegative = 0.1, factor: NonNegative = 0.8
) -> Array:
    # Coupled channels share one gradient norm, which grows with the root of their number.
    channels = geometry.layout(image.shape).length("C")
    weight = factor * sigma * channels**0.5
    return tv_l2(image, weight=weight, spacing=geometry.spacing, data_range=1, axes=geometry.axes)
