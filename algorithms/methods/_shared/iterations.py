"""The outer loop of the methods that watch the relative change of their image."""

from collections.abc import Iterator
from typing import Any

from algorithms._core.result import Restoration
from algorithms._core.types import Planes


class Iterations:
    """Counts from 1 until the recorded change is at most `tol`, or to `cap` without a `tol`."""

    def __init__(self, cap: int, tol: float | None = None, at_least: int = 1) -> None:
        self._cap, self._tol, self._at_least = cap, tol, at_least
        self._history: list[dict[str, float]] = []
        self._settled = False

    def __iter__(self) -> Iterator[int]:
        for k in range(1, self._cap + 1):
            yield k
            if self._settled:
                return

    def record(self, change: float) -> None:
        k = len(self._history) + 1
        self._history.append({"iteration": k, "change": change})
        self._settled = self._tol is not None and change <= self._tol and k >= self._at_least

    def result(self, image: Planes, **fields: Any) -> Restoration:
        return Restoration(
            image,
            iterations=len(self._history),
            converged=self._settled or self._tol is None,
            history=self._history,
            **fields,
        )
