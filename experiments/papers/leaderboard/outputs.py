"""The tables and figures."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Drawing
from scipy import stats

from experiments.report.outputs import Figure, Selection, Table
from experiments.report.plotting import COLOURS, MARKERS, log_axis, plots
from experiments.report.results import Results, summarise

# Gains are paired against the strongest simple baseline of each kind of noise.
_REFERENCES = {
    "impulse": "biharmonic",
    "mixed": "sairn_mixed",
    "gaussian": "skimage_nl_means",
    "poisson_gaussian": "pg_alpha_m3",
}


def _by_case(results: Results) -> pd.DataFrame:
    """Return a row for each kind, image, setting and method: the means over its trials."""
    trials = results.trials()
    rows = trials[(trials["step"] == 0) & trials["metric"].isin(["psnr", "ssim", "time"])]
    keys = ["kind", "image", "setting", "method"]
    return rows.pivot_table("value", keys, "metric", sort=False).reset_index()


def _ranking(results: Results) -> pd.DataFrame:
    cells = []
    for kind, cases in _by_case(results).groupby("kind", sort=False):
        psnr = cases.pivot(index=["image", "setting"], columns="method", values="psnr")
        order = psnr.mean().sort_values(ascending=False, kind="stable").index
        reference = _REFERENCES[kind] if _REFERENCES.get(kind) in psnr else order[0]
        for method in order:
            own, gain = cases[cases["method"] == method], psnr[method] - psnr[reference]
            # Cases of one image are not independent, so the interval is over images.
            by_image = gain.groupby("image").mean()
            half = stats.t.ppf(0.975, len(by_image) - 1) * by_image.sem()
            values = {
                "psnr": (own["psnr"].mean(), own["psnr"].std()),
                "ssim": (own["ssim"].mean(), own["ssim"].std()),
                "psnr_gain": (gain.mean(), np.nan),
                "gain_low": (gain.mean() - half, np.nan),
                "gain_high": (gain.mean() + half, np.nan),
                "worst_gain": (gain.min(), np.nan),
                "time": (own["time"].mean(), np.nan),
            }
            setting = f"{kind} noise, gains over {reference}"
            cells += [("all", setting, method, k, *v, len(own)) for k, v in values.items()]
    return pd.DataFrame(
        cells, columns=["image", "setting", "method", "metric", "measured", "sd", "trials"]
    )


def _detectors(results: Results) -> pd.DataFrame:
    trials = results.trials()
    rows = trials[trials["metric"].isin(["found_percent", "false_percent", "time"])]
    return summarise(rows.assign(image="all"))


def _quality_against_time(results: Results) -> Drawing:
    kinds = _by_case(results).groupby("kind", sort=False)
    figure, grid = plots((len(kinds) + 1) // 2, 2, 4.0)
    figure.set_figwidth(13)
    for axes in grid.flat[len(kinds) :]:
        axes.set_axis_off()
    for axes, (kind, cases) in zip(grid.flat, kinds, strict=False):
        means = (
            cases.groupby("method")[["time", "psnr"]].mean().sort_values("psnr", ascending=False)
        )
        for rank, (method, (seconds, psnr)) in enumerate(means.iterrows()):
            style = {"color": COLOURS[rank % len(COLOURS)], "marker": MARKERS[rank % len(MARKERS)]}
            axes.plot(seconds, psnr, linestyle="", markersize=7, label=f" {method}", **style)
        log_axis(axes, "x")
        axes.set(title=f"{kind} noise", xlabel="Mean time an image (s)", ylabel="Mean PSNR (dB)")
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


OUTPUTS = [
    Table(
        id="leaderboard",
        caption="The tables and figures. Results are clipped to "
        "0-1 and white is the peak. The spread is over cases (an image and a noise level, averaged "
        "over its draws). Gains are paired by case; their t-interval is over images. A method is "
        "told nothing about the noise, beyond being run on its own kind, unless a note says so.",
        build=_ranking,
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
        caption="Every detector on the same images and noise. The spread is over images and draws.",
        build=_detectors,
        selections=[Selection("leaderboard_detectors")],
        extensible=True,
        sections=["setting"],
        rows=["method"],
        columns=["metric"],
    ),
    Figure(
        id="leaderboard_quality_time",
        caption="Quality against time on one thread, for each kind of noise.",
        build=_quality_against_time,
        selections=[Selection("leaderboard")],
        extensible=True,
    ),
]
