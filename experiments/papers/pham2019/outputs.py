"""The paper's tables and figures."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Drawing

from experiments.report.outputs import Figure, Selection, Table
from experiments.report.panels import image_set
from experiments.report.plotting import COLOURS, Panel, panels, plots, scored, with_legend
from experiments.report.results import Results, summarise, title

_IMAGES = ["boat", "parrot", "man", "brain"]
_MODELS = {"pg_m1": "M1", "pg_m2": "M2", "pg_m3": "M3", "pg_alpha_m3": "α-M3"}
_TIMED = ["pg_m1", "pg_m2_printed", "pg_m3_printed", "pg_alpha_m3_printed"]
_COMPARED = "peak=90 sigma=10"
_PROFILE_ROW = 80
_PARAMETERS = "M2, M3 and α-M3 have the parameters fitted to Table 2."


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


def _results(residuals: bool, results: Results) -> Drawing:
    [(setting, levels)] = results.settings().items()
    cases = {image: results.case(image, setting) for image in results.images()}
    rows: list[list[Panel]] = [
        [scored(c.noisy, c.clean, f"{title(i)}, noisy") for i, c in cases.items()]
    ]
    for method in results.methods():
        restored = [
            (case, results.picture(image, setting, method)) for image, case in cases.items()
        ]
        rows.append([scored(u, case.clean, _MODELS[method]) for case, u in restored])
        if residuals:
            name, limit = f"f − u of {_MODELS[method]} (counts)", 4 * levels["sigma"]
            rows.append([(levels["peak"] * (case.noisy - u), name, limit) for case, u in restored])
    return panels(rows)


def _profile(results: Results) -> Drawing:
    case = results.case("parrot", _COMPARED)
    row, peak = min(_PROFILE_ROW, len(case.clean) - 1), case.setting.levels["peak"]
    figure, grid = plots(3, 2, 2.5)
    picture, *others = grid.flat
    picture.imshow(case.clean, cmap="gray", vmin=0, vmax=1)
    picture.axhline(row, color=COLOURS[1])
    picture.set(title=f"Row {row + 1}", xlabel="Column", ylabel="Row")
    picture.grid(False)
    lines = {"Noisy": case.noisy}
    lines |= {name: results.picture("parrot", _COMPARED, m) for m, name in _MODELS.items()}
    for axes, (name, image) in zip(others, lines.items(), strict=True):
        axes.plot(peak * case.clean[row], color="black", linewidth=1, label="Original")
        axes.plot(peak * image[row], color=COLOURS[1], linewidth=1, label="Noisy or restored")
        error = peak * np.sqrt(np.mean((image[row] - case.clean[row]) ** 2))
        axes.set(title=f"{name}: RMS error {error:.1f}", xlabel="Column", ylabel="Counts")
        axes.set_ylim(0, 1.3 * peak)
    return with_legend(figure)


OUTPUTS = [
    Table(
        id="pham2019_table1",
        caption="Computing time with the printed parameters, at peak 90 and σ = 10.",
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
            caption=f"{metric.upper()} under Poisson-Gaussian noise. The peak count is white.",
            build=partial(Results.summary, metrics=[metric]),
            selections=[Selection("pham2019")],
            extensible=True,
            sections=["image"],
            rows=["method"],
            columns=["setting"],
        )
        for number, metric in ((2, "psnr"), (3, "ssim"))
    ),
    Table(
        id="pham2019_lead",
        caption="The lead of α-M3 over M3 under each set of parameters. Table 2 of the paper "
        "shows 0.2 to 0.8 dB.",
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
    ),
    image_set("pham2019_fig1", "The test images.", _IMAGES),
    *(
        Figure(
            id=f"pham2019_fig{number}",
            caption=f"Restorations at peak {peak} and σ = {sigma}; {_PARAMETERS}",
            build=partial(_results, number == 2),
            selections=[Selection("pham2019", methods, _IMAGES, [f"peak={peak} sigma={sigma}"])],
            shows_images=True,
        )
        for number, peak, sigma, methods in (
            (2, 120, 10, ["pg_m3", "pg_alpha_m3"]),
            (3, 60, 5, ["pg_m1", "pg_alpha_m3"]),
            (4, 90, 10, list(_MODELS)),
        )
    ),
    Figure(
        id="pham2019_fig5",
        caption=f"One row of Parrot at peak 90 and σ = 10; {_PARAMETERS}",
        build=_profile,
        selections=[Selection("pham2019", list(_MODELS), ["parrot"], [_COMPARED])],
        shows_images=True,
    ),
]
