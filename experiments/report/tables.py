"""The one table renderer: ours beside published, in the layout that the table describes."""

import math
from typing import Any

import pandas as pd

from experiments.data.storage import write_csv, write_text
from experiments.report.markup import Grid, Layout, to_html, to_latex, to_markdown
from experiments.report.outputs import Table, outputs_in
from experiments.report.results import OutputSpec, Results, title
from experiments.report.verdicts import COLUMNS, judge, read_published

_MARKS = {"not reproduced": "†", "erratum": "‡"}
# A metric's heading and number format.
_METRICS = {
    "snr": ("SNR (dB)", ".2f"),
    "psnr": ("PSNR (dB)", ".2f"),
    "psnr_own_peak": ("PSNR, peak max(u) (dB)", ".2f"),
    "ssim": ("SSIM", ".3f"),
    "time": ("Time (s)", ".3g"),
    "time_detect": ("Detector (s)", ".3g"),
    "time_solve": ("TV solves (s)", ".3g"),
    "time_a_solve": ("One solve, eq. 9b (s)", ".3g"),
    "time_an_estimate": ("One estimate, eq. 9a (s)", ".3g"),
    "time_pilot": ("Pilot run (s)", ".3g"),
    "lambda": ("λ", ".4f"),
    "psnr_loss": ("PSNR below the best weight's (dB)", ".2f"),
    "psnr_gain": ("PSNR gain (dB)", "+.2f"),
    "gain_low": ("95 % interval from", "+.2f"),
    "gain_high": ("to", "+.2f"),
    "worst_gain": ("Worst case", "+.2f"),
    "sigma_ratio": ("Estimated / true σ", ".3f"),
    "true_positives": ("True positives", ".0f"),
    "false_positives": ("False positives", ".0f"),
    "impulses": ("Impulses", ".0f"),
    "found_percent": ("Impulses found (%)", ".1f"),
    "false_percent": ("False positives (% of pixels)", ".2f"),
    "iterations": ("Iterations", ".1f"),
}


def run(spec: OutputSpec) -> None:
    table = next(p for p in outputs_in(spec.module) if p.id == spec.id)
    assert isinstance(table, Table)
    results = Results(spec)
    stand_ins = results.stand_ins()
    rows = judge(table.build(results), read_published(table.repeats or table.id), stand_ins)
    unjudged = rows["image"].isin(stand_ins) | ((rows["image"] == "all") & bool(stand_ins))
    rows.loc[unjudged & (rows["note"] == ""), "note"] = "stand-in"

    layout = Layout(table.id, table.caption, _grids(table, rows, stand_ins), _notes(rows, results))
    tidy, markdown, latex, page, scores = spec.files
    write_text(markdown, to_markdown(layout))
    write_text(latex, to_latex(layout))
    write_text(page, to_html(layout))
    for column in ("measured", "sd"):
        rows[column] = rows[column].map(lambda value: float(f"{value:.6g}"))
    write_csv(tidy, COLUMNS, rows.itertuples(index=False))
    judged = rows[rows["verdict"] != ""].itertuples(index=False)
    write_csv(scores, ["table", *COLUMNS], ((table.id, *row) for row in judged))


def _grids(table: Table, rows: pd.DataFrame, stand_ins: list[str]) -> list[Grid]:
    def names(row: dict[str, Any], keys: Any) -> tuple[str, ...]:
        shown = row | {"metric": _METRICS.get(row["metric"], (row["metric"],))[0]}
        shown["image"] = title(row["image"]) + " (stand-in)" * (row["image"] in stand_ins)
        return tuple(shown[key] for key in keys)

    sections: dict[Any, dict[Any, dict[Any, str]]] = {}
    for row in rows.to_dict("records"):
        line = sections.setdefault(names(row, table.sections), {}).setdefault(
            names(row, table.rows), {}
        )
        line[names(row, table.columns)] = _cell(row)

    grids = []
    for heading, lines in sections.items():
        columns = list(dict.fromkeys(column for line in lines.values() for column in line))
        header = [key.capitalize() for key in table.rows] + [
            ", ".join(c) or "Value" for c in columns
        ]
        body = [[*key, *(line.get(c, "") for c in columns)] for key, line in lines.items()]
        grids.append(Grid(", ".join(heading), header, body, len(table.rows)))
    return grids


def _cell(row: dict[str, Any]) -> str:
    form = _METRICS.get(row["metric"], ("", ".2f"))[1]
    text = "n/a" if math.isnan(row["measured"]) else format(row["measured"], form)
    if not math.isnan(row["sd"]) and not row["metric"].startswith("time"):
        text += f" ± {row['sd']:{form.lstrip('+')}}"
    if row["verdict"]:
        published = format(row["published"], "g" if form.endswith("g") else form)
        text += f" ({published}{_MARKS.get(row['verdict'], '')})"
    return text


def _notes(rows: pd.DataFrame, results: Results) -> list[str]:
    counts = sorted(set(rows["trials"]) - {0})
    notes = [f"Mean ± standard deviation; runs in a cell: {', '.join(map(str, counts))}."]
    if (rows["verdict"] != "").any():
        notes.append(
            "Published values are in brackets: † not reproduced, ‡ erratum. The CSV file says why."
        )
    if stand_ins := results.stand_ins():
        notes.append(f"Measured on a stand-in for: {', '.join(map(title, stand_ins))}.")
    trials = pd.concat(results.trials(study) for study in results.studies)
    if rows["metric"].str.startswith("time").any():
        jobs = set(trials.loc[trials["metric"] == "side_by_side", "value"])
        company = "as many jobs as the cluster chose" if 0 in jobs else f"up to {max(jobs):g} jobs"
        notes.append(f"Times are on one thread, without compilation, with {company} side by side.")
    capped = trials[(trials["metric"] == "converged") & (trials["value"] == 0)]
    for method, count in capped.groupby("method").size().items():
        notes.append(f"{method} stopped at its iteration cap in {count} runs.")
    for study in results.studies:
        for method, entry in results.methods(study).items():
            told = f"Told: {', '.join(entry.told)}." if entry.told else ""
            if entry.note or told:
                notes.append(f"{method}: {entry.note} {told}")
    return list(dict.fromkeys(notes))
