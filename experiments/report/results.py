"""What a table or figure may read: the trials, pictures and images of its studies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from algorithms._core.types import Array
from experiments.config.errors import UserError
from experiments.config.settings import Setting
from experiments.data.datasets import Case, load_case, load_clean, load_geometry
from experiments.data.geometry import Geometry
from experiments.data.storage import key_of, read_csv
from experiments.report.names import readable
from experiments.report.outputs import Output, OwnStudy, ShownCase
from experiments.report.tex_titles import as_math_text
from experiments.trials.ledger import Receipt
from experiments.trials.metrics import Metric
from experiments.trials.pictures import load_restored, load_stage

KEYS = ["image", "setting", "method", "metric"]


@dataclass(frozen=True, kw_only=True)
class MethodFiles:
    title: str
    latex: str  # The title in LaTeX, if the user gave one.
    style: int  # The same in every figure for one title.
    told: list[str]
    axes: str | None
    note: str
    sweep: dict[str, list[Any]]
    choice: str | None  # The file of its tuned options.
    is_rival: bool
    has_gpu: bool
    trials: dict[str, list[str]]  # The images in each file.


@dataclass(frozen=True, kw_only=True)
class StudyFiles:
    datasets: dict[str, str]  # By image.
    settings: dict[str, Setting]
    methods: dict[str, MethodFiles]
    measure: str
    metrics: list[Metric]
    clip: bool
    sets: dict[str, list[str]]  # The images under each name that the config lists.
    shown: list[ShownCase]
    tuned_on: list[str]


@dataclass(frozen=True, kw_only=True)
class ResultsSpec:
    images: dict[str, str]  # The file that holds each.
    studies: dict[str, StudyFiles]


@dataclass(frozen=True, kw_only=True)
class OutputSpec(ResultsSpec):
    """The job of a table or figure."""

    id: str
    module: str
    own_study: OwnStudy | None  # If it is a user's, `module` builds the outputs of any study.
    files: list[str]

    def output(self) -> Output:
        module = import_module(self.module)
        outputs = module.own_outputs(self.own_study) if self.own_study else module.OUTPUTS
        return next(output for output in outputs if output.id == self.id)


class Results:
    """Each method's `study` defaults to the first that the table or figure selects."""

    def __init__(self, spec: ResultsSpec) -> None:
        self._images, self._studies = spec.images, spec.studies
        self._trials: dict[str, pd.DataFrame] = {}
        self._receipt = cache(Receipt.beside)

    @property
    def studies(self) -> list[str]:
        return list(self._studies)

    def study(self, study: str | None = None) -> StudyFiles:
        return self._studies[study or self.studies[0]]

    def images(self, study: str | None = None) -> list[str]:
        return list(self.study(study).datasets)

    def settings(self, study: str | None = None) -> dict[str, dict[str, Any]]:
        """Return the levels of each setting."""
        return {label: setting.levels for label, setting in self.study(study).settings.items()}

    def with_kind(self, label: str) -> str:
        """Put the kind of noise before a setting's label, if the study has several."""
        settings = self.study().settings
        if label not in settings or len({setting.kind for setting in settings.values()}) == 1:
            return label
        return replace(settings[label], shows_kind=True).label

    def methods(self, study: str | None = None) -> dict[str, MethodFiles]:
        return self.study(study).methods

    def method_title(self, method: str, in_figure: bool = False) -> str:
        """Return the name of a label, with the swept values that may follow it."""
        label, files = self.method_of(method)
        if files is None:
            return method
        name = (in_figure and files.latex and as_math_text(files.latex)) or files.title
        return ", ".join(filter(None, [name, readable(method.removeprefix(label))]))

    def method_of(self, method: str) -> tuple[str, MethodFiles | None]:
        known = {k: v for study in reversed(self.studies) for k, v in self.methods(study).items()}
        fitting = (k for k in known if method == k or method.startswith(f"{k} "))
        label = max(fitting, key=len, default=method)
        return label, known.get(label)

    def trials(self, study: str | None = None) -> pd.DataFrame:
        """Return the tidy rows of the trials in config order, with the noise's kind and levels."""
        name = study or self.studies[0]
        if name not in self._trials:
            paths = (path for files in self.methods(name).values() for path in files.trials)
            rows = pd.DataFrame([row for path in paths for row in read_csv(path)])
            rows["value"] = rows["value"].replace("", "nan").astype(float)
            rows = rows.astype({"trial": int, "step": int})
            grid = pd.DataFrame(
                {k: v for k, v in setting.levels.items() if k not in rows}
                | {"setting": label, "kind": setting.kind}
                for label, setting in self.study(name).settings.items()
            )
            wanted = pd.DataFrame({"image": self.images(name)}).merge(grid, how="cross")
            self._trials[name] = wanted.merge(rows, on=["image", "setting"])
        return self._trials[name]

    def summary(
        self, metrics: Sequence[str] | Mapping[str, str], study: str | None = None
    ) -> pd.DataFrame:
        """Return the mean and spread of whole-trial metrics; a mapping also renames them."""
        names = metrics if isinstance(metrics, Mapping) else {name: name for name in metrics}
        rows = self.trials(study)
        rows = rows[rows["step"] == 0]
        return summarise(
            pd.concat(rows[rows["metric"] == old].assign(metric=new) for old, new in names.items())
        )

    def pooled(self, metrics: Sequence[str]) -> pd.DataFrame:
        """Return their mean and spread over all images, and over a detector's colour layers."""
        rows = self.trials()
        return summarise(rows[rows["metric"].isin(metrics)].assign(image="all"))

    def curve(self, metric: str, x: str, study: str | None = None, **where: Any) -> pd.Series:
        """Return the mean of a metric against the column `x`, over the rows that match `where`."""
        rows = self.trials(study)
        for column, value in (where | {"metric": metric}).items():
            rows = rows[rows[column] == value]
        if "step" not in where:
            rows = rows[(rows["step"] > 0) == (x == "step")]
        return rows.groupby(x, sort=False)["value"].mean()

    def clean(self, image: str) -> Array:
        return load_clean(self._images[image], image)

    def geometry(self, image: str) -> Geometry:
        return load_geometry(self._images[image], image)

    def case(self, image: str, setting: str, study: str | None = None) -> Case:
        """Return the first trial's case, which is the one that has pictures."""
        files = self.study(study)
        return load_case(files.datasets[image], image, files.settings[setting], 0)

    def picture(
        self,
        image: str,
        setting: str,
        method: str,
        name: str = "restored",
        variant: str = "",
        study: str | None = None,
    ) -> Array:
        files = self.picture_files(image, setting, method, variant, study)
        if name == "restored" and name in files:
            return load_restored(files[name][0])
        if "stages" not in files:
            raise UserError(f"this figure needs `pictures: true` for the method {method}")
        return load_stage(files["stages"][0], name)

    def picture_files(
        self, image: str, setting: str, method: str, variant: str, study: str | None = None
    ) -> dict[str, tuple[str, str]]:
        """Return the path and checksum of each file that the first trial kept."""
        [path] = (k for k, images in self.methods(study)[method].trials.items() if image in images)
        receipt = self._receipt(path)
        return receipt.pictures.get(key_of(image, setting, variant), {}) if receipt else {}

    def stand_ins(self) -> list[str]:
        """Return the images that are not known to be the paper's own, or are only crops."""
        return self._marked("replaced", "unconfirmed")

    def replaced(self) -> list[str]:
        """Return the stand-ins that a full run with all files at hand would not have."""
        return self._marked("replaced")

    def with_their_sets(self, images: list[str]) -> list[str]:
        """Add the names under which a table may give the means of these images."""
        sets = self.study().sets if self._studies else {}
        return images + [k for k, own in sets.items() if k not in own and set(own) & set(images)]

    def stretched(self) -> list[str]:
        """Return the images whose own extremes had to serve as black and white."""
        return self._marked("stretched")

    def _marked(self, *marks: str) -> list[str]:
        marked: set[str] = set()
        for path in set(self._images.values()):
            with np.load(path) as stored:
                marked.update(*(stored[mark] for mark in marks))
        return [image for image in self._images if image in marked]


def validation_name(study: str) -> str:
    """Return the name of the study that tunes another. No name in the config can have a tilde."""
    return f"{study}~tuning"


def summarise(rows: pd.DataFrame, by: Sequence[str] = KEYS) -> pd.DataFrame:
    """Reduce the `value` of trials to `measured`, `sd` and `trials`, keeping their order."""
    if "variant" in rows and "method" in by:
        rows = with_variants(rows)
    groups = rows.groupby(list(by), sort=False)["value"]
    return groups.agg(measured="mean", sd="std", trials="count").reset_index()


def with_variants(rows: pd.DataFrame) -> pd.DataFrame:
    """Make each combination of a sweep a method of its own."""
    swept = rows["variant"] != ""
    return rows.assign(method=rows["method"].mask(swept, rows["method"] + " " + rows["variant"]))
