"""The look that all figures share, and the two kinds of figure: plots and image panels."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from algorithms import metrics
from algorithms._core.types import Array

# Okabe and Ito's colour-blind-safe colours. Dashes and markers tell lines apart without them.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
MARKERS = "osD^vP*Xph<>"
STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(linestyle=["-", "--", ":"]) * cycler(color=COLOURS),
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "figure.titlesize": 11,
    "font.size": 9,
    "grid.alpha": 0.25,
    "legend.frameon": False,
    "lines.markersize": 4,
    "savefig.dpi": 110,
    "text.parse_math": False,  # A $ in a user's name is text.
    "axes.formatter.use_mathtext": False,
}

# An image with its title; a third item makes it a signed residual with that limit.
Panel = tuple[Array, str] | tuple[Array, str, float]


def plots(
    rows: int = 1, columns: int = 1, height: float = 3.0, **shared: Any
) -> tuple[Figure, Any]:
    """Return a figure and its axes as a 2-D array."""
    size = (max(3.6 * columns, 5) + 1.8, height * rows + 0.6)
    figure = Figure(figsize=size, layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **shared)


def log_axis(axes: Any, which: str, ticks: Sequence[int] = (1, 3)) -> None:
    """Make the ``"x"`` or ``"y"`` axis logarithmic, with plain numbers."""
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    axis.set_major_locator(LogLocator(subs=ticks))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")


def with_legend(figure: Figure) -> Figure:
    """Add one legend for all axes, beside them."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside right center")
    return figure


def panels(rows: Sequence[Sequence[Panel]]) -> Figure:
    """Lay out rows of images, with intensities on 0-1."""
    columns = max(map(len, rows))
    side = 4.2 if columns <= 2 else 3.0
    figure = Figure(figsize=(side * columns, (side + 0.3) * len(rows) + 0.5), layout="constrained")
    for row, row_axes in zip(rows, figure.subplots(len(rows), columns, squeeze=False), strict=True):
        for position, axes in enumerate(row_axes):
            axes.set_axis_off()
            if position < len(row):
                show(axes, *row[position])
    return figure


def show(axes: Any, image: Array, title: str, limit: float | None = None) -> None:
    axes.set_axis_off()
    axes.set_title(title)
    if limit is None:
        axes.imshow(np.clip(image, 0, 1), cmap="gray", vmin=0, vmax=1)
    else:
        shown = axes.imshow(image, cmap="RdBu_r", vmin=-limit, vmax=limit)
        axes.figure.colorbar(shown, ax=axes, shrink=0.7)


def scored(image: Array, clean: Array, title: str) -> Panel:
    """Return a panel whose title ends in the image's PSNR."""
    return image, f"{title}: {metrics.psnr(clean, image):.2f} dB"
