"""A study's methods in order, with paired confidence intervals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from experiments.report.headings import number_format
from experiments.report.intervals import half_interval
from experiments.report.names import kind_title
from experiments.report.results import KEYS, Results, with_variants
from experiments.trials.metrics import Metric

OWN_FORMAT = ".4g"  # A user's metric can be of any size.


def deciding_metric(results: Results) -> Metric:
    """Return the first of the study's metrics that says what is better, or else PSNR."""
    return next((metric for metric in results.study().metrics if metric.better), Metric("psnr", 1))


def whole_trials(results: Results) -> pd.DataFrame:
    """Return the rows that score a result. A detector's steps are colour layers, which all do."""
    rows = results.trials()
    return rows if results.study().measure == "detection" else rows[rows["step"] == 0]


def shown_metrics(results: Results) -> list[str]:
    """Return the deciding metric and the study's others, but for the time."""
    names = [metric.name for metric in (deciding_metric(results), *results.study().metrics)]
    return [name for name in dict.fromkeys(names) if name != "time"]


def by_case(results: Results) -> pd.DataFrame:
    """Return a row for each kind, image, setting and method: the means over its trials."""
    names, rows = [*shown_metrics(results), "time", "noisy_psnr"], whole_trials(results)
    rows = with_variants(rows[rows["metric"].isin(names)])
    table = rows.pivot_table("value", ["kind", "image", "setting", "method"], "metric", sort=False)
    return table.reindex(columns=names).reset_index()


def in_order(cases: pd.DataFrame, metric: Metric) -> list[str]:
    """Return the methods from best to worst."""
    means = metric.better * cases.groupby("method")[metric.name].mean()
    return list(means.sort_values(ascending=False, kind="stable").index)


@np.errstate(invalid="ignore")  # A perfect result's infinite PSNR has no spread.
def ranking(results: Results, references: Mapping[str, str] | None = None) -> pd.DataFrame:
    """Rank within each kind of noise. Gains are over its reference, by default its best method."""
    metric, cells = deciding_metric(results), []
    gain_format = "+" + number_format(metric.name, OWN_FORMAT)
    for kind, cases in by_case(results).groupby("kind", sort=False):
        scores = cases.pivot(index=["image", "setting"], columns="method", values=metric.name)
        order = in_order(cases, metric)
        reference = (references or {}).get(kind, "")
        reference = reference if reference in order else order[0]
        setting = f"{kind} noise, gains over {reference}"
        shown = f"{kind_title(kind)}, gains over {results.method_title(reference)}"
        for method in order:
            own = cases[cases["method"] == method]
            # Two perfect results tie, though both have an infinite PSNR.
            tied = scores[method] == scores[reference]
            gain = (metric.better * (scores[method] - scores[reference])).mask(tied, 0.0)
            half = half_interval(gain)
            gains = {
                "psnr_gain" if metric.name == "psnr" else "mean_gain": gain.mean(),
                "gain_low": gain.mean() - half,
                "gain_high": gain.mean() + half,
                "worst_gain": gain.min(),
            }
            values = [
                *((name, own[name].mean(), own[name].std(), "") for name in shown_metrics(results)),
                *((name, value, np.nan, gain_format) for name, value in gains.items()),
                ("time", own["time"].mean(), np.nan, ""),
            ]
            cells += [("all", setting, method, *value, len(own), shown) for value in values]
    return pd.DataFrame(
        cells, columns=[*KEYS, "measured", "sd", "format", "trials", "setting_title"]
    )
