"""Whether `auto` does harm on real pairs from instruments that the other sets lack.

Every scene gives up to 256×256 pixels at its centre, and a large one as many in its upper left
quarter. An instrument's first scene also gives 48×48 pixels if its reference is precise enough.
"""

import numpy as np
import pandas as pd

from experiments.data.catalogue import standard_sets
from experiments.data.datasets import Case
from experiments.data.pairs import reference_variance
from experiments.report.names import titles
from experiments.report.outputs import Selection, Table
from experiments.report.results import Results

# What `auto` is held against, and by how many decibels it may fall short.
_MARGINS = {"noisy": ("the input", 0.1), "best_blur": ("the best blur", 1.0)}
_SCORING = (
    "The peak is the reference's largest value. Where the reference is a mean of repeats, the "
    "variance of its own noise is taken off the squared error. Such a reference keeps the "
    "sensor's fixed pattern and bad pixels, so removing them counts as an error."
)


def corrected_psnr(psnr: float, case: Case, variance: float) -> float:
    """Turn a PSNR against a noisy reference into an estimate of that against the scene."""
    # An error below the uncertainty of the correction cannot be measured.
    error = max(10 ** (-psnr / 10) - variance, variance * np.sqrt(2 / case.clean.size))
    return float(10 * np.log10(case.clean.max() ** 2 / error)) if error else np.inf


def _scores(results: Results) -> pd.DataFrame:
    recordings = {k: v.recording for listed in standard_sets().values() for k, v in listed.items()}

    def corrected(row: pd.Series) -> float:
        case, recording = results.case(row["image"], row["setting"]), recordings.get(row["image"])
        if recording is None or case.setting.kind != "real":
            return corrected_psnr(row["measured"], case, 0)
        variance = reference_variance(recording, case.noisy, case.clean)
        return corrected_psnr(row["measured"], case, variance)

    rows = results.summary(["psnr"])
    return rows.assign(measured=rows.apply(corrected, axis=1))


def shortfalls(rows: pd.DataFrame) -> list[str]:
    """Count and name the images on which `auto` falls short of each rival."""
    scores = rows.pivot_table("measured", "image", "method", sort=False)
    notes = []
    for rival, (name, margin) in _MARGINS.items():
        if {"auto", rival} <= set(scores):
            short = list(scores.index[scores["auto"] < scores[rival] - margin])
            count = f"Auto is over {margin:g} dB behind {name} on {len(short)} of {len(scores)}"
            notes.append(f"{count} images{': ' * bool(short)}{titles(short, len(short))}.")
    return notes


OUTPUTS = [
    Table(
        id=f"standard_{name}",
        caption=f"Denoising of real images from {about}. Results are not clipped.",
        build=_scores,
        selections=[Selection(f"standard_{name}")],
        sections=["metric"],
        rows=["image", "setting"],
        columns=["method"],
        notes=lambda results: [*shortfalls(_scores(results)), _SCORING],
    )
    for name, about in {
        "unseen": "instruments that were held out from development",
        "unseen_develop": "the instruments that are set aside for development",
    }.items()
]
