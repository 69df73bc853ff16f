"""The tables of movies, beads and a volume, each scored by what is measured in it."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from algorithms._core.types import Array
from experiments.comparisons.standard import fidelity
from experiments.config.errors import UserError
from experiments.data.datasets import Case
from experiments.report.outputs import Selection, Table
from experiments.report.results import Results, summarise

# The images without an entry here are scored by PSNR.
_SCORERS: dict[str, Callable[[Array, Case], dict[str, float]]] = {
    "calcium": fidelity.of_calcium,
    "beads": fidelity.of_beads,
    "two_photon": fidelity.of_two_photon,
    "bars": fidelity.of_bars,
}
_METRICS = {
    "peak": ("Peak", ".2f"),
    "leak": ("Leak", ".2f"),
    "trace_rmse": ("Trace RMSE", ".1f"),
    "pixel_rmse": ("Pixel RMSE", ".1f"),
    "rmse": ("RMSE", ".0f"),
    "contrast": ("Contrast kept (%)", ".0f"),
    "least": ("Least value", ".0f"),
    "flux": ("Flux error (%)", "+.1f"),
    "correlation": ("Correlation with the truth", ".2f"),
}


def _scores(results: Results) -> pd.DataFrame:
    rows = summarise(pd.DataFrame([row for k in results.studies for row in _rows(results, k)]))
    return rows.assign(format=rows["metric"].map({k: form for k, (_, form) in _METRICS.items()}))


def _rows(results: Results, study: str) -> Iterator[dict[str, Any]]:
    trials = results.trials(study)
    trials = trials[(trials["metric"] == "psnr") & (trials["step"] == 0) & (trials["trial"] == 0)]
    for row in trials.to_dict("records"):
        image, setting, method, variant = (
            row[k] for k in ("image", "setting", "method", "variant")
        )
        if image not in _SCORERS:
            yield row
            continue
        if "restored" not in results.picture_files(image, setting, method, variant, study):
            raise UserError(f"config key studies.{study}.save: its table needs it to be true")
        result = results.picture(image, setting, method, variant=variant, study=study)
        for metric, value in _SCORERS[image](result, results.case(image, setting, study)).items():
            yield row | {"metric": metric, "value": value}


def _table(name: str, caption: str, studies: list[str], notes: list[str]) -> Table:
    return Table(
        id=name,
        caption=f"{caption} Results are not clipped.",
        build=_scores,
        selections=[Selection(f"standard_{study}") for study in studies],
        sections=["image", "setting"],
        rows=["method"],
        columns=["metric"],
        names={metric: title for metric, (title, _) in _METRICS.items()},
        notes=lambda results: notes,
        marks_best=False,
    )


OUTPUTS = [
    _table(
        "standard_microscopy",
        "Restoration of two simulated movies and of simulated beads.",
        ["calcium", "drift", "beads"],
        [
            "A trace is a cell's mean in each frame. The peak is its value at an event less its "
            "mean 8 to 4 frames before, over the same for the truth, and should be 1. The leak is "
            "the same one frame early, and should be 0. These errors are in gray levels of 255.",
            "The beads are single pixels, and their scores are in photons.",
        ],
    ),
    _table(
        "standard_microscopy_real",
        "Restoration of a real two-photon movie and of a published test volume.",
        ["two_photon", "bars"],
        [
            "Frames 4, 6, … 18 of the movie, counted from 0, are scored in its own units against "
            "the mean of frames 5, 7, … 19, whose noise is part of the RMSE. For the contrast, "
            "both are filtered by a difference of Gaussians of 1.5 and 6 pixels. It is the slope "
            "of the result against the reference, over that of the input.",
        ],
    ),
]
