"""What a method returns."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, ClassVar

from algorithms._core.types import Array

_NUMBER = re.compile(r"(?<![\w=.])-?\d[\d,]*(\.\d+)?(e[-+]?\d+)?")
# Their layout is private, so a stored result must not depend on it.
_UNSTORED = "_source", "_variables"
_SPAN = re.compile(r"(`[^`]*`)")


class ConvergenceWarning(UserWarning):
    """A method stopped at its iteration cap before it met its stop rule."""


class RestorationWarning(UserWarning):
    """A method doubts its result. The message names the option that settles the doubt."""


def kind_of_warning(message: str) -> str:
    """Drop the figures, but for those of an option: opposite advice is another warning."""
    parts = _SPAN.split(message)
    return "".join(part if k % 2 else _NUMBER.sub("#", part) for k, part in enumerate(parts))


@dataclass
class Restoration:
    """A restored image and how it came about. A notebook shows it beside its input.

    Attributes
    ----------
    image : ndarray
        The result as floats, in the input's shape and units, neither rounded nor clipped.
    mask : ndarray of bool or None
        The samples treated as impulses, if the method uses a mask.
    parameters : dict
        The options in force and the values that the method chose, on the 0-1 scale. Only
        ``gain``, the levels that one photon adds, and ``background`` are in the input's units.
    iterations : int
        Outer iterations run.
    converged : bool
        False if the iteration cap came before the stop rule was met.
    gap : float or None
        The relative duality gap, an upper bound on the relative objective error.
    history : list of dict
        One named record for each iteration or convergence check.
    data_range : (float, float)
        The input's values that the 0 and the 1 of the inner scale stand for.
    times : dict
        Seconds by stage, and ``"total"``.
    stages : dict
        Intermediate images by name, in the form of `image`.
    warnings : list of str
        What the method doubts. Each is also issued as a `RestorationWarning`.
    """

    image: Array
    mask: Array | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    iterations: int = 0
    converged: bool = True
    gap: float | None = None
    history: list[dict[str, float]] = field(default_factory=list, repr=False)
    times: dict[str, float] = field(default_factory=dict)
    stages: dict[str, Array] = field(default_factory=dict, repr=False)
    data_range: tuple[float, float] = (0.0, 1.0)
    warnings: list[str] = field(default_factory=list)

    # The solver's variables for each part of the image, from which `start=` continues.
    _variables: ClassVar[tuple[Any, ...]] = ()

    def _with_variables(self, *variables: Any) -> "Restoration":
        vars(self)["_variables"] = variables
        return self

    def _remember(self, source: Array, axes: str) -> None:
        """Keep what a notebook shows. These are no fields, so `asdict` and `==` ignore them."""
        vars(self).update(_source=source, _axes=axes)

    def _repr_html_(self) -> str:
        # Loaded by name, as methods are, so that no study's hash depends on the page's code.
        notebook = import_module(f"{__name__.partition('.')[0]}.report.notebook")
        return str(notebook.as_html(self))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _UNSTORED}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"warnings": []} | state)  # Earlier releases' pickles have none.


@contextmanager
def timed(times: dict[str, float], stage: str) -> Iterator[None]:
    """Add the block's duration to ``times[stage]``."""
    start = time.perf_counter()
    yield
    times[stage] = times.get(stage, 0.0) + time.perf_counter() - start
