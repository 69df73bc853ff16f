"""The model of a study: images, a grid of noise settings, methods and metrics."""

import itertools
import math
import re
from collections import Counter
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    StrictBool,
    Tag,
    model_validator,
)

from experiments.config.fields import (
    Axes,
    Count,
    Named,
    Note,
    Number,
    Section,
    Some,
    Text,
    Whole,
    a_share,
    distinct,
)
from experiments.config.settings import LEVELS_OF_KIND, Setting


def _a_blur(name: str) -> str:
    if name.split() != [name] or "=" in name:
        raise ValueError(f"a blur is one word without '=', such as gaussian:1.5, not {name!r}")
    return name


class BuiltInGrid(Section):
    kind: str
    density: Some[Annotated[Number, AfterValidator(a_share)]] = []
    sigma: Some[Annotated[Number, Field(ge=0)]] = []
    peak: Some[Annotated[Number, Field(gt=0, le=1e12)]] = []
    blur: Some[Annotated[str, AfterValidator(_a_blur)]] = []
    darkest: Annotated[Number, Field(ge=0)] | None = None

    @model_validator(mode="after")
    def _has_its_levels(self) -> Self:
        for name in ("density", "sigma", "peak"):
            needed = name in LEVELS_OF_KIND[self.kind]
            if needed != bool(getattr(self, name)):
                raise ValueError(f"{self.kind} noise {'needs a' if needed else 'has no'} {name}")
        if self.blur and self.kind == "real":
            raise ValueError("real noise has no blur")
        if self.darkest is not None and self.darkest >= min(self.peak, default=0):
            raise ValueError("darkest is a count of poisson_gaussian noise, below its peak")
        return self

    def levels(self) -> dict[str, list[Any]]:
        names = ("blur",) * bool(self.blur) + LEVELS_OF_KIND[self.kind]
        return {name: getattr(self, name) for name in names}


def _a_level(value: Any) -> Any:
    if not isinstance(value, int | float | str):
        raise ValueError(f"a level is a number or a word, not {value!r}")
    return value


class FunctionGrid(BaseModel):
    """Noise that a function draws. Every key but `kind` is one of its arguments."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Some[Annotated[Any, AfterValidator(_a_level)]]]
    kind: str

    def levels(self) -> dict[str, list[Any]]:
        return {name: values for name, values in self.__pydantic_extra__.items() if values}


GRID_TAGS = "<built in>", "<function>"


def _a_grid(grid: Any) -> Any:
    if isinstance(grid, str):
        raise ValueError(f"write it as {{kind: {grid}}}, with its levels")
    return grid


def _grid_tag(grid: Any) -> str:
    return GRID_TAGS[not (isinstance(grid, dict) and str(grid.get("kind")) in LEVELS_OF_KIND)]


NoiseGrid = Annotated[
    Annotated[BuiltInGrid, Tag(GRID_TAGS[0])] | Annotated[FunctionGrid, Tag(GRID_TAGS[1])],
    Discriminator(_grid_tag),
    BeforeValidator(_a_grid),
]


def _a_size(size: str) -> str:
    if not re.fullmatch(r"\d+(\.\d+)? ?[MGT]i?B?", size, re.IGNORECASE):
        raise ValueError(f"write it as in 16GB, not {size!r}")
    return size


def _in_minutes(time: Any) -> Any:
    if not isinstance(time, str):
        return time
    if not (found := re.fullmatch(r"(\d+(?:\.\d+)?) ?(m|min|h|d)", time)):
        raise ValueError(f"write it as minutes, or as in 90m, 2h or 1d, not {time!r}")
    return math.ceil(float(found[1]) * {"m": 1, "h": 60, "d": 1440}[found[2][0]])


Fact = Literal["sigma", "density", "peak", "mask", "clean", "psf", "seed", "axes", "spacing"]


class Resources(Section):
    """What a method's jobs ask for, under the names of Snakemake and its SLURM executor."""

    gpu: Whole | None = None
    gpu_model: Text | None = None
    mem_mb: Count | None = None
    mem: Annotated[str, AfterValidator(_a_size)] | None = None
    runtime: Annotated[Count, BeforeValidator(_in_minutes)] | None = None
    slurm_partition: Text | None = None
    slurm_extra: str | None = None

    @model_validator(mode="after")
    def _has_one_memory(self) -> Self:
        if self.mem and self.mem_mb:
            raise ValueError("give either mem or mem_mb")
        return self


class MethodSettings(Section):
    options: dict[str, Any] = {}
    told: Some[Fact] = []
    noise: Some[str] = []
    note: Note = ""
    title: Note = ""
    latex: StrictBool | Note = ""
    resources: Resources = Resources()


class Entry(MethodSettings):
    method: str | None = None
    axes: Axes | None = None
    sweep: dict[str, Annotated[Some[Any], Field(min_length=1)]] = {}
    pictures: bool = False


class Tuning(Section):
    images: Annotated[Some[str], Field(min_length=1)]


class PanelCase(Section):
    image: Text | None = None
    level: Any = None
    crop: Annotated[list[Whole], Field(min_length=3, max_length=4)] | None = None
    methods: Some[str] = []


class Study(Section):
    images: Some[str]
    noise: Annotated[Some[NoiseGrid], Field(min_length=1)]
    trials: Count = 1
    measure: Literal["quality", "progress", "detection"] = "quality"
    metrics: Some[str] = []
    clip: bool = False
    methods: Named[Entry]
    tune: Annotated[Tuning | None, BeforeValidator(lambda given: given or None)] = None
    save: bool = False
    panel: Some[PanelCase] = []

    @model_validator(mode="after")
    def _distinct_settings(self) -> Self:
        distinct([setting.label for setting in self.settings()])
        if self.measure == "detection" and (self.save or self.panel):
            raise ValueError("detectors restore no image, so there is none to save or to show")
        return self

    def settings(self) -> list[Setting]:
        settings = [
            Setting(
                grid.kind,
                dict(zip(grid.levels(), point, strict=True)),
                darkest=grid.darkest if isinstance(grid, BuiltInGrid) else None,
            )
            for grid in self.noise
            for point in itertools.product(*grid.levels().values())
        ]
        several_kinds = len({grid.kind for grid in self.noise}) > 1
        shared = Counter(setting.label for setting in settings)
        # The built-in kinds can be told by their levels, unless two have the same.
        return [
            replace(
                s,
                shows_kind=several_kinds and (s.kind not in LEVELS_OF_KIND or shared[s.label] > 1),
            )
            for s in settings
        ]
