"""The job of a table: its rows judged, and written as CSV, Markdown, LaTeX and HTML."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from experiments.data.storage import write_csv, write_text
from experiments.report.checks.verdicts import COLUMNS, SCORE_COLUMNS, judge, read_published
from experiments.report.checks.verification import write_provenance
from experiments.report.headings import is_time
from experiments.report.names import titles
from experiments.report.outputs import Table
from experiments.report.results import OutputSpec, Results, with_variants
from experiments.report.tables.latex import to_latex
from experiments.report.tables.layout import ON_SPREAD, Layout, arrange
from experiments.report.tables.markup import to_html, to_markdown
from experiments.report.tables.page_fit import overflow
from experiments.trials.measures import OFF_SCALE

_FACTS = {
    "sigma": "the true standard deviation σ of the noise",
    "density": "the true impulse density",
    "peak": "the true peak photon count",
    "mask": "the true impulse mask",
    "clean": "the ground truth image",
    "psf": "the true blur kernel",
    "axes": "the names of the axes",
    "spacing": "the voxel size",
}


def run(spec: OutputSpec) -> None:
    table = spec.output()
    assert isinstance(table, Table)
    results = Results(spec)
    stand_ins = set(results.with_their_sets(results.stand_ins()))
    rows = judge(table.build(results), read_published(table.repeats or table.id), stand_ins)
    unjudged = rows["image"].isin(stand_ins) | ((rows["image"] == "all") & bool(stand_ins))
    rows.loc[unjudged & (rows["note"] == ""), "note"] = "stand-in"

    notes = [*_on_cells(table, rows, results), *_on_methods(table, results), *table.notes(results)]
    forms = [table, *(replace(table, rows=r, columns=c) for r, c in table.alternatives)]
    grids = [arrange(form, rows, results) for form in forms]
    best = min(grids, key=overflow) if table.alternatives else grids[0]
    layout = Layout(table.id, table.caption, best, notes)
    tidy, markdown, latex, page, scores, provenance = spec.files
    write_text(markdown, to_markdown(layout))
    write_text(latex, to_latex(layout))
    write_text(page, to_html(layout))
    for column in ("measured", "sd"):
        rows[column] = rows[column].map(lambda value: float(f"{value:.6g}"))
    write_csv(tidy, COLUMNS, rows[COLUMNS].itertuples(index=False))
    write_provenance(provenance, tidy, results.with_their_sets(results.replaced()))
    counted = rows["counted"] & (table.repeats in (None, table.id))
    rows = rows.assign(table=table.id, counted=counted.map({True: "true", False: "false"}))
    judged = rows.loc[rows["verdict"] != "", SCORE_COLUMNS]
    write_csv(scores, SCORE_COLUMNS, judged.itertuples(index=False))


def _on_cells(table: Table, rows: pd.DataFrame, results: Results) -> Iterator[str]:
    counts = sorted(set(rows["trials"]) - {0})
    runs = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else "".join(map(str, counts))
    means = f"Each mean is taken over {runs} {'result' if runs == '1' else 'results'}."
    if (rows["verdict"] != "").any():
        yield (
            f"{means} The CSV file gives their standard deviation, and any known reason why a "
            "published value is not reproduced."
        )
    else:
        yield means + f" {ON_SPREAD}" * (
            table.shows_spread and bool(rows.loc[~rows["metric"].map(is_time), "sd"].notna().any())
        )
    quoted = rows[(rows["verdict"] == "") & rows["published"].notna()]
    for source in quoted["note"].unique():
        yield (
            "We did not run the methods that have only a published value; those values are "
            f"from {source}."
        )
    if stand_ins := results.stand_ins():
        yield f"A stand-in, not the original image, was used for {titles(stand_ins)}."
    if stretched := results.stretched():
        yield (
            f"The value of white is unknown for {titles(stretched)}. Each of these images is "
            "scaled to its own minimum and maximum, which sets the peak for PSNR. Give the "
            "folder a `data_range` to use one scale for all."
        )
    if (rows["measured"] == math.inf).any():
        yield (
            "A result that equals its ground truth has an infinite PSNR, and so does any "
            "mean that includes it."
        )
    trials = pd.concat(results.trials(study) for study in results.studies)
    for method in with_variants(trials[trials["metric"] == OFF_SCALE])["method"].unique():
        yield (
            f"{results.method_title(method)} returned values on another scale than its input's, "
            "in which white is 1, so its scores may mean nothing."
        )
    if any(map(is_time, set(rows["metric"]))):
        jobs = set(trials.loc[trials["metric"] == "side_by_side", "value"])
        company = "as many jobs as the cluster chose" if 0 in jobs else f"up to {max(jobs):g} jobs"
        company = "one job at a time" if jobs == {1} else f"{company} at once"
        yield (
            "Run times were measured on one thread and exclude compilation. The workflow ran "
            f"{company}."
        )
        if on_gpus := [method.title for method in results.methods().values() if method.has_gpu]:
            yield f"These methods asked for a GPU: {'; '.join(on_gpus)}."
    capped = with_variants(trials[(trials["metric"] == "converged") & (trials["value"] == 0)])
    for method, count in capped.groupby("method").size().items():
        name = table.names.get(method) or results.method_title(method)
        yield f"{name} reached its iteration limit before converging in {count} of its trials."


def _on_methods(table: Table, results: Results) -> Iterator[str]:
    """Say each thing once, with all the methods that it holds for."""
    notes: dict[str, dict[str, None]] = defaultdict(dict)
    told: dict[str, dict[str, None]] = defaultdict(dict)
    for study in results.studies:
        for label, method in results.methods(study).items():
            # If the table names the variants of a method, its notes use those names.
            named = [v for k, v in table.names.items() if k.startswith(f"{label} ") and "=" in k]
            for name in named or [table.names.get(label, method.title)]:
                notes[method.note.strip()][name] = None
                told[" and ".join(_FACTS[fact] for fact in method.told)][name] = None
    yield from (f"{'; '.join(methods)}: {note}" for note, methods in notes.items() if note)
    for facts, methods in told.items():
        if facts and len(methods) == 1:
            yield f"{next(iter(methods))} is given {facts}."
        elif facts:
            yield f"These methods are given {facts}: {'; '.join(methods)}."
