"""Pages that need not all be in memory at once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

import numpy as np

from algorithms._core.atomic import scratch_beside
from algorithms._core.types import Array
from algorithms.pages.large import stored_samples
from algorithms.pages.page import Page, write_samples

Pages: TypeAlias = Sequence[Page]
# Where an array lies in the scratch file, with its shape and type.
_Place: TypeAlias = tuple[int, tuple[int, ...], np.dtype[Any]]


class PageCache(Sequence[Page]):
    """Keeps `budget` bytes of samples in memory, and the rest in a hidden file beside `path`."""

    def __init__(self, path: Path, budget: float, cleanup: ExitStack) -> None:
        self._path, self._budget, self._cleanup = path, budget, cleanup
        self._pages: dict[int, Page] = {}
        self._places: dict[int, dict[str, _Place]] = {}
        self._file: BinaryIO | None = None

    def __len__(self) -> int:
        return len(self._pages)

    def __iter__(self) -> Iterator[Page]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: Any) -> Page:  # type: ignore[override]
        places = self._places.get(index, {}).items()
        arrays: dict[str, Any] = {name: self._load(*place) for name, place in places}
        return replace(self._pages[index], **arrays)

    def __setitem__(self, index: int, page: Page) -> None:
        arrays = {"pixels": page.pixels} | ({} if page.alpha is None else {"alpha": page.alpha})
        self._budget -= sum(array.nbytes for array in arrays.values())
        if self._budget < 0:
            self._places[index] = {name: self._store(array) for name, array in arrays.items()}
            page = replace(page, pixels=np.empty(0), alpha=None)
        self._pages[index] = page

    def extend(self, pages: Iterable[Page]) -> "PageCache":
        for page in pages:
            self[len(self)] = page
        return self

    def _store(self, array: Array) -> _Place:
        self._file = self._file or self._cleanup.enter_context(scratch_beside(self._path))
        place = self._file.seek(0, 2), array.shape, array.dtype
        write_samples(self._file, array, array.dtype)
        return place

    def _load(self, start: int, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
        assert self._file is not None
        return stored_samples(self._file, start, shape, dtype)


class _Mapped(Sequence[Page]):
    def __init__(self, change: Callable[[Any], Page], pages: Sequence[Any]) -> None:
        self._change, self._pages = change, pages

    def __len__(self) -> int:
        return len(self._pages)

    def __iter__(self) -> Iterator[Page]:
        return map(self._change, self._pages)

    def __getitem__(self, index: Any) -> Page:  # type: ignore[override]
        return self._change(self._pages[index])


def reordered(pages: Pages, numbers: Sequence[int]) -> Pages:
    return _Mapped(pages.__getitem__, numbers)


def mapped(change: Callable[[Page], Page], pages: Pages) -> Pages:
    """Return the changed pages. Those of a cache are changed anew whenever they are asked for."""
    return list(map(change, pages)) if isinstance(pages, list) else _Mapped(change, pages)
