"""The tables and figures."""

from functools import partial

from experiments.report.comparison import HOW_RANKED, comparison_figures
from experiments.report.outputs import Selection, Table
from experiments.report.ranking import OWN_FORMAT, ranking

# Gains are paired against the strongest simple baseline of each kind of noise.
_REFERENCES = {
    "impulse": "biharmonic",
    "random_impulse": "dwm_filter",
    "mixed": "sairn_mixed",
    "gaussian": "skimage_nl_means",
    "poisson_gaussian": "pg_alpha_m3",
}


OUTPUTS = [
    Table(
        id="leaderboard",
        caption="Every applicable method on the same images and noise. Results are clipped to "
        f"0-1 and white is the peak. {HOW_RANKED} A method is told nothing about the noise, "
        "beyond being run on its own kind, unless a note says so.",
        build=partial(ranking, references=_REFERENCES),
        number_format=OWN_FORMAT,
        selections=[Selection("leaderboard")],
        extensible=True,
        sections=["setting"],
        rows=["method"],
        columns=["metric"],
    ),
    Table(
        id="leaderboard_cases",
        caption="PSNR in every case of the leaderboard.",
        build=lambda results: results.summary(["psnr"]),
        selections=[Selection("leaderboard")],
        extensible=True,
        sections=["setting"],
        rows=["method"],
        columns=["image"],
    ),
    Table(
        id="leaderboard_detectors",
        caption="Every detector on the same images and noise. The spread is over images and draws. "
        "A random value that falls near the true one counts as an impulse, and cannot be found.",
        build=lambda results: results.pooled(
            ["found_percent", "precision_percent", "false_percent", "time"]
        ),
        selections=[Selection("leaderboard_detectors")],
        extensible=True,
        sections=["setting"],
        rows=["method"],
        columns=["metric"],
    ),
    *comparison_figures("leaderboard", "the leaderboard", extensible=True),
]
