"""The one table renderer: ours beside published, in the layout that the table describes."""

import math
from typing import Any

import pandas as pd

from experiments.data.storage import write_csv, write_text
from experiments.report.headings import heading, is_time, number_format
from experiments.report.markup import Grid, Layout, to_html, to_latex, to_markdown
from experiments.report.outputs import Table
from experiments.report.results import OutputSpec, Results, title, titles
from experiments.report.verdicts import COLUMNS, judge, read_published
from experiments.report.verification import write_provenance

_MARKS = {"not reproduced": "†", "erratum": "‡"}


def run(spec: OutputSpec) -> None:
    table = spec.output()
    assert isinstance(table, Table)
    results = Results(spec)
    stand_ins = set(results.stand_ins())
    built = table.build(results)
    rows = judge(built, read_published(table.repeats or table.id), stand_ins)
    formats = built.get("format", pd.Series()).reset_index(drop=True)
    unjudged = rows["image"].isin(stand_ins) | ((rows["image"] == "all") & bool(stand_ins))
    rows.loc[unjudged & (rows["note"] == ""), "note"] = "stand-in"

    shown = rows.assign(format=formats).fillna({"format": ""})
    notes = _notes(rows, results) + table.notes(results)
    layout = Layout(table.id, table.caption, _grids(table, shown, stand_ins), notes)
    tidy, markdown, latex, page, scores, provenance = spec.files
    write_text(markdown, to_markdown(layout))
    write_text(latex, to_latex(layout))
    write_text(page, to_html(layout))
    for column in ("measured", "sd"):
        rows[column] = rows[column].map(lambda value: float(f"{value:.6g}"))
    write_csv(tidy, COLUMNS, rows.itertuples(index=False))
    write_provenance(provenance, tidy, results.replaced())
    judged = rows[rows["verdict"] != ""].itertuples(index=False)
    write_csv(scores, ["table", *COLUMNS], ((table.id, *row) for row in judged))


def _grids(table: Table, rows: pd.DataFrame, stand_ins: set[str]) -> list[Grid]:
    def names(row: dict[str, Any], keys: Any) -> tuple[str, ...]:
        shown = row | {"metric": heading(row["metric"])}
        shown["image"] = title(row["image"]) + " (stand-in)" * (row["image"] in stand_ins)
        return tuple(shown[key] for key in keys)

    sections: dict[Any, dict[Any, dict[Any, str]]] = {}
    for row in rows.to_dict("records"):
        line = sections.setdefault(names(row, table.sections), {}).setdefault(
            names(row, table.rows), {}
        )
        line[names(row, table.columns)] = _cell(row, table.number_format)

    grids = []
    for section, lines in sections.items():
        columns = list(dict.fromkeys(column for line in lines.values() for column in line))
        header = [key.capitalize() for key in table.rows] + [
            ", ".join(c) or "Value" for c in columns
        ]
        body = [[*key, *(line.get(c, "") for c in columns)] for key, line in lines.items()]
        grids.append(Grid(", ".join(section), header, body, len(table.rows)))
    return grids


def _cell(row: dict[str, Any], default_format: str) -> str:
    form = row.get("format") or number_format(row["metric"], default_format)
    if math.isnan(row["measured"]) and not row["verdict"] and not math.isnan(row["published"]):
        return f"({row['published']:{form}})"
    text = "n/a" if math.isnan(row["measured"]) else format(row["measured"], form)
    if not math.isnan(row["sd"]) and not is_time(row["metric"]):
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
    quoted = rows[(rows["verdict"] == "") & rows["published"].notna()]
    notes += [f"In brackets: not run here, but published by {source}." for source in quoted["note"]]
    if stand_ins := results.stand_ins():
        notes.append(f"Measured on a stand-in for: {titles(stand_ins)}.")
    if stretched := results.stretched():
        notes.append(
            "These images have no known white, so each is stretched to its own extremes, which "
            f"sets its peak; `data_range` gives a folder one white: {titles(stretched)}."
        )
    if (rows["measured"] == math.inf).any():
        notes.append(
            "A result that equals its clean image has an infinite PSNR, and so has its mean."
        )
    trials = pd.concat(results.trials(study) for study in results.studies)
    if any(map(is_time, set(rows["metric"]))):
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
