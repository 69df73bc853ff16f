"""The axes of a file's pages: which are slices, frames or channels, and how far apart they lie."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from algorithms._core.axes import checked_axes
from algorithms._core.types import Array
from algorithms.pages.calibration import Calibration


@dataclass(frozen=True, eq=False)
class Block:
    """The numbers of the pages of one array, and its voxel size if the file gives one.

    `names` has a letter of `algorithms._core.axes` for each axis, or Q if its meaning is unknown.
    """

    numbers: Array
    names: str
    spacing: tuple[float, ...] | None = None
    calibration: Calibration = field(default_factory=Calibration)

    def length(self, name: str) -> int:
        return math.prod(
            n for n, own in zip(self.numbers.shape, self.names, strict=True) if own == name
        )

    def as_volume(self) -> "Block":
        """Take the last axis of unknown meaning for Z, unless there is one."""
        lengths = enumerate(zip(self.names, self.numbers.shape, strict=True))
        unknown = [k for k, (name, n) in lengths if name == "Q" and n > 1]
        if "Z" in self.names or not unknown:
            return self
        return replace(self, names=f"{self.names[: unknown[-1]]}Z{self.names[unknown[-1] + 1 :]}")

    def tables(self, together: str) -> Array:
        """Return tables of frames by slices. Of T and Z, only the axes `together` have a length."""
        used = [self.names.index(name) for name in "TZ" if name in together and name in self.names]
        shape = [self.length(name) if name in together else 1 for name in "TZ"]
        return np.moveaxis(self.numbers, used, range(-len(used), 0)).reshape(-1, *shape)


@dataclass(frozen=True)
class PageAxes:
    """A user's names for the axes of a file, such as TZYX, or T10Z6YX with lengths."""

    text: str

    def __post_init__(self) -> None:
        if not isinstance(self.text, str) or not re.fullmatch(
            r"([^\dXY]([1-9]\d{0,8})?|[XY])+", self.text
        ):
            raise ValueError(f"axes must be letters such as TYX or TZ6YX, not {self.text!r}")
        checked_axes(re.sub(r"\d", "", self.text))

    def __str__(self) -> str:
        return self.text

    @property
    def names(self) -> str:
        return checked_axes(re.sub(r"\d", "", self.text))

    def of(self, block: Block, has_channels: bool, is_transposed: bool) -> Block:
        """Return the block with these names."""
        sizes = [int(n) if n else None for n in re.findall(r"\D(\d*)", self.text)]
        axes = dict(zip(self.names, sizes, strict=True))
        if has_channels:
            axes.pop("C", None)
        if is_transposed and "".join(axes).startswith("XY"):
            axes = dict(reversed(axes.items()))
        if not "".join(axes).endswith("YX"):
            raise ValueError(
                f"--axes {self.text} does not end in YX, but each page of the file is one "
                f"{'colour' if has_channels else 'gray'} image"
            )
        names, lengths, own = "".join(axes)[:-2], list(axes.values())[:-2], block.numbers
        shapes = [own.shape, own.squeeze().shape] + [(own.size,)] * (names == "I")
        if any(lengths) and lengths.count(None) < 2:
            rest = own.size // math.prod(n or 1 for n in lengths)
            shapes = [tuple(n or rest for n in lengths)]
        for shape in shapes:
            if len(shape) == len(names) and math.prod(shape) == own.size:
                return replace(block, numbers=own.reshape(shape), names=names)
        found = "×".join(map(str, own.squeeze().shape or (1,)))
        hint = "; give lengths too, as in TZ6YX" * (
            len(names) > own.squeeze().ndim > 0 and not any(lengths)
        )
        raise ValueError(f"--axes {self.text} does not fit its {found} page(s){hint}")


def block_of(
    shape: Sequence[int], names: str = "", spacing: Sequence[Any] = (), first: int = 0
) -> Block:
    """Number pages from `first`. `names` are those of the last axes, and the others are unknown."""
    numbers = first + np.arange(math.prod(shape)).reshape(shape)
    return Block(
        numbers,
        names.rjust(len(shape), "Q")[max(len(names) - len(shape), 0) :],
        as_spacing(spacing),
    )


def calibrated(
    shape: Sequence[int], names: str, known: Calibration, first: int = 0, sides: Sequence[Any] = ()
) -> Block:
    """Like `block_of`. Without a size in known units, a voxel has the proportions of `sides`."""
    measured = [known.steps.get(name) for name in "ZYX"]
    block = block_of(shape, names, measured if all(measured) else sides, first)
    return replace(block, calibration=known)


def as_spacing(sides: Sequence[Any]) -> tuple[float, ...] | None:
    """Return a header's sides of a voxel, unless one is absent or is no length."""
    try:
        lengths = tuple(abs(float(side)) for side in sides)
    except (TypeError, ValueError):
        return None
    return lengths if len(lengths) == 3 and all(0 < n < math.inf for n in lengths) else None
