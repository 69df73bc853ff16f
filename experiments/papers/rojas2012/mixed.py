"""Section 4.6: impulses over Gaussian noise."""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure as Drawing

from experiments.report.outputs import Figure, Selection, Table
from experiments.report.panels import image_set
from experiments.report.plotting import Panel, panels, scored
from experiments.report.results import Results, title

_IMAGES = ["lena", "cameraman", "peppers"]
_SHOWN = ["sigma=5 density=0.3", "sigma=10 density=0.5", "sigma=15 density=0.7"]
_STAGES = {"filled": "1. Local ℓ1", "smoothed": "2. ℓ2 by UPRE", "refilled": "3. Local ℓ1"}
_METRICS = ["psnr", "psnr_own_peak", "snr", "ssim"]


def _compared(images: list[str], sigmas: list[int], densities: list[float]) -> list[Selection]:
    """The baselines, and the same noisy images' cells of the proposed method's larger grid."""
    settings = [f"sigma={sigma} density={density}" for sigma in sigmas for density in densities]
    return [
        Selection(study, (), images, settings)
        for study in ("rojas2012_baselines", "rojas2012_mixed")
    ]


def _of_all_studies(metrics: list[str], results: Results) -> pd.DataFrame:
    return pd.concat(results.summary(metrics, study) for study in results.studies)


def _stages(results: Results) -> Drawing:
    [image] = results.images()
    rows = []
    for setting in _SHOWN:
        case = results.case(image, setting)
        row: list[Panel] = [
            (
                case.noisy,
                f"σ = {case.setting.levels['sigma']:g}, s = {case.setting.levels['density']:.0%}",
            )
        ]
        for stage, name in _STAGES.items():
            row.append(
                scored(results.picture(image, setting, "sairn_mixed", stage), case.clean, name)
            )
        rows.append(row)
    return panels(rows)


OUTPUTS = [
    *(
        Table(
            id=f"rojas2012_table4_{number}",
            caption=f"Impulses over Gaussian noise of σ = {sigma}. The thesis quotes XIA, CAI and "
            "ROD from their papers; here they run on the same noisy images. PSNR is compared at a "
            "peak of 255, as those papers use; the thesis's own formula is shown too.",
            build=partial(_of_all_studies, _METRICS),
            selections=_compared(_IMAGES, [sigma], [0.3, 0.5, 0.7]),
            extensible=True,
            sections=["metric"],
            rows=["image", "setting"],
            columns=["method"],
        )
        for number, sigma in ((7, 5), (8, 10), (9, 15))
    ),
    Table(
        id="rojas2012_table4_10",
        caption="Processing time under mixed noise. The thesis does not name the image.",
        build=partial(_of_all_studies, ["time"]),
        selections=_compared(["lena"], [5, 15], [0.3, 0.5]),
        extensible=True,
        sections=["image", "metric"],
        rows=["method"],
        columns=["setting"],
    ),
    Table(
        id="rojas2012_grid",
        caption="Algorithm 3 on the whole grid of section 4.6.",
        build=partial(_of_all_studies, ["psnr", "ssim"]),
        selections=[Selection("rojas2012_mixed")],
        extensible=True,
        sections=["metric", "method"],
        rows=["setting"],
        columns=["image"],
    ),
    image_set(
        "rojas2012_fig4_10",
        "The test images for mixed noise.",
        ["lena", "goldhill", "cameraman", "peppers"],
    ),
    *(
        Figure(
            id=f"rojas2012_fig4_{number}",
            caption=f"The stages of Algorithm 3 on {title(image)}.",
            build=_stages,
            selections=[Selection("rojas2012_mixed", ["sairn_mixed"], [image], _SHOWN)],
            shows_images=True,
        )
        for number, image in enumerate(_IMAGES, 22)
    ),
]
