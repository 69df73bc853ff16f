"""The axes and voxel size of a test image, which may be a volume or a series."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from algorithms._core.axes import Layout
from algorithms._core.types import Array

# A study holds its arrays in this order, so that each ends in a gray or a colour image.
ORDER = "ITZYXC"
_PLACES = {"I": "image", "T": "frame", "Z": "slice"}


def in_order(axes: str) -> str:
    return "".join(name for name in ORDER if name in axes)


@dataclass(frozen=True)
class Geometry:
    """What the config says about an image's file. Without axes, the image is gray or colour."""

    stored_axes: str = ""
    stored_spacing: tuple[float, ...] | None = None

    def as_array(self) -> Array:
        return np.array(json.dumps([self.stored_axes, self.stored_spacing]))

    @classmethod
    def from_array(cls, stored: Array) -> "Geometry":
        axes, spacing = json.loads(str(stored))
        return cls(axes, spacing and tuple(spacing))

    @property
    def axes(self) -> str | None:
        """The axes of the arrays in a study."""
        return in_order(self.stored_axes) or None

    @property
    def spacing(self) -> tuple[float, ...] | None:
        """A voxel's depth, height and width."""
        sides = self.stored_spacing
        return sides and tuple(sides[k] for k in self._order_of("ZYX"))

    @property
    def is_volume(self) -> bool:
        return "Z" in self.stored_axes

    @property
    def leading(self) -> str:
        """The axes before the rows."""
        return (self.axes or "").partition("Y")[0]

    def arranged(self, stored: Array) -> Array:
        """Return a file's array with its axes in the study's order."""
        return (
            np.ascontiguousarray(stored.transpose(self._order_of(ORDER))) if self.axes else stored
        )

    def arranged_kernel(self, kernel: Array) -> Array:
        """Do the same for a kernel, whose axes are in the order of the image's file."""
        return kernel.transpose(self._order_of("ZYX"[-kernel.ndim :])) if self.axes else kernel

    def _order_of(self, names: str) -> list[int]:
        own = [name for name in self.stored_axes if name in names]
        return [own.index(name) for name in names if name in own]

    def layout(self, shape: Sequence[int]) -> Layout:
        return Layout(self.axes or "YXC"[: len(shape)], tuple(shape))

    def image_shape(self, shape: Sequence[int]) -> list[int]:
        """Return the rows, the columns and any channels."""
        return list(shape[len(self.leading) :])

    def images(self, array: Array) -> Array:
        """Return all the frames and slices along one first axis."""
        return array.reshape(-1, *self.image_shape(array.shape))

    def planes(self, array: Array) -> Iterator[Array]:
        """Yield each channel of each frame and slice."""
        for image in self.images(array):
            yield from np.moveaxis(np.atleast_3d(image), 2, 0)

    def window(self, rows: slice, columns: slice) -> tuple[Any, ...]:
        """Return the index of the same patch in every frame and slice."""
        return *[slice(None)] * len(self.leading), rows, columns

    def shown(self, array: Array) -> Array:
        """Return the middle frame and slice, in gray or with up to three channels as colours."""
        image = array[tuple(n // 2 for n in array.shape[: len(self.leading)])]
        if image.ndim == 2 or image.shape[2] == 1:
            return image.reshape(image.shape[:2])
        return np.pad(image[..., :3], ((0, 0), (0, 0), (0, max(3 - image.shape[2], 0))))

    def what_is_shown(self, shape: Sequence[int]) -> str:
        """Say what `shown` picks, as in ``slice 9 of 16``, unless that is all there is."""
        lengths = zip(self.leading, shape, strict=False)
        parts = [f"{_PLACES[name]} {n // 2 + 1} of {n}" for name, n in lengths]
        channels = self.layout(shape).length("C")
        return ", ".join(parts + [f"channels 1 to 3 of {channels}"] * (channels > 3))


FLAT = Geometry()
