"""Published numbers against measured ones.

A paper's ``published/<table id>.csv`` has a row for each number and each method held against it.
`below` and `above` are the tolerances, and `reason` explains a status or a miss. `status` is empty,
a fixed verdict (``erratum``, ``stand-in``, ``timing``), ``unavailable`` if the case cannot be run,
or ``same`` if a better score would only mean another method.
"""

import math
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.report.results import KEYS

COLUMNS = [*KEYS, "published", "measured", "sd", "trials", "verdict", "note"]
VERDICTS = ("reproduced", "exceeded", "not reproduced", "erratum", "stand-in", "timing")
# 1 where more is better, −1 where less is; other metrics can only be met or missed.
_BETTER = {"snr": 1, "psnr": 1, "ssim": 1, "true_positives": 1, "false_positives": -1}


def published_file(table: str) -> Path:
    paper = table.partition("_")[0]
    return Path(__file__).parents[1] / "papers" / paper / "published" / f"{table}.csv"


def read_published(table: str) -> pd.DataFrame:
    path = published_file(table)
    if not path.exists():
        return pd.DataFrame(columns=[*KEYS, "published", "below", "above", "status", "reason"])
    texts = dict.fromkeys([*KEYS, "status", "reason"], str)
    return pd.read_csv(path, converters=texts)


def judge(
    measured: pd.DataFrame, published: pd.DataFrame, stand_ins: Collection[str]
) -> pd.DataFrame:
    """Return the measured rows, then the published ones that were not run, with their verdicts."""
    cells = {tuple(row[key] for key in KEYS): row for row in measured.to_dict("records")}
    for claim in published.to_dict("records"):
        cell = cells.setdefault(
            tuple(claim[key] for key in KEYS), {key: claim[key] for key in KEYS}
        )
        verdict, note = _verdict(claim, cell.get("measured", math.nan), claim["image"] in stand_ins)
        cell |= {"published": claim["published"], "verdict": verdict, "note": note}
    rows = pd.DataFrame(cells.values()).reindex(columns=COLUMNS)
    rows["trials"] = rows["trials"].fillna(0).astype(int)
    return rows.astype({"verdict": object, "note": object}).fillna({"verdict": "", "note": ""})


def _verdict(claim: dict[str, Any], measured: float, stand_in: bool) -> tuple[str, str]:
    published, status, reason = claim["published"], claim["status"], claim["reason"]
    if status in ("erratum", "stand-in"):
        return status, reason
    if stand_in:
        return "stand-in", "Not measured on the paper's own image."
    if math.isnan(measured):
        return "not reproduced", reason if status == "unavailable" else "Not run with this config."
    if status == "timing":
        return "timing", f"Published / measured = {published / measured:.4g}, on other hardware."
    difference = measured - published
    margin = (
        f"Off by {difference:+.4g}; the tolerance is -{claim['below']:g} to +{claim['above']:g}."
    )
    if -claim["below"] - 1e-9 <= difference <= claim["above"] + 1e-9:
        return "reproduced", margin
    if difference * _BETTER.get(claim["metric"], 0) > 0 and status != "same":
        return "exceeded", margin
    return "not reproduced", f"{margin} {reason}".strip()
