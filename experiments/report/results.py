"""What a table or figure may read: the trials, pictures and images of the studies that it uses."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from algorithms._core.types import Array
from experiments.config.errors import UserError
from experiments.data.catalogue import catalogue
from experiments.data.datasets import Case, load_case
from experiments.data.storage import read_csv
from experiments.trials.runner import picture_key

KEYS = ["image", "setting", "method", "metric"]


class Results:
    """Each method's `study` defaults to the first that the output uses."""

    def __init__(self, spec: dict[str, Any]) -> None:
        self._images: dict[str, str] = spec["images"]
        self._studies: dict[str, dict[str, Any]] = spec["studies"]
        self._trials: dict[str, pd.DataFrame] = {}

    @property
    def studies(self) -> list[str]:
        return list(self._studies)

    def _study(self, study: str | None) -> dict[str, Any]:
        return self._studies[study or self.studies[0]]

    def images(self, study: str | None = None) -> list[str]:
        return list(self._study(study)["datasets"])

    def settings(self, study: str | None = None) -> dict[str, dict[str, Any]]:
        return dict(self._study(study)["settings"])

    def methods(self, study: str | None = None) -> dict[str, dict[str, Any]]:
        """Return each method's label with what it was `told` and its `note`."""
        return dict(self._study(study)["methods"])

    def trials(self, study: str | None = None) -> pd.DataFrame:
        """Return the tidy rows of the trials in config order, with the noise levels."""
        name = study or self.studies[0]
        if name not in self._trials:
            paths = [
                p for by_image in self._study(name)["trials"].values() for p in by_image.values()
            ]
            rows = pd.DataFrame([row for path in dict.fromkeys(paths) for row in read_csv(path)])
            rows["value"] = rows["value"].replace("", "nan").astype(float)
            rows = rows.astype({"trial": int, "step": int})
            grid = pd.DataFrame([{"setting": k, **v} for k, v in self.settings(name).items()])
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

    def curve(self, metric: str, x: str, study: str | None = None, **where: Any) -> pd.Series:
        """Return the mean of a metric against the column `x`, over the rows that match `where`."""
        rows = self.trials(study)
        for column, value in (where | {"metric": metric}).items():
            rows = rows[rows[column] == value]
        if "step" not in where:
            rows = rows[(rows["step"] > 0) == (x == "step")]
        return rows.groupby(x, sort=False)["value"].mean()

    def clean(self, image: str) -> Array:
        with np.load(self._images[image]) as stored:
            return np.asarray(stored["clean"])

    def case(self, image: str, setting: str, study: str | None = None) -> Case:
        """Return the first trial's case, which is the one that has pictures."""
        described = self._study(study)
        return load_case(described["datasets"][image], described["settings"][setting], 0)

    def picture(
        self,
        image: str,
        setting: str,
        method: str,
        name: str = "restored",
        variant: str = "",
        study: str | None = None,
    ) -> Array:
        path = self._study(study)["trials"][method][image].removesuffix("csv") + "npz"
        with np.load(path) as stored:
            if not stored.files:
                raise UserError(f"this figure needs `pictures: true` for the method {method}")
            return np.asarray(stored[picture_key(image, setting, variant, name)], np.float64)

    def stand_ins(self) -> list[str]:
        """Return the images that are not the paper's own, or only crops of them."""
        found = []
        for image, path in self._images.items():
            with np.load(path) as stored:
                found += [image] if stored["stand_in"] else []
        return found


def summarise(rows: pd.DataFrame, by: Sequence[str] = KEYS) -> pd.DataFrame:
    """Reduce the `value` of trials to `measured`, `sd` and `trials`, keeping their order."""
    if "variant" in rows and "method" in by:
        swept = rows["variant"] != ""
        rows = rows.assign(
            method=rows["method"].mask(swept, rows["method"] + " " + rows["variant"])
        )
    groups = rows.groupby(list(by), sort=False)["value"]
    return groups.agg(measured="mean", sd="std", trials="count").reset_index()


def title(image: str) -> str:
    return catalogue()[image].title if image in catalogue() else image
