"""The two SA-IRN tables, which the 2011 paper and the thesis both print."""

import pandas as pd

from experiments.report.outputs import Selection, Table
from experiments.report.results import Results


def _quality(results: Results) -> pd.DataFrame:
    return results.summary({"snr": "snr", "psnr_own_peak": "psnr", "ssim": "ssim"})


def _times(results: Results) -> pd.DataFrame:
    return results.summary(["time_detect", "time_solve"])


def sairn_tables(quality: str, times: str) -> list[Table]:
    return [
        Table(
            id=quality,
            caption="Restoration quality under salt and pepper. The PSNR's peak is the "
            "restoration's maximum. The three readings of SA-IRN are each held against its one "
            "published column.",
            build=_quality,
            selections=[Selection("rojas2011")],
            extensible=True,
            sections=["metric"],
            rows=["image", "setting"],
            columns=["method"],
            repeats="rojas2011_table1",
        ),
        Table(
            id=times,
            caption="Processing time of SA-IRN.",
            build=_times,
            selections=[Selection("rojas2011", ["sairn"])],
            rows=["setting"],
            columns=["image", "metric"],
            repeats="rojas2011_table2",
        ),
    ]


OUTPUTS = sairn_tables("rojas2011_table1", "rojas2011_table2")
