"""The two SA-IRN tables, which the 2011 paper and the thesis both print."""

import pandas as pd

from experiments.report.outputs import Selection, Table
from experiments.report.results import Results


def _quality(results: Results) -> pd.DataFrame:
    ours, quoted = (
        results.summary({"snr": "snr", psnr: "psnr", "ssim": "ssim"})
        for psnr in ("psnr_own_peak", "psnr")
    )
    return ours.mask(ours["method"] == "chn", quoted)


def _times(results: Results) -> pd.DataFrame:
    return results.summary(["time_detect", "time_solve"])


def sairn_tables(quality: str, times: str) -> list[Table]:
    return [
        Table(
            id=quality,
            caption="Restoration quality under salt-and-pepper noise of density s. SNR and PSNR "
            "are in dB. The peak for PSNR is the maximum of the restored image, except for "
            "CHN, where it is 255. The paper has one column for SA-IRN, with which we "
            "compare each of our variants.",
            build=_quality,
            selections=[Selection("rojas2011")],
            extensible=True,
            rows=["image", "setting"],
            columns=["metric", "method"],
            names={"snr": "SNR", "psnr": "PSNR"},
            repeats="rojas2011_table1",
        ),
        Table(
            id=times,
            caption="Processing time of SA-IRN, in seconds.",
            build=_times,
            selections=[Selection("rojas2011", ["sairn"])],
            rows=["setting"],
            columns=["image", "metric"],
            names={"time_detect": "Detector", "time_solve": "Solves"},
            repeats="rojas2011_table2",
        ),
    ]


OUTPUTS = sairn_tables("rojas2011_table1", "rojas2011_table2")
