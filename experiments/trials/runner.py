"""The one trial runner: one method on every case of a study's image, as tidy rows."""

import itertools
import os
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from experiments.config.errors import UserError
from experiments.data.datasets import label, load_case
from experiments.data.storage import save_arrays, slug, write_csv
from experiments.trials import methods
from experiments.trials.measures import MEASURES

COLUMNS = ("image", "setting", "method", "variant", "trial", "metric", "step", "value")


def picture_key(image: str, setting: str, variant: str, name: str) -> str:
    return "|".join((slug(image), setting, variant, name))


def variants(sweep: dict[str, list[Any]]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield a label and the options for each combination of swept values."""
    for values in itertools.product(*sweep.values()):
        options = dict(zip(sweep, values, strict=True))
        texts = (f"{k}={v:g}" if isinstance(v, float) else f"{k}={v}" for k, v in options.items())
        yield " ".join(texts), options


def run(spec: dict[str, Any]) -> None:
    entry, name = spec["entry"], spec["label"]
    rows, pictures, warm = [], {}, entry["implementation"]["origin"] == "user"
    side_by_side = 0 if "SLURM_JOB_ID" in os.environ else int(os.getenv("ADAPTIVE_TV_JOBS", "1"))
    cases = itertools.product(spec["datasets"].items(), spec["settings"], range(spec["trials"]))
    for (image, dataset), setting, trial in cases:
        case = load_case(dataset, setting, trial)
        told = {fact: case.fact(fact) for fact in entry["told"]}
        for variant, swept in variants(entry["sweep"]):
            try:
                function = partial(
                    methods.find(entry["implementation"]), **entry["options"] | swept
                )
                if not warm:
                    methods.warm_up(function)
                    warm = True
                outcome = MEASURES[spec["measure"]](partial(function, **told), case, spec["clip"])
            except (Exception, SystemExit) as error:
                cause = (
                    error if isinstance(error, UserError) else f"{type(error).__name__}: {error}"
                )
                where = f"image {image!r}, {label(setting)}, trial {trial + 1}"
                raise UserError(f"method {name!r} failed on {where}: {cause}") from error
            outcome.add(side_by_side=side_by_side)
            rows += [(image, label(setting), name, variant, trial, *v) for v in outcome.values]
            if entry["pictures"] and trial == 0:
                for title, picture in outcome.pictures.items():
                    key = picture_key(image, label(setting), variant, title)
                    pictures[key] = picture.astype(np.float16)
    save_arrays(spec["pictures"], pictures)
    write_csv(spec["output"], COLUMNS, rows)
