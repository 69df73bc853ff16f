"""No restoration at all."""

from algorithms._core.types import Array
from experiments.data.geometry import FLAT, Geometry


def noisy(image: Array, geometry: Geometry = FLAT) -> Array:
    return image
