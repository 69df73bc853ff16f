"""The one trial runner: one method on every case of a batch of images, as tidy rows."""

import itertools
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from experiments.config.errors import UserError
from experiments.config.settings import Setting, as_text
from experiments.data.datasets import load_case
from experiments.data.storage import key_of, save_arrays, write_csv
from experiments.trials import methods
from experiments.trials.measures import MEASURES

COLUMNS = ("image", "setting", "method", "variant", "trial", "metric", "step", "value")


@dataclass(frozen=True, kw_only=True)
class TrialsSpec:
    label: str
    implementation: methods.Implementation
    options: dict[str, Any]
    sweep: dict[str, list[Any]]
    told: list[str]
    dataset: str
    images: list[str]
    settings: list[Setting]
    trials: int
    measure: str
    clip: bool
    pictured: list[tuple[str, str]]  # The images and settings whose first trial's images are kept.
    output: str
    pictures: str


def variants(sweep: dict[str, list[Any]]) -> Iterator[dict[str, Any]]:
    """Yield the options for each combination of swept values."""
    for values in itertools.product(*sweep.values()):
        yield dict(zip(sweep, values, strict=True))


def run(spec: TrialsSpec) -> None:
    rows, pictures, warm = [], {}, not spec.implementation.is_ours
    side_by_side = 0 if "SLURM_JOB_ID" in os.environ else int(os.getenv("ADAPTIVE_TV_JOBS", "1"))
    for image, setting, trial in itertools.product(spec.images, spec.settings, range(spec.trials)):
        case = load_case(spec.dataset, image, setting, trial)
        told = {fact: case.fact(fact) for fact in spec.told}
        for swept in variants(spec.sweep):
            try:
                function = partial(methods.find(spec.implementation), **spec.options | swept)
                if not warm:
                    methods.warm_up(function)
                    warm = True
                outcome = MEASURES[spec.measure](partial(function, **told), case, spec.clip)
            except (Exception, SystemExit) as error:
                cause = (
                    error if isinstance(error, UserError) else f"{type(error).__name__}: {error}"
                )
                where = f"image {image!r}, {setting.label}, trial {trial + 1}"
                raise UserError(f"method {spec.label!r} failed on {where}: {cause}") from error
            outcome.add(side_by_side=side_by_side)
            variant = as_text(swept)
            rows += [(image, setting.label, spec.label, variant, trial, *v) for v in outcome.values]
            if trial == 0 and (image, setting.label) in spec.pictured:
                for title, picture in outcome.pictures.items():
                    key = key_of(image, setting.label, variant, title)
                    pictures[key] = picture.astype(np.float16)
    save_arrays(spec.pictures, pictures.items())
    write_csv(spec.output, COLUMNS, rows)
