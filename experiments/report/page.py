"""The job of ``results/<study>.html``, which compares any two methods on any case.

The images are PNG files in a folder beside it. They are named by what they show, so a rerun
writes only the new ones. The job also writes the LaTeX document of the study's tables and figures.
"""

import io
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd

from algorithms._core.atomic import store
from algorithms._core.types import Array
from experiments.data.datasets import case_digest
from experiments.data.digests import short_hash
from experiments.data.storage import write_text
from experiments.report.cases import OWN_FORMAT, deciding_metric, shown_metrics, whole_trials
from experiments.report.figures.comparison_panel import shown_white
from experiments.report.headings import heading, number_format
from experiments.report.names import readable, title
from experiments.report.results import OutputSpec, Results
from experiments.report.tables.document import study_document

TEMPLATE = Path(__file__).with_name("templates") / "study.html"
# White in a residual, in units of the noisy image's RMS error. All methods of a case share it.
_LIMITS = {"error": 1.5, "removed": 3.0}
_LEAST_DEVIATION = 1e-4


def run(spec: OutputSpec) -> None:
    from algorithms.report.viewer import assets, empty_viewer, rendered_text

    assert spec.own_study is not None
    results, (page, marker, document) = Results(spec), map(Path, spec.files)
    folder, rows = marker.parent, whole_trials(results)
    rows = rows[rows["trial"] == 0].groupby(["image", "setting"], sort=False)
    cases = [c for (image, noise), own in rows if (c := _case(results, folder, image, noise, own))]
    used = {name for case in cases for layer in case["layers"] for name in layer["files"].values()}
    for path in folder.glob("*.png"):
        if path.name not in used:
            path.unlink()
    html = rendered_text(
        TEMPLATE.read_text("utf-8"),
        study=spec.own_study.name,
        cases=cases,
        count=len(rows),
        folder=quote(folder.relative_to(page.parent).as_posix()),
        stand_ins=[title(image) for image in results.stand_ins()],
        viewer=empty_viewer,
        assets=assets,
    )
    write_text(document, study_document(spec.output().build()))
    write_text(
        marker, f"These are the images of {page.name}. Delete the folder to draw them anew.\n"
    )
    write_text(page, html)


def _case(
    results: Results, folder: Path, image: str, setting: str, rows: pd.DataFrame
) -> dict[str, Any] | None:
    """Describe a case for the page's script, or return None if no result of it was kept."""
    kept = list(_kept_results(results, image, setting, rows))
    if not kept:
        return None
    case = results.case(image, setting)
    identity = case_digest(results.study().datasets[image], image, case.setting, 0)
    white, deviation = shown_white(case.clean), max(case.deviation, _LEAST_DEVIATION)
    limits = {kind: factor * deviation for kind, factor in _LIMITS.items()}
    noisy_psnr = rows.loc[rows["metric"] == "noisy_psnr", "value"].iloc[0]
    kept += [
        ("Noisy input", f"PSNR (dB) {noisy_psnr:.2f}", "noisy", lambda: case.noisy),
        ("Ground truth", "", "clean", lambda: case.clean),
    ]
    views: dict[str, Callable[[Array], Array]] = {
        "image": lambda picture: picture / white,
        "error": lambda picture: 0.5 + 0.5 * (picture - case.clean) / limits["error"],
        "removed": lambda picture: 0.5 + 0.5 * (case.noisy - picture) / limits["removed"],
    }
    layers, shown = [], case.geometry.shown
    for name, scores, digest, load in kept:
        files = {kind: f"{short_hash(identity, digest, limits)}-{kind}.png" for kind in views}
        loaded = cache(load)
        for kind, file in files.items():
            if not (folder / file).exists():
                _write_png(folder / file, shown(views[kind](loaded())))
        layers.append({"name": name, "scores": scores, "files": files})
    return {
        "image": title(image),
        "noise": readable(results.with_kind(setting)),
        "shape": shown(case.clean).shape[:2],
        "part": case.geometry.what_is_shown(case.clean.shape),
        "white": white,
        "limits": limits,
        "layers": layers,
    }


def _kept_results(
    results: Results, image: str, setting: str, rows: pd.DataFrame
) -> Iterator[tuple[str, str, str, Callable[[], Array]]]:
    """Yield the name, the scores, the checksum and a reader of each, from best to worst."""
    metric = deciding_metric(results)
    values = rows.set_index(["method", "variant", "metric"])["value"].to_dict()
    ranked = rows[rows["metric"] == metric.name].sort_values("value", ascending=metric.better < 0)
    for method, variant in zip(ranked["method"], ranked["variant"], strict=True):
        if files := results.picture_files(image, setting, method, variant):
            scores = ", ".join(
                f"{heading(k)} {values[method, variant, k]:{number_format(k, OWN_FORMAT)}}"
                for k in (*shown_metrics(results), "time")
            )
            name = results.method_title(f"{method} {variant}".strip())
            load = partial(results.picture, image, setting, method, variant=variant)
            yield name, scores, next(iter(files.values()))[1], load


def _write_png(path: Path, image: Array) -> None:
    from PIL import Image

    levels = np.rint(255 * np.clip(image, 0, 1)).astype(np.uint8)
    Image.fromarray(levels).save(file := io.BytesIO(), "PNG", compress_level=1)
    store(path, file.getvalue())
