"""No restoration at all."""

from algorithms._types import Array


def noisy(image: Array) -> Array:
    return image
