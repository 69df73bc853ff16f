"""A study's quality against time, and against the level of the noise."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.figure import Figure as Drawing

from experiments.report.headings import heading
from experiments.report.plotting import COLOURS, MARKERS, log_axis, plots
from experiments.report.ranking import by_case, deciding_metric, in_order
from experiments.report.results import Results

_UNITS = {"sigma": "σ", "density": "Impulse density", "peak": "Peak count"}
_MANY_IMAGES = 40


def quality_against_time(results: Results) -> Drawing:
    metric = deciding_metric(results).name
    figure, charts = _chart_a_kind(results)
    for axes, cases, styles in charts:
        means = cases.groupby("method")[list({"time", metric})].mean()
        for method, style in styles.items():
            seconds, score = means.loc[method, "time"], means.loc[method, metric]
            if method == "noisy":  # It takes no time, which a logarithmic axis cannot show.
                axes.axhline(score, color=style["color"], linestyle=":", label=style["label"])
            else:
                axes.plot(seconds, score, linestyle="", markersize=7, **style)
        timed = means["time"].drop("noisy", errors="ignore")
        if len(timed):
            spread = timed.max() / timed.min()
            log_axis(axes, "x", (1,) if spread > 3e3 else (1, 3) if spread > 10 else (1, 2, 5))
            axes.set_xlim(timed.min() / 2, timed.max() * 2)
        axes.set(xlabel="Mean time an image (s)", ylabel=f"Mean {heading(metric)}")
    return _with_legends(figure)


def quality_against_noise(results: Results) -> Drawing:
    """Plot against the one level that varies; failing that, against the noisy image's PSNR."""
    metric, levels = deciding_metric(results).name, results.settings()
    figure, charts = _chart_a_kind(results)
    for axes, cases, styles in charts:
        grid = pd.DataFrame({label: levels[label] for label in cases["setting"].unique()}).T
        varying = [name for name in grid if grid[name].nunique(dropna=False) > 1]
        one_level = len(varying) == 1 and grid[varying[0]].notna().all()
        each = "setting" if len(grid.columns) else "image"  # Real noise has no levels.
        for method, style in styles.items():
            own = cases[cases["method"] == method]
            if one_level:
                x = grid[varying[0]].infer_objects()
                x = x.sort_values() if x.dtype.kind in "if" else x.astype(str)
                axes.plot(x, own.groupby("setting")[metric].mean()[x.index], linestyle="-", **style)
            else:
                points = own.groupby(each)[["noisy_psnr", metric]]
                size = 2.5 if len(points) > _MANY_IMAGES else 5
                axes.plot(*points.mean().to_numpy().T, linestyle="", markersize=size, **style)
        name = varying[0] if one_level else f"PSNR of the noisy input (dB), a point for each {each}"
        axes.set(xlabel=_UNITS.get(name, name), ylabel=heading(metric))
    return _with_legends(figure)


def _chart_a_kind(
    results: Results,
) -> tuple[Drawing, Iterator[tuple[Any, pd.DataFrame, dict[str, dict[str, str]]]]]:
    """Return a figure, and for each kind of noise its axes, cases and styles by method."""
    all_cases = by_case(results)
    styles = {method: _style(k, method) for k, method in enumerate(all_cases["method"].unique())}
    kinds = all_cases.groupby("kind", sort=False)
    columns = min(len(kinds), 2)
    figure, grid = plots(-(-len(kinds) // columns), columns, 4.0)
    figure.set_figwidth(2 + 5.5 * columns)
    for axes in grid.flat[len(kinds) :]:
        axes.remove()

    def charts() -> Iterator[tuple[Any, pd.DataFrame, dict[str, dict[str, str]]]]:
        for axes, (kind, cases) in zip(grid.flat, kinds, strict=False):
            axes.set_title(f"{kind} noise")
            order = in_order(cases, deciding_metric(results))
            yield axes, cases, {method: styles[method] for method in order}

    return figure, charts()


def _style(place: int, method: str) -> dict[str, str]:
    # The space keeps a name that starts with an underscore in the legend.
    colour, marker = COLOURS[place % len(COLOURS)], MARKERS[place % len(MARKERS)]
    return {"color": colour, "marker": marker, "label": f" {method}"}


def _with_legends(figure: Drawing) -> Drawing:
    for axes in figure.axes:
        columns = 1 + len(axes.lines) // 20
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), ncols=columns)
    return figure
