"""The model of config.yaml. docs/configuration.md describes every key."""

import itertools
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from algorithms._core.registry import unknown_name
from experiments.config.errors import UserError
from experiments.config.files import merge, read_config, typed
from experiments.config.settings import LEVELS_OF_KIND, Setting

Item = TypeVar("Item")


def _a_share(density: float) -> float:
    if 1 < density <= 100:
        raise ValueError(
            f"a density is a share from 0 to 1: for {density:g} % write {density / 100:g}"
        )
    if not 0 <= density <= 1:
        raise ValueError(f"a density is a share from 0 to 1, not {density:g}")
    return density


def _distinct(items: list[Item]) -> list[Item]:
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


def _a_name(name: str) -> str:
    if not name.strip() or not name.isprintable():
        raise ValueError("a name must be one line of visible text")
    return name


Some = Annotated[list[Item], BeforeValidator(_as_list), AfterValidator(_distinct)]
Named = Annotated[
    dict[Annotated[str, AfterValidator(_a_name)], Item], BeforeValidator(_switched_on)
]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Count = Annotated[int, Field(strict=True, ge=1)]
Kind = Literal["impulse", "gaussian", "mixed", "mixed_unclipped", "poisson_gaussian"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(unknown_name("key", key, cls.model_fields))
        return given


class NoiseGrid(Section):
    kind: Kind
    density: Some[Annotated[Number, AfterValidator(_a_share)]] = []
    sigma: Some[Annotated[Number, Field(ge=0)]] = []
    peak: Some[Annotated[Number, Field(gt=0, le=1e12)]] = []

    @model_validator(mode="after")
    def _has_its_levels(self) -> Self:
        for name in ("density", "sigma", "peak"):
            needed = name in LEVELS_OF_KIND[self.kind]
            if needed != bool(getattr(self, name)):
                raise ValueError(f"{self.kind} noise {'needs a' if needed else 'has no'} {name}")
        return self

    def settings(self) -> list[Setting]:
        names = LEVELS_OF_KIND[self.kind]
        grid = itertools.product(*(getattr(self, name) for name in names))
        return [Setting(self.kind, dict(zip(names, levels, strict=True))) for levels in grid]


class MethodSettings(Section):
    options: dict[str, Any] = {}
    told: Some[Literal["sigma", "density", "peak", "mask", "clean"]] = []
    noise: Some[Kind] = []
    note: str = ""


class Entry(MethodSettings):
    method: str | None = None
    sweep: dict[str, Annotated[Some[Any], Field(min_length=1)]] = {}
    pictures: bool = False


class Study(Section):
    images: Some[str]
    noise: Annotated[Some[NoiseGrid], Field(min_length=1)]
    trials: Count
    measure: Literal["quality", "progress", "detection"] = "quality"
    clip: bool = False
    methods: Named[Entry]

    @model_validator(mode="after")
    def _distinct_settings(self) -> Self:
        _distinct([setting.label for setting in self.settings()])
        return self

    def settings(self) -> list[Setting]:
        return [setting for grid in self.noise for setting in grid.settings()]


class UserFunction(MethodSettings):
    function: str
    tables: Some[str] = []


class UserImages(Section):
    folder: str
    tables: Some[str] = []


class Custom(Section):
    methods: Named[UserFunction]
    detectors: Named[UserFunction]
    images: Named[UserImages]


class Images(Section):
    folder: str | None
    download: bool
    mirror: str | None


class QuickRun(Section):
    output: str
    crop: Annotated[int, Field(strict=True, ge=32)]
    trials: Count


class Config(Section):
    seed: Annotated[int, Field(strict=True, ge=0)]
    output: str
    quick: bool
    quick_run: QuickRun
    images: Images
    custom: Custom
    studies: Named[Study]


def load_config(defaults: Path, overrides: dict[str, Any]) -> Config:
    """Merge the defaults, the working folder's config.yaml and Snakemake's config; check all."""
    merged, local = read_config(defaults), Path("config.yaml")
    known = list(merged.get("studies") or ())
    if local.is_file() and not local.samefile(defaults):
        merged = merge(merged, read_config(local))
    merged = merge(merged, typed(overrides))
    for name in merged["studies"] if isinstance(merged.get("studies"), dict) else ():
        if name not in known:
            raise UserError(f"config key studies: {unknown_name('study', name, known)}")
    try:
        return Config.model_validate(merged)
    except ValidationError as error:
        raise UserError("\n".join(map(_explain, error.errors()))) from None


def _explain(problem: Any) -> str:
    key = ".".join(part for part in problem["loc"] if isinstance(part, str))
    message = problem["msg"].removeprefix("Value error, ")
    if problem["type"] not in ("value_error", "missing"):
        message += f", not {problem['input']!r}"
    return f"config key {key}: {message}" if key else f"config: {message}"
