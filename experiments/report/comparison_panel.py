"""A few of a study's cases, enlarged, as each method restored them."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure as Drawing
from matplotlib.patches import Rectangle

from algorithms._core.types import Array
from experiments.config.settings import Setting
from experiments.report.headings import heading, number_format
from experiments.report.plotting import COLOURS
from experiments.report.ranking import OWN_FORMAT, deciding_metric, whole_trials
from experiments.report.results import Results, title

_CASES = 3
_MOST_COLUMNS = 8
_TILE_INCHES = 2.1
_ZOOM_SIDES = 32, 112


def panel_cases(images: list[str], settings: list[Setting]) -> list[tuple[str, str]]:
    """Return the first images at the middle setting of each kind of noise."""
    kinds: dict[str, list[str]] = {}
    for setting in settings:
        kinds.setdefault(setting.kind, []).append(setting.label)
    shown = images[: max(_CASES // len(kinds), 1)]
    return [(image, labels[len(labels) // 2]) for labels in kinds.values() for image in shown]


def panel(results: Results) -> Drawing:
    cases = panel_cases(results.images(), list(results.study().settings.values()))
    tiles = [_tiles(results, *case) for case in cases]
    most = max(map(len, tiles)) + 1
    columns = math.ceil(most / math.ceil(most / _MOST_COLUMNS))
    heights = [math.ceil((len(own) + 1) / columns) for own in tiles]
    size = _TILE_INCHES * columns, (_TILE_INCHES + 0.3) * sum(heights) + 0.3 * len(cases) + 0.6
    figure = Drawing(figsize=size, layout="constrained")
    blocks = figure.subfigures(len(cases), squeeze=False, height_ratios=np.add(heights, 0.12))
    for block, (image, setting), own, rows in zip(blocks.flat, cases, tiles, heights, strict=True):
        (clean, _), (noisy, _) = own[:2]
        # A dim scene, such as 12 bits in 16, would be black.
        white = 1.0 if clean.max() > 0.5 else float(clean.max()) or 1.0
        brightened = f" (white at {white:.2g})" if white < 1 else ""
        block.suptitle(f"{title(image)}, {setting}{brightened}", fontweight="bold", fontsize=10)
        whole, *others = block.subplots(rows, columns, squeeze=False).flat
        top, left, side = _busiest_window(clean)
        _show(whole, noisy / white, "Noisy, whole", "antialiased")
        whole.add_patch(
            Rectangle((left - 0.5, top - 0.5), side, side, fill=False, color=COLOURS[4])
        )
        for axes in others:
            axes.set_axis_off()
        for axes, (picture, name) in zip(others, own, strict=False):
            _show(axes, picture[top : top + side, left : left + side] / white, name, "nearest")
    return figure


def _tiles(results: Results, image: str, setting: str) -> list[tuple[Array, str]]:
    """Return the clean and the noisy image, then the results from best to worst."""
    case, rows, metric = (
        results.case(image, setting),
        whole_trials(results),
        deciding_metric(results),
    )
    rows = rows[(rows["image"] == image) & (rows["setting"] == setting) & (rows["trial"] == 0)]
    noisy_psnr = rows.loc[rows["metric"] == "noisy_psnr", "value"].iloc[0]
    tiles = [(case.clean, "Clean"), (case.noisy, f"Noisy\n{heading('psnr')} {noisy_psnr:.2f}")]
    scored = rows[(rows["metric"] == metric.name) & (rows["method"] != "noisy")]
    form = number_format(metric.name, OWN_FORMAT)
    for row in scored.sort_values("value", ascending=metric.better < 0).itertuples():
        picture = results.picture(image, setting, row.method, variant=row.variant)
        name = textwrap.fill(f"{row.method} {row.variant}", 26)
        tiles.append((picture, f"{name}\n{heading(metric.name)} {row.value:{form}}"))
    return tiles


def _busiest_window(clean: Array) -> tuple[int, int, int]:
    """Return the top, left and side of the square with the most detail."""
    from scipy import ndimage

    gray = np.atleast_3d(clean).mean(axis=2)
    side = min(int(np.clip(min(gray.shape) // 4, *_ZOOM_SIDES)), *gray.shape)
    detail = ndimage.uniform_filter(ndimage.gaussian_gradient_magnitude(gray, 1), side)
    inside = detail[tuple(slice(side // 2, n - side + side // 2 + 1) for n in gray.shape)]
    top, left = np.unravel_index(np.argmax(inside), inside.shape)
    return int(top), int(left), side


def _show(axes: Any, image: Array, name: str, interpolation: str) -> None:
    axes.set_axis_off()
    axes.set_title(name, fontsize=9)
    axes.imshow(np.clip(image, 0, 1), cmap="gray", vmin=0, vmax=1, interpolation=interpolation)
