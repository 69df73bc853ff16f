"""What an array's axes mean, and their order in the planes that methods work on."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from algorithms._core.types import Array

ChannelAxis: TypeAlias = int | Literal["auto"] | None

_ORDER = "ICTZYX"
_LETTERS = (
    "T (time or other repeats), Z (depth), C (channels), Y (rows), X (columns) "
    "and I (unrelated images)"
)
# Tifffile calls the channels of one page S, and an axis of unknown meaning Q.
_SYNONYMS = str.maketrans("SQ", "CI")
_DIMENSIONS = {
    **{letter.lower(): letter for letter in "TZCYX"},
    **{"time": "T", "frame": "T", "channel": "C", "band": "C", "row": "Y", "column": "X"},
}


def checked_axes(axes: object) -> str:
    """Return a user's names of axes as capitals of `_ORDER`."""
    if not isinstance(axes, str):
        raise ValueError(f"axes must be text with a letter for each axis, as 'TYX', not {axes!r}")
    names = axes.upper().translate(_SYNONYMS)
    if unknown := [letter for letter in names if letter not in _ORDER]:
        raise ValueError(f"axes {axes!r} has the letter {unknown[0]!r}; valid: {_LETTERS}")
    if repeated := [letter for letter in names if names.count(letter) > 1]:
        raise ValueError(f"axes {axes!r} names {repeated[0]} twice")
    if not {"Y", "X"} <= set(names):
        raise ValueError(f"axes {axes!r} must name the rows and columns, Y and X")
    return names


@dataclass(frozen=True)
class Layout:
    """The name and the length of each axis of an array."""

    names: str
    shape: tuple[int, ...]

    @classmethod
    def of(cls, shape: tuple[int, ...], channel_axis: ChannelAxis, axes: str | None) -> "Layout":
        if axes is None:
            return cls(_by_channel_axis(shape, channel_axis), shape)
        names = checked_axes(axes)
        if len(names) != len(shape):
            raise ValueError(
                f"axes {axes!r} names {len(names)} axes, but the image has the shape {shape}"
            )
        layout = cls(names, shape)
        counted_back = None if layout.channel_axis is None else layout.channel_axis - len(shape)
        if channel_axis not in ("auto", layout.channel_axis, counted_back):
            raise ValueError(f"channel_axis={channel_axis!r} contradicts axes {axes!r}")
        return layout

    @property
    def channel_axis(self) -> int | None:
        return self.names.index("C") if "C" in self.names else None

    def length(self, name: str) -> int:
        return self.shape[self.names.index(name)] if name in self.names else 1

    def only(self, names: str) -> "Layout":
        """Return the layout without any other axes."""
        kept = "".join(name for name in self.names if name in names)
        return Layout(kept, tuple(map(self.length, kept)))

    def in_order(self, array: Array) -> Array:
        """Return a view with the axes in the order of planes."""
        return array.transpose([self.names.index(name) for name in _ORDER if name in self.names])

    def to_planes(self, array: Array) -> Array:
        """Return a view whose first axis holds the channels, even if there is only one."""
        ordered = self.in_order(array)
        return ordered if "C" in self.names else ordered[np.newaxis]

    def from_planes(self, planes: Array) -> Array:
        ordered = [name for name in _ORDER if name in self.names]
        array = planes if "C" in self.names else planes[0]
        return array.transpose([ordered.index(name) for name in self.names])

    def of_companion(self, shape: tuple[int, ...]) -> "Layout | None":
        """Return the layout of a mask or a map, which may be the same along some of the axes."""
        subsets = _ORDER, "ITZYX", "CZYX", "ZYX", "YX"
        return next((own for own in map(self.only, subsets) if own.shape == shape), None)

    def spread(self, array: Array, own: "Layout") -> Array:
        """Return a view that repeats an array along the axes that its `own` layout lacks."""
        return np.broadcast_to(array.reshape([own.length(n) for n in self.names]), self.shape)

    def places(self, names: str) -> Iterator[dict[str, Any]]:
        """Yield every combination of positions along these axes."""
        for position in itertools.product(*(range(self.length(name)) for name in names)):
            yield dict(zip(names, position, strict=True))

    def index(self, place: dict[str, Any]) -> tuple[Any, ...]:
        return tuple(place.get(name, slice(None)) for name in self.names)


def letter_of_label(label: object) -> str:
    """Return the axis that a dimension of this name is, or a question mark."""
    return _DIMENSIONS.get(str(label).lower(), "?")


def axes_of_labels(image: object) -> str | None:
    """Return the axes of an xarray if all its dimensions have the usual names."""
    names = list(map(letter_of_label, getattr(image, "dims", ())))
    is_whole = "?" not in names and {"Y", "X"} <= set(names) and len(set(names)) == len(names)
    return "".join(names) if is_whole else None


def labelled_like(image: Any, result: Array) -> Array:
    """Return the result with the dimensions, coordinates and attributes of an xarray."""
    if not (hasattr(image, "dims") and hasattr(image, "coords")):
        return result
    labelled: Array = image.copy(deep=False, data=result)
    return labelled


def _by_channel_axis(shape: tuple[int, ...], axis: ChannelAxis) -> str:
    count = len(shape)
    if count not in (2, 3, 4):
        raise ValueError(
            f"image must have 2 axes, or more that axes= names, as in 'TZCYX'; its shape is {shape}"
        )
    if axis == "auto" and count == 3 and shape[-1] in (1, 3):
        return "YXC"
    if axis == "auto" or axis is None:
        if count > 2 + (axis is None):
            raise ValueError(
                f"image of shape {shape} is neither gray nor colour; name its axes, as in "
                f"axes='{'TZYX'[-count:]}' or '{'TYXC' if count == 4 else 'TYX'}', or say which "
                "holds the channels with channel_axis="
            )
        return "ZYX"[-count:]
    if not isinstance(axis, int | np.integer) or count == 2 or not -count <= axis < count:
        raise ValueError(f"channel_axis={axis!r} does not fit an image of shape {shape}")
    spatial, at = "ZYX"[1 - count :], int(axis) % count
    return f"{spatial[:at]}C{spatial[at:]}"
