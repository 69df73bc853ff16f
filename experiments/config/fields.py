"""The types of value that config.yaml has in many places."""

import datetime
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from algorithms._core.axes import checked_axes
from algorithms._core.registry import unknown_name
from experiments.config.files import typed

Item = TypeVar("Item")


def a_share(density: float) -> float:
    if 1 < density <= 100:
        raise ValueError(
            f"a density is a share from 0 to 1: for {density:g} % write {density / 100:g}"
        )
    if not 0 <= density <= 1:
        raise ValueError(f"a density is a share from 0 to 1, not {density:g}")
    return density


def distinct(items: list[Item]) -> list[Item]:
    for position, item in enumerate(items):
        if item in items[:position]:
            raise ValueError(f"{item!r} is listed twice")
    return items


def _as_list(value: Any) -> Any:
    return [] if value is None else value if isinstance(value, list) else [value]


def _switched_on(entries: Any) -> Any:
    """Drop the entries set to false, and read an empty one as all defaults."""
    if not isinstance(entries, dict | None):
        return entries
    return {k: {} if v is None else v for k, v in (entries or {}).items() if v is not False}


def _as_text(value: Any) -> Any:
    """YAML reads 2026 as a number and 2026-12-20 as a date."""
    return str(value) if type(value) in (int, float, datetime.date) else value


def _a_name(name: str) -> str:
    if not name.strip() or not name.isprintable():
        raise ValueError("a name must be one line of visible text")
    return name


Some = Annotated[list[Item], BeforeValidator(_as_list), AfterValidator(distinct)]
Named = Annotated[
    dict[Annotated[str, AfterValidator(_a_name)], Item], BeforeValidator(_switched_on)
]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False), BeforeValidator(typed)]
Whole = Annotated[int, Field(strict=True, ge=0), BeforeValidator(typed)]
Count = Annotated[int, Field(strict=True, ge=1), BeforeValidator(typed)]
Text = Annotated[str, BeforeValidator(_as_text)]
Axes = Annotated[str, BeforeValidator(checked_axes)]
Note = Annotated[Text, BeforeValidator(lambda text: "" if text is None else text)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(unknown_name("key", key, cls.model_fields))
        return given
