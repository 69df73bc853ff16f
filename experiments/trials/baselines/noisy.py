"""No restoration at all."""

from algorithms._core.types import Array


def noisy(image: Array) -> Array:
    return image
