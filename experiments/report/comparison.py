"""The tables and figures that any study can have: a user's own, a standard set, the leaderboard."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from experiments.config.settings import LEVELS_OF_KIND
from experiments.report.cases import OWN_FORMAT, tuned_by_case, whole_trials
from experiments.report.figures.comparison_panel import panel, panel_cases
from experiments.report.figures.comparison_plots import quality_against_noise, quality_against_time
from experiments.report.outputs import Figure, Output, Selection, Table
from experiments.report.ranking import ranking
from experiments.report.results import Results, summarise, with_variants
from experiments.report.tables.chosen import on_tuning

_MOST_VARIANTS_SHOWN = 4
HOW_RANKED = (
    "Means and standard deviations are taken over cases. A case is one image at one noise level, "
    "averaged over its noise realisations. Gains are differences on the same cases, and their 95 "
    "% confidence interval (CI) is a t interval over images."
)


def comparison(
    study: str, about: str = "", rank: Callable[[Results], pd.DataFrame] = ranking
) -> list[Output]:
    """Return a study's table of cases, its ranking and its figures."""
    about = about or f"the study {study}"
    common: dict[str, Any] = {
        "selections": [Selection(study)],
        "number_format": OWN_FORMAT,
    }
    return [
        Table(
            id=study,
            caption=f"Per-image results on {about}. Any standard deviations are over noise "
            "realisations.",
            build=_cases,
            sections=["metric", "setting"],
            rows=["image"],
            columns=["method"],
            notes=_on_cases,
            **common,
        ),
        Table(
            id=f"{study}_ranking",
            caption=f"Ranking of the methods on {about}. {HOW_RANKED} A positive gain is better, "
            "and the difference is significant if the interval excludes 0.",
            build=rank,
            sections=["setting"],
            rows=["method"],
            columns=["metric"],
            notes=conventions,
            is_compact=True,
            **common,
        ),
        *comparison_figures(study, about),
    ]


def comparison_figures(study: str, about: str, extensible: bool = False) -> list[Figure]:
    common: dict[str, Any] = {"selections": [Selection(study)], "extensible": extensible}
    return [
        Figure(
            id=f"{study}_quality_time",
            caption=f"Quality against single-threaded run time, on {about}.",
            build=quality_against_time,
            **common,
        ),
        Figure(
            id=f"{study}_quality_noise",
            caption=f"Quality against noise level, on {about}.",
            build=quality_against_noise,
            **common,
        ),
        Figure(
            id=f"{study}_panel",
            caption=f"Enlarged details from {about}. Each score is that of the whole image.",
            build=panel,
            pictured=panel_cases,
            shows_images=True,
            **common,
        ),
    ]


def conventions(results: Results) -> list[str]:
    return [*_on_scoring(results), *on_tuning(results)]


def _on_cases(results: Results) -> list[str]:
    if results.study().tuned_on:
        return conventions(results)
    return _on_scoring(results) + [
        f"{method.title} is shown only with the values that tuning would choose for some image. "
        "The CSV file has all of its variants."
        for method in results.methods().values()
        if _is_long(method.sweep)
    ]


def _is_long(sweep: dict[str, list[Any]]) -> bool:
    return math.prod(map(len, sweep.values())) > _MOST_VARIANTS_SHOWN


def _on_scoring(results: Results) -> list[str]:
    study = results.study()
    if study.measure == "detection":
        return []
    notes = [
        f"Results are {'' if study.clip else 'not '}clipped to 0-1 before scoring, and the "
        "peak for PSNR is the value of white."
    ]
    if any(results.geometry(image).leading for image in results.images()):
        notes.append(
            "Volumes and series are scored whole. SSIM is the mean over frames, and its window "
            "spans slices if there are at least 11."
        )
    notes += [
        f"{method.title} is told that the axes are {method.axes}."
        for method in study.methods.values()
        if method.axes
    ]
    measured = any(not LEVELS_OF_KIND.get(setting.kind) for setting in study.settings.values())
    if measured and any("sigma" in method.told for method in study.methods.values()):
        notes.append(
            "For real noise and noise from a function, the standard deviation that a method is "
            "given is the RMS difference between the noisy image and the ground truth."
        )
    rivals = [m.title for m in study.methods.values() if m.is_rival and "sigma" in m.told]
    kinds = {setting.kind for setting in study.settings.values()}
    if rivals and any(LEVELS_OF_KIND.get(kind) for kind in kinds - {"gaussian"}):
        notes.append(
            f"{'; '.join(rivals)}: where the noise is not purely Gaussian, σ is the RMS "
            "difference between the noisy image and the ground truth."
        )
    return notes


def _cases(results: Results) -> pd.DataFrame:
    rows = whole_trials(results)
    cells = summarise(pd.concat(rows[rows["metric"] == m.name] for m in results.study().metrics))
    tuned = with_variants(tuned_by_case(results))
    chosen = set(zip(tuned["setting"], tuned["method"], strict=True))
    long = {k for k, method in results.methods().items() if _is_long(method.sweep)}
    unseen = set(with_variants(rows[rows["method"].isin(long)])["method"])
    places = zip(cells["setting"], cells["method"], strict=True)
    return cells.assign(hidden=[place[1] in unseen and place not in chosen for place in places])
