"""The paper's tables."""

from functools import partial

import pandas as pd

from experiments.report.outputs import Selection, Table
from experiments.report.results import Results, summarise

_TIMED = ["pg_m1", "pg_m2_printed", "pg_m3_printed", "pg_alpha_m3_printed"]
_COMPARED = "peak=90 sigma=10"


def _lead(results: Results) -> pd.DataFrame:
    trials = results.trials()
    psnr = trials[trials["metric"] == "psnr"]
    paired = psnr.pivot(index=["image", "setting", "trial"], columns="method", values="value")
    leads = {
        name: paired[f"pg_alpha_m3{suffix}"] - paired[f"pg_m3{suffix}"]
        for name, suffix in (("printed", "_printed"), ("fitted", ""), ("tuned", "_tuned"))
        if {f"pg_alpha_m3{suffix}", f"pg_m3{suffix}"} <= set(paired)
    }
    rows = pd.DataFrame(leads).reset_index().melt(paired.index.names, var_name="method")
    rows = psnr[["image", "setting"]].drop_duplicates().merge(rows).assign(metric="psnr_gain")
    return summarise(pd.concat([rows, rows.assign(image="all", setting="all")]))


OUTPUTS = [
    Table(
        id="pham2019_table1",
        caption="Computing time with the printed parameters, at a peak of 90 photons and σ = 10.",
        build=lambda results: results.summary(["time"]),
        selections=[Selection("pham2019", _TIMED, settings=[_COMPARED])],
        extensible=True,
        sections=["metric"],
        rows=["image"],
        columns=["method"],
    ),
    *(
        Table(
            id=f"pham2019_table{number}",
            caption=f"{metric.upper()} under Poisson-Gaussian noise. The peak is the photon count "
            "at white, which also serves as the metric's dynamic range.",
            build=partial(Results.summary, metrics=[metric]),
            selections=[Selection("pham2019")],
            extensible=True,
            rows=["image", "setting"],
            columns=["method"],
        )
        for number, metric in ((2, "psnr"), (3, "ssim"))
    ),
    Table(
        id="pham2019_lead",
        caption="The PSNR gain of α-M3 over M3 with each set of parameters. Table 2 of the paper "
        "shows gains of 0.2 to 0.8 dB.",
        build=_lead,
        selections=[
            Selection(
                "pham2019",
                [f"pg_{m}{s}" for m in ("m3", "alpha_m3") for s in ("_printed", "", "_tuned")],
            )
        ],
        sections=["metric"],
        rows=["image", "setting"],
        columns=["method"],
        names={"printed": "Printed", "fitted": "Fitted", "tuned": "Tuned"},
    ),
]
