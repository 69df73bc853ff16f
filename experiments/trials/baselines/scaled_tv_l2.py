"""`tv_l2` with a weight in proportion to the noise."""

from algorithms import tv_l2
from algorithms._core.options import NonNegative
from algorithms._core.types import Array


def scaled_tv_l2(image: Array, *, sigma: NonNegative = 0.1, factor: NonNegative = 0.8) -> Array:
    # Coupled channels share one gradient norm, which grows with the root of their number.
    channels = image.shape[2] if image.ndim == 3 else 1
    return tv_l2(image, weight=factor * sigma * channels**0.5, data_range=1)
