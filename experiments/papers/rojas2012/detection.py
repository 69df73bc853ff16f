"""Section 4.4: impulse detectors under Gaussian noise."""

from functools import partial
from itertools import cycle

import pandas as pd
from matplotlib.figure import Figure as Drawing

from experiments.report.outputs import Figure, Selection, Table
from experiments.report.panels import image_set
from experiments.report.plotting import MARKERS, log_axis, panels, plots, with_legend
from experiments.report.results import Results, title

_IMAGES = ["peppers", "cameraman", "lena_color", "goldhill_color"]
_LAYERS = [(image, layer) for image in _IMAGES for layer in range(3 if "color" in image else 1)]
_MEASURES = {
    "found_percent": "True positives (% of impulses)",
    "false_percent": "False positives (% of pixels)",
    "time": "Time (s)",
}
_SHOWN_SETTING = "sigma=10 density=0.3"


def _counts(metric: str, results: Results) -> pd.DataFrame:
    totals = results.summary(["impulses"]).drop_duplicates(["image", "setting"])
    return pd.concat([totals.assign(method="truth"), results.summary([metric])])


def _false_positives(results: Results) -> Drawing:
    [image] = results.images()
    maps = {
        m: results.picture(image, _SHOWN_SETTING, m, "false_positives") for m in results.methods()
    }
    return panels([[(flags, f"{method}: {flags.sum():.0f}") for method, flags in maps.items()]])


def _performance(layer: int, results: Results) -> Drawing:
    sigmas = results.trials()["sigma"].unique()
    figure, grid = plots(len(_MEASURES), len(sigmas), 2.5, sharex=True, sharey="row")
    for (metric, name), row in zip(_MEASURES.items(), grid, strict=True):
        for sigma, axes in zip(sigmas, row, strict=True):
            for method, marker in zip(results.methods(), cycle(MARKERS), strict=False):
                curve = results.curve(metric, "density", method=method, sigma=sigma, step=layer)
                axes.plot(100 * curve.index, curve, marker=marker, label=method)
            if metric == "time":
                log_axis(axes, "y")
            axes.set(xlabel="Impulse density s (%)", ylabel=name, xticks=100 * curve.index)
            axes.label_outer()
    for sigma, axes in zip(sigmas, grid[0], strict=True):
        axes.set_title(f"σ = {sigma:g} gray levels")
    return with_legend(figure)


OUTPUTS = [
    *(
        Table(
            id=f"rojas2012_table4_{number}",
            caption=f"{name} positives of RAMF and RAMF ∩ DWMF on the centre of Lena. The "
            "Gaussian noise is not clipped, and the impulses lie at the noisy image's extremes.",
            build=partial(_counts, f"{name.lower()}_positives"),
            selections=[Selection("rojas2012_intersection", images=["lena_centre256"])],
            extensible=True,
            rows=["setting"],
            columns=["method"],
            sections=["image"],
        )
        for number, name in ((3, "False"), (4, "True"))
    ),
    image_set("rojas2012_fig4_3", "The test images for the detectors.", _IMAGES),
    Figure(
        id="rojas2012_fig4_4",
        caption="False positives, in white, on the centre of Lena at σ = 10 and s = 30 %.",
        build=_false_positives,
        selections=[
            Selection(
                "rojas2012_intersection",
                ["ramf_dwmf", "ramf"],
                ["lena_centre128"],
                [_SHOWN_SETTING],
            )
        ],
        shows_images=True,
    ),
    *(
        Figure(
            id=f"rojas2012_fig4_{number}",
            caption=f"The detectors on {title(image)}"
            + f", layer {layer + 1}" * ("color" in image),
            build=partial(_performance, layer),
            selections=[Selection("rojas2012_detectors", images=[image])],
        )
        for number, (image, layer) in enumerate(_LAYERS, 14)
    ),
]
