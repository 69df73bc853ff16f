"""Option types. A method's annotations are its only declaration of what it accepts.

The library, the command line and the workflow's config all check values through `check_options`.
"""

import inspect
import math
import numbers
import re
import types
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np

from algorithms._core.registry import unknown_name
from algorithms._core.result import Restoration
from algorithms._core.types import Array


@dataclass(frozen=True)
class Range:
    """The numbers that an option takes."""

    low: float
    high: float = math.inf
    open_low: bool = False
    odd: bool = False

    def holds(self, value: float) -> bool:
        above = value > self.low if self.open_low else value >= self.low
        fits = above and value <= self.high and math.isfinite(value)
        return fits and (not self.odd or value % 2 == 1)

    def __str__(self) -> str:
        lower = f"above {self.low:g}" if self.open_low else f"of at least {self.low:g}"
        return lower + (f" and at most {self.high:g}" if self.high < math.inf else "")


Positive: TypeAlias = Annotated[float, Range(0, open_low=True)]
NonNegative: TypeAlias = Annotated[float, Range(0)]
Fraction: TypeAlias = Annotated[float, Range(0, 1)]
Strength: TypeAlias = Annotated[float, Range(0, 10)]
Ratio: TypeAlias = Annotated[float, Range(0, 1000, open_low=True)]
Count: TypeAlias = Annotated[int, Range(1)]
Seed: TypeAlias = Annotated[int, Range(0)]
WindowSide: TypeAlias = Annotated[int, Range(3, 255, odd=True)]
Border: TypeAlias = Literal["unknown", "periodic"]
Pattern: TypeAlias = Literal["rows", "columns", "streaks", "periodic", "rings"]
Psf: TypeAlias = Annotated[Array, "psf"]
# A method that has this option takes volumes. It gets the voxel's sides over the shortest one.
Spacing: TypeAlias = Annotated[tuple[float, ...], "spacing"]
# These three are converted to and from the planes' layout.
PerPixel: TypeAlias = Annotated[Array, "per_pixel"]
GivenMask: TypeAlias = Annotated[Array, "mask"]
Callback: TypeAlias = Annotated[Callable[[Array], object], "callback"]
Weight: TypeAlias = NonNegative | PerPixel
# The user gives an earlier result, and the method gets the variables that it ended with.
Start: TypeAlias = Annotated[Any, "start"]
# An amount of intensity. The method gets a number on 0-1, whichever way it was given.
Sigma: TypeAlias = NonNegative | Annotated[float, "level"]
# An intensity in the image's own units. The method gets its place on the 0-1 scale.
Value: TypeAlias = Annotated[float, "value"]

# All these words mean the image's own units.
_OWN_UNITS = re.compile(
    r"\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)"
    r"\s*((gr[ae]y )?levels?|HU|counts?|ADU|DN|units?)\s*",
    re.IGNORECASE,
)

_ROLE_TEXT = {
    "per_pixel": "an array with one value a pixel",
    "level": "one in the image's own units, as in '15 levels' or '35 HU'",
    "value": "a number in the image's own units",
    "mask": "a boolean array",
    "psf": "an array that holds the blur kernel",
    "spacing": "three numbers",
    "callback": "a function",
    "start": "a result of restore",
    "noise_model": "a stated NoiseModel, a result of estimate_noise",
}


@dataclass(frozen=True)
class Option:
    """One keyword of a method: its default and the alternatives of its annotation."""

    name: str
    default: Any
    alternatives: tuple[Any, ...]

    @property
    def role(self) -> str | None:
        """The key of `_ROLE_TEXT` if the option takes such a thing, else None."""
        marks = (_split(alternative)[1] for alternative in self.alternatives)
        return next((mark for mark in marks if isinstance(mark, str)), None)

    @property
    def words(self) -> list[str]:
        """The fixed words that the option takes."""
        literals = (each for each in self.alternatives if typing.get_origin(each) is Literal)
        return [word for each in literals for word in typing.get_args(each)]

    @property
    def expects(self) -> str:
        """What the option takes, in words."""
        return " or ".join(_describe(alternative) for alternative in self.alternatives)

    def check(self, value: Any) -> Any:
        """Return the value as a plain Python one, or raise a ValueError that names the option."""
        if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
            value = value.item()
        for alternative in self.alternatives:
            if _accepts(alternative, value):
                return (
                    value
                    if isinstance(value, str) or _split(alternative)[0] is not float
                    else float(value)
                )
        shown = "an array" if isinstance(value, np.ndarray | list) else repr(value)
        raise ValueError(f"{self.name} must be {self.expects}, not {shown}")


@cache
def options_of(function: Callable[..., Any]) -> dict[str, Option]:
    """Return a method's or detector's own options, without those that all have."""
    function = inspect.unwrap(function)
    options = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY:
            hint = parameter.annotation
            is_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
            alternatives = typing.get_args(hint) if is_union else (hint,)
            options[name] = Option(name, parameter.default, alternatives)
    return options


def check_options(function: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the given options checked; an unknown one is an error that lists the valid ones."""
    options = options_of(function)
    for name in given:
        if name not in options:
            raise UnknownOptionError(unknown_name(f"{function.__name__} option", name, options))
    return {name: options[name].check(value) for name, value in given.items()}


def check_value(name: str, value: Any, annotation: Any) -> Any:
    """Check one argument of a function that is neither a method nor a detector."""
    return Option(name, None, (annotation,)).check(value)


def in_own_units(level: str) -> float:
    """Return the number of a checked level, such as ``"35 HU"``."""
    found = _OWN_UNITS.fullmatch(level)
    assert found is not None
    return float(found[1])


class UnknownOptionError(TypeError, ValueError):
    """A TypeError like any unexpected keyword, and a ValueError like all other bad input here."""


def _split(alternative: Any) -> tuple[Any, Any]:
    if typing.get_origin(alternative) is Annotated:
        base, mark = typing.get_args(alternative)
        return base, mark
    return alternative, None


def _accepts(alternative: Any, value: Any) -> bool:
    base, mark = _split(alternative)
    if mark == "callback":
        return callable(value)
    if mark == "start":
        return isinstance(value, Restoration)
    if mark == "level":
        return isinstance(value, str) and bool(_OWN_UNITS.fullmatch(value))
    if mark == "value":
        return _accepts(float, value)
    if mark == "noise_model":
        return isinstance(value, base)
    if isinstance(mark, str):
        return isinstance(value, list | tuple) or hasattr(value, "__array__")
    if typing.get_origin(base) is Literal:
        return isinstance(value, str | int) and value in typing.get_args(base)
    if base in (int, float):
        kind = numbers.Integral if base is int else numbers.Real
        if isinstance(value, bool) or not isinstance(value, kind):
            return False
        return bool((mark or Range(-math.inf)).holds(float(value)))
    return isinstance(value, base)


def _describe(alternative: Any) -> str:
    base, mark = _split(alternative)
    if isinstance(mark, str):
        return _ROLE_TEXT[mark]
    if typing.get_origin(base) is Literal:
        return " or ".join(map(repr, typing.get_args(base)))
    if base in (int, float):
        noun = "a number" if base is float else "a whole number"
        if mark is None:
            return noun
        return f"{'an odd number' if mark.odd else noun} {mark}"
    return {bool: "true or false", type(None): "None", str: "text"}[base]
