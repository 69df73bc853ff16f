"""The model of what users add under ``custom``."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from experiments.config.fields import Axes, Named, Number, Section, Some, Text
from experiments.config.studies import MethodSettings


def _as_words(command: Any) -> Any:
    if not isinstance(command, list | None):
        raise ValueError('no shell splits it, so write a list: [program, "{input}", "{output}"]')
    if any(isinstance(word, dict) for word in command or ()):
        raise ValueError('put a placeholder in quotes, as in "{input}"')
    return [str(word) if type(word) in (int, float) else word for word in command or ()]


class OwnMethod(MethodSettings):
    function: str | None = None
    python: Text | None = None
    files: Some[Text] = []
    command: Annotated[list[str], BeforeValidator(_as_words)] = []
    format: Literal["tiff", "png", "pnm"] = "tiff"
    timeout: Annotated[Number, Field(gt=0)] = 600
    tables: Some[str] = []

    @model_validator(mode="after")
    def _is_one_thing(self) -> Self:
        if (self.function is None) == (not self.command):
            raise ValueError("give either a function or a command")
        if self.function and (keys := {"format", "timeout"} & self.model_fields_set):
            raise ValueError(f"{min(keys)} is for a command, not for a function")
        if self.command and self.python:
            raise ValueError("python is for a function; a command starts with its interpreter")
        return self


class OwnImages(Section):
    folder: Text
    noisy: Text | None = None
    data_range: Annotated[Number, Field(gt=0)] | None = None
    axes: Axes | None = None
    spacing: list[Annotated[Number, Field(gt=0)]] | None = None
    tables: Some[str] = []

    @model_validator(mode="after")
    def _fits_its_axes(self) -> Self:
        if self.spacing is not None and "Z" not in (self.axes or ""):
            raise ValueError("spacing is the voxel size of a volume, so it needs axes with a Z")
        if self.spacing is not None and len(self.spacing) != 3:
            raise ValueError(f"spacing must be the three sides of a voxel, not {self.spacing}")
        if self.axes and self.tables:
            raise ValueError("the project's tables take no images with axes; use a study")
        return self


class OwnNoise(Section):
    function: str
    files: Some[Text] = []


class OwnMetric(Section):
    function: str
    files: Some[Text] = []
    better: Literal["higher", "lower"] | None = None


class Custom(Section):
    methods: Named[OwnMethod]
    detectors: Named[OwnMethod]
    images: Named[OwnImages]
    noise: Named[OwnNoise] = {}
    metrics: Named[OwnMetric] = {}
