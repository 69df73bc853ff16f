"""The paper's tables and figures."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Drawing
from matplotlib.ticker import MaxNLocator

from experiments.report.outputs import Figure, Selection, Table
from experiments.report.plotting import COLOURS, MARKERS, plots, scored, show, with_legend
from experiments.report.results import Results, summarise, title

_METHODS = ["irm", "irm_adaptive"]
_CASES = ["li2012_cameraman", "li2012_barbara", "li2012_brain"]
_NOTHING_PUBLISHED = (
    "Our copy of the paper lacks this table, so it is built from the prose, and there are no "
    "published values to compare."
)
_ITERATES_SHOWN = 4


def _step_times(results: Results) -> pd.DataFrame:
    trials = results.trials("li2012_timing")
    rows = trials[trials["step"] == 0]
    wide = rows.pivot(
        index=["image", "setting", "method", "trial"], columns="metric", values="value"
    )
    times = wide[["time_solve", "time_estimate"]].div(wide["iterations"], axis=0)
    times.columns = ["time_a_solve", "time_an_estimate"]
    return summarise(times.reset_index().melt(wide.index.names, var_name="metric").dropna())


def _total_times(results: Results) -> pd.DataFrame:
    return results.summary(["iterations", "time", "time_pilot", "psnr"], "li2012_timing")


def _quoted_in_text(results: Results) -> pd.DataFrame:
    counts = [
        results.summary({"iterations": "iterations", "chosen_lambda1": "λ1"}, s) for s in _CASES
    ]
    costs = results.summary({"iterations": "solves", "time": "time"}, "li2012_timing")
    steps = _step_times(results)
    return pd.concat([*counts, costs, steps[steps["method"] == "irm_adaptive"]])


def _trends(results: Results) -> Drawing:
    variants = results.trials()["variant"].unique()
    figure, [row] = plots(1, len(variants))
    for axes, variant in zip(row, variants, strict=True):
        for image, marker in zip(results.images(), MARKERS, strict=False):
            curve = results.curve("lam", "step", image=image, variant=variant)
            axes.plot(curve, marker=marker, label=title(image))
        start = float(variant.removeprefix("lam="))
        axes.axhline(start, color="black", linestyle=":", label="λ₀")
        axes.set(title=f"λ₀ = {start:g}", xlabel="Solve k", ylabel="Estimate of λ (eq. 10)")
    return with_legend(figure)


def _convergence(variant: str, results: Results) -> Drawing:
    [image], [setting] = results.images(), results.settings()
    case = results.case(image, setting)
    figure = Drawing(figsize=(12, 9.8), layout="constrained")
    top, *iterates = figure.subplots(3, _ITERATES_SHOWN)
    show(top[0], case.clean, "Original")
    show(top[1], *scored(case.noisy, case.clean, "Noisy"))
    for method, row, marker in zip(_METHODS, iterates, MARKERS, strict=False):
        residual, lam = (
            results.curve(metric, "step", method=method, variant=variant, trial=0)
            for metric in ("residual", "lam")
        )
        top[2].plot(255 * residual, marker=marker, label=method)
        top[3].plot(lam, marker=marker, label=method)
        steps = np.unique(np.linspace(1, len(residual), _ITERATES_SHOWN).round().astype(int))
        for axes in row:
            axes.set_axis_off()
        for axes, step in zip(row, steps, strict=False):
            name = "restored" if step == len(residual) else f"iterate {step}"
            u = results.picture(image, setting, method, name, variant)
            show(axes, *scored(u, case.clean, f"{method}, k = {step}"))
    top[2].axhline(case.setting.levels["sigma"], color=COLOURS[-1], linestyle=":", label="σ")
    for axes, name in ((top[2], "RMS of f − u (gray levels)"), (top[3], "λ")):
        axes.set(xlabel="Solve k", ylabel=name)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.legend()
    return figure


OUTPUTS = [
    *(
        Table(
            id=f"li2012_table{number}",
            caption=f"{caption}. {_NOTHING_PUBLISHED}",
            build=build,
            selections=[Selection("li2012_timing", _METHODS)],
            rows=["image", "method"],
            columns=["metric"],
        )
        for number, caption, build in (
            (1, "Time of one step", _step_times),
            (2, "Total time, the pilot run included", _total_times),
        )
    ),
    Table(
        id="li2012_table3",
        caption=f"PSNR on Lena against wavelet and curvelet filters. {_NOTHING_PUBLISHED}",
        build=lambda results: results.summary(["psnr"]),
        selections=[Selection("li2012_lena")],
        extensible=True,
        sections=["image", "metric"],
        rows=["method"],
        columns=["setting"],
    ),
    Table(
        id="li2012_text",
        caption="The numbers that the paper gives in its text. Iterations and solves both count "
        "ROF solves after the pilot run; the paper gives Barbara's twice, with different values.",
        build=_quoted_in_text,
        selections=[Selection(study, _METHODS) for study in (*_CASES, "li2012_timing")],
        rows=["image", "setting", "method", "metric"],
        columns=[],
    ),
    Figure(
        id="li2012_fig1",
        caption="The trend of the estimates of λ in the pilot run.",
        build=_trends,
        selections=[Selection("li2012_trend", ["pilot_trend"])],
    ),
    *(
        Figure(
            id=f"li2012_fig{number}",
            caption=f"Constant against varying λ on {title(image)}, from λ₀ = {lam}.",
            build=partial(_convergence, f"lam={lam}"),
            selections=[Selection(study, _METHODS, [image], [f"sigma={sigma}"])],
            shows_images=True,
        )
        for number, study, image, sigma, lam in (
            (2, "li2012_cameraman", "cameraman256", 20, 0.67),
            (3, "li2012_cameraman", "cameraman256", 20, 10),
            (4, "li2012_barbara", "barbara256", 25.5, 1),
            (5, "li2012_brain", "brain", 53.83, 1),
        )
    ),
]
