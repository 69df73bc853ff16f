import pandas as pd
import pytest

from experiments.report.verdicts import judge


@pytest.mark.parametrize(
    ("metric", "measured", "status", "stand_ins", "verdict"),
    [
        ("psnr", 29.8, "", [], "reproduced"),
        ("psnr", 29.7, "", [], "not reproduced"),
        ("psnr", 30.6, "", [], "exceeded"),
        ("psnr", 30.6, "same", [], "not reproduced"),
        ("false_positives", 20, "", [], "exceeded"),
        ("iterations", 40, "", [], "not reproduced"),
        ("psnr", 30, "", ["lena"], "stand-in"),
        ("psnr", 30, "erratum", ["lena"], "erratum"),
        ("time", 3, "timing", [], "timing"),
        ("psnr", float("nan"), "", [], "not reproduced"),
    ],
)
def test_verdicts(metric, measured, status, stand_ins, verdict):
    cell = {"image": "lena", "setting": "s", "method": "m", "metric": metric}
    claim = {"published": 30, "below": 0.2, "above": 0.5, "status": status, "reason": "Because."}
    rows = judge(
        pd.DataFrame([cell | {"measured": measured, "sd": 0, "trials": 1}]),
        pd.DataFrame([cell | claim]),
        stand_ins,
    )
    assert list(rows["verdict"]) == [verdict] and rows["note"][0]
