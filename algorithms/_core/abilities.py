"""What a method can do. Its options say most of it, and `declare` adds what they cannot."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from algorithms._core.options import options_of
from algorithms._core.registry import METHODS

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Options = Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Abilities:
    """By default a method with a ``mask`` option fills NaN, and one with ``spacing`` takes volumes.

    Attributes
    ----------
    fills_gaps_only_with : tuple of str
        Options of which one must be given before NaN is taken as missing.
    takes_series : bool
        Whether it restores frames together. Its planes then have them on their second axis.
    ignores_wild_values : bool
        Whether it sets them aside, so that they should not decide the 0-1 scale.
    bytes_per_voxel : int
        The peak memory for each sample of a slab, with the slab's pages and results. The default
        suits the most demanding method.
    """

    fills_gaps_only_with: tuple[str, ...] = ()
    takes_series: bool = False
    ignores_wild_values: bool = False
    bytes_per_voxel: int = 165


@dataclass(frozen=True)
class InputFacts:
    """What the planes do not show. A method gets it if its second parameter is named ``facts``."""

    is_series: bool = False
    zero: float = 0.0  # Where the value 0 of the image's own units lies on the planes' scale.
    is_complex: bool = False


PLAIN_IMAGE = InputFacts()


def rounded_up(zero: float) -> float:
    """Return a floor that the way back to the image's units cannot round to below 0."""
    return zero + 1e-6 * abs(zero)


def declare(abilities: Abilities) -> Callable[[_Function], _Function]:
    """Attach abilities to a function of planes. This decorator goes below `@method`."""

    def attach(function: _Function) -> _Function:
        vars(function)["_abilities"] = abilities
        return function

    return attach


def abilities_of(function: Callable[..., Any]) -> Abilities:
    return getattr(function, "_abilities", Abilities())


def fills_gaps(function: Callable[..., Any], options: _Options) -> bool:
    """Whether a method with these options takes NaN as missing."""
    needed = abilities_of(function).fills_gaps_only_with
    given = any(options.get(name) is not None for name in needed)
    return "mask" in options_of(function) and (given or not needed)


def check_fills_gaps(function: Callable[..., Any], options: _Options, gaps: int) -> None:
    if gaps and not fills_gaps(function, options):
        raise ValueError(
            f"{function.__name__} cannot handle the image's {gaps} NaN or infinite values; the "
            f"methods that fill them are {_methods_that(lambda each: fills_gaps(each, {}))}"
        )


def check_takes_volumes(function: Callable[..., Any]) -> None:
    if not _takes_volumes(function):
        able = _methods_that(_takes_volumes)
        raise ValueError(f"{function.__name__} takes no volumes; the methods that do are {able}")


def _takes_volumes(function: Callable[..., Any]) -> bool:
    return "spacing" in options_of(function)


def _methods_that(can: Callable[[Callable[..., Any]], bool]) -> str:
    return ", ".join(name for name, function in METHODS.items() if can(function))
