"""What to do with a file."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from algorithms._core.types import Array
from algorithms.batch.slab import history_of
from algorithms.pages.geometry import PageAxes
from algorithms.pages.page import Page


@dataclass(frozen=True)
class Job:
    """A method with its options. `white` is the user's, in the file's units; `memory` is bytes."""

    method: str
    options: dict[str, Any]
    white: float | None = None
    volume: bool = False
    memory: float = math.inf
    is_strict: bool = False  # Whether it is an error if even the thinnest slab needs more.
    mask_of: Callable[[int, Page], Array] | None = None
    dtype: np.dtype[Any] | None = None  # Of the results, which then hold the real values.
    axes: PageAxes | None = None
    crops_kernel: bool = False  # Whether the kernel's size was no choice of the user's.

    def history(self, options: dict[str, Any]) -> str:
        common = {"data_range": self.white, "volume": self.volume or None, "dtype": self.dtype}
        return history_of(self.method, options | common | {"axes": self.axes})
