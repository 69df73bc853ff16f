"""The tables and figures that any study can have: a user's own, a standard set, the leaderboard."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from experiments.config.settings import LEVELS_OF_KIND
from experiments.report.comparison_panel import panel, panel_cases
from experiments.report.comparison_plots import quality_against_noise, quality_against_time
from experiments.report.outputs import Figure, Output, Selection, Table
from experiments.report.ranking import OWN_FORMAT, ranking, whole_trials
from experiments.report.results import Results, summarise

HOW_RANKED = (
    "The spread is over cases (an image and a noise level, averaged over its draws). Gains are "
    "paired by case; their t-interval is over images."
)


def comparison(
    study: str, about: str = "", rank: Callable[[Results], pd.DataFrame] = ranking
) -> list[Output]:
    """Return a study's table of cases, its ranking and its figures."""
    about = about or f"the study {study}"
    common: dict[str, Any] = {
        "selections": [Selection(study)],
        "number_format": OWN_FORMAT,
        "notes": _conventions,
    }
    return [
        Table(
            id=study,
            caption=f"Every case of {about}. The spread is over draws of the noise.",
            build=_cases,
            sections=["metric", "setting"],
            rows=["image"],
            columns=["method"],
            **common,
        ),
        Table(
            id=f"{study}_ranking",
            caption=f"The ranking on {about}. {HOW_RANKED} A positive gain is better, and an "
            "interval without 0 is a significant difference.",
            build=rank,
            sections=["setting"],
            rows=["method"],
            columns=["metric"],
            **common,
        ),
        *comparison_figures(study, about),
    ]


def comparison_figures(study: str, about: str, extensible: bool = False) -> list[Figure]:
    common: dict[str, Any] = {"selections": [Selection(study)], "extensible": extensible}
    return [
        Figure(
            id=f"{study}_quality_time",
            caption=f"Quality against time on one thread, on {about}.",
            build=quality_against_time,
            **common,
        ),
        Figure(
            id=f"{study}_quality_noise",
            caption=f"Quality against the level of the noise, on {about}.",
            build=quality_against_noise,
            **common,
        ),
        Figure(
            id=f"{study}_panel",
            caption=f"A zoom on the first cases of {about}, with the whole image's score.",
            build=panel,
            pictured=panel_cases,
            shows_images=True,
            **common,
        ),
    ]


def _conventions(results: Results) -> list[str]:
    study = results.study()
    if study.measure == "detection":
        return []
    notes = [f"Results are {'' if study.clip else 'not '}clipped to 0-1, and white is the peak."]
    measured = any(not LEVELS_OF_KIND.get(setting.kind) for setting in study.settings.values())
    if measured and any("sigma" in method.told for method in study.methods.values()):
        notes.append(
            "Where the noise is real or drawn by a function, the sigma that a method is told is "
            "the RMS difference of the noisy and the clean image."
        )
    return notes


def _cases(results: Results) -> pd.DataFrame:
    rows = whole_trials(results)
    return summarise(pd.concat(rows[rows["metric"] == m.name] for m in results.study().metrics))
