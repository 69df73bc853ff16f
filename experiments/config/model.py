"""The model of config.yaml. docs/configuration.md describes every key."""

import difflib
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    Field,
    ValidationError,
)

from experiments.config.custom import Custom
from experiments.config.errors import UserError, warn
from experiments.config.fields import Count, Named, Section, Some, Text, Whole
from experiments.config.files import merge, read_config, typed
from experiments.config.studies import GRID_TAGS, Study


class Images(Section):
    folder: Some[Text]
    download: bool
    mirror: str | None


class QuickRun(Section):
    output: Text
    crop: Annotated[Whole, Field(ge=32)]
    trials: Count


class Config(Section):
    seed: Whole
    output: Text
    quick: bool
    quick_run: QuickRun
    images: Images
    custom: Custom
    studies: Named[Study]


def load_config(defaults: Path, overrides: dict[str, Any], built_in: Collection[str]) -> Config:
    """Merge the defaults, the working folder's config.yaml and Snakemake's config; check all.

    `built_in` names the studies that come with the project.
    """
    merged, local = read_config(defaults), Path("config.yaml")
    if local.is_file() and not local.samefile(defaults):
        merged = merge(merged, read_config(local))
    merged = merge(merged, typed(overrides))
    for name, study in merged["studies"].items() if isinstance(merged.get("studies"), dict) else ():
        if name not in built_in:
            _check_new_study(name, study, built_in)
    try:
        return Config.model_validate(merged)
    except ValidationError as error:
        raise UserError("\n".join(map(_explain, error.errors()))) from None


def _check_new_study(name: str, study: Any, built_in: Collection[str]) -> None:
    """Tell a study of the user's own from a misspelt change to a built-in one."""
    given = study.keys() if isinstance(study, dict) else set()
    lacking = [key for key in ("images", "noise", "methods") if key not in given]
    near = difflib.get_close_matches(name, built_in, 1, 0.8 if study is False else 0.6)
    if lacking and (near or study is not False):
        hint = f" (did you mean {near[0]!r}?)" if near else ""
        raise UserError(
            f"config key studies: unknown study {name!r}{hint}; "
            f"as a study of your own it lacks {', '.join(lacking)}"
        )
    typo = difflib.get_close_matches(name, built_in, 1, 0.88)
    if typo and typo[0] not in name:
        warn(f"{name!r} runs as a study of your own; did you mean {typo[0]!r}?")


def _explain(problem: Any) -> str:
    key = ".".join(
        part for part in problem["loc"] if isinstance(part, str) and part not in GRID_TAGS
    )
    message = problem["msg"].removeprefix("Value error, ")
    if problem["type"] not in ("value_error", "missing"):
        message += f", not {problem['input']!r}"
    return f"config key {key}: {message}" if key else f"config: {message}"
