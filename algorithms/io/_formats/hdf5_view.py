"""A data set of HDF5 as its attributes describe it: the order of its axes, and its sign."""

import json
import re
from contextlib import suppress
from typing import Any

import h5py
import numpy as np

from algorithms._core.axes import letter_of_label
from algorithms._core.types import Array

_MOST_UNNAMED_CHANNELS = 4
BIG_DATA_VIEWER = r"/t\d+/s\d+/\d+/cells"  # It stores unsigned samples as signed ones.


class View:
    """The samples with a page's axes last: rows, columns, and channels if they are interleaved.

    `names` has a letter of `algorithms._core.axes` for each axis, or Q if its meaning is unknown.
    """

    def __init__(self, image: h5py.Dataset) -> None:
        self._image, stated = image, _stated_axes(image)
        self.is_named = "Y" in stated and "X" in stated
        if self.is_named:
            page = [stated.index(name) for name in "YX" + "C" * stated.endswith("C")]
        else:
            has_channels = stated.endswith("C") or (
                stated.endswith("Q") and image.shape[-1] <= _MOST_UNNAMED_CHANNELS
            )
            page = list(range(image.ndim))[-2 - has_channels :]
        self._order = [k for k in range(image.ndim) if k not in page] + page
        self.page_axes, self.names = len(page), "".join(stated[k] for k in self._order)
        self.shape, self.chunks = (
            tuple(each[k] for k in self._order)
            for each in (image.shape, image.chunks or (1,) * image.ndim)
        )
        self.dtype: np.dtype[Any] = image.dtype
        is_unsigned = text_of(image.attrs.get("_Unsigned")).lower() == "true"  # As netCDF has it.
        if is_unsigned or re.fullmatch(BIG_DATA_VIEWER, image.name):
            self.dtype = np.dtype(image.dtype.str.replace("i", "u"))

    def __getitem__(self, box: tuple[slice, ...]) -> Array:
        return np.asarray(self._image[self._stored(box)]).view(self.dtype).transpose(self._order)

    def __setitem__(self, box: tuple[slice, ...], samples: Array) -> None:
        turned = np.ascontiguousarray(samples.transpose(np.argsort(self._order)), self.dtype)
        self._image[self._stored(box)] = turned.view(self._image.dtype)

    def numbers(self, attribute: str) -> list[float]:
        """Return the values of an attribute, if they are numbers."""
        values = np.ravel(self._image.attrs.get(attribute, []))
        values = values.astype(self.dtype) if values.dtype == self._image.dtype else values
        return list(map(float, values)) if values.dtype.kind in "uif" else []

    def _stored(self, box: tuple[slice, ...]) -> tuple[slice, ...]:
        return tuple(box[k] for k in np.argsort(self._order))


def text_of(value: Any) -> str:
    value = value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value or "")


def _stated_axes(image: h5py.Dataset) -> str:
    """The labels of the dimensions name them, or else the `axistags` of ilastik and VIGRA."""
    labels = [axis.label for axis in image.dims]
    with suppress(ValueError, LookupError, TypeError):
        keys = [tag["key"] for tag in json.loads(text_of(image.attrs["axistags"]))["axes"]]
        labels = keys if len(keys) == image.ndim and not any(labels) else labels
    letters = list(map(letter_of_label, labels))
    return "".join(n if n != "?" and letters.count(n) == 1 else "Q" for n in letters)
