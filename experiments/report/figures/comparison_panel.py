"""A few of a study's cases, enlarged, as each method restored them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from algorithms._core.types import Array
from experiments.config.settings import Setting
from experiments.report.cases import OWN_FORMAT, deciding_metric, tuned_by_case, whole_trials
from experiments.report.figures.panels import Panel, busiest_window, flowed, panels
from experiments.report.figures.plotting import COLOURS, Drawing
from experiments.report.headings import heading, number_format
from experiments.report.names import readable, title
from experiments.report.outputs import ShownCase
from experiments.report.results import Results

_CASES = 3
_MOST_COLUMNS = 6
_TILE = 256  # Pixels.
_ZOOM_SIDES = 32, 85


def panel_cases(images: list[str], settings: list[Setting]) -> list[ShownCase]:
    """Return the first images at the middle setting of each kind of noise."""
    kinds: dict[str, list[str]] = {}
    for setting in settings:
        kinds.setdefault(setting.kind, []).append(setting.label)
    shown = images[: max(_CASES // len(kinds), 1)]
    return [
        ShownCase(image, labels[len(labels) // 2]) for labels in kinds.values() for image in shown
    ]


def panel(results: Results) -> Drawing:
    rows: list[Sequence[Panel] | str] = []
    tuned = tuned_by_case(results)
    for case in results.study().shown:
        image, setting, tiles = case.image, case.setting, _tiles(results, tuned, case)
        geometry = results.geometry(image)
        part = geometry.what_is_shown(tiles[0].image.shape)
        tiles = [Panel(geometry.shown(tile.image), tile.title) for tile in tiles]
        clean, noisy = tiles[0].image, tiles[1].image
        white = shown_white(clean)
        side = min(int(np.clip(min(clean.shape[:2]) // 4, *_ZOOM_SIDES)), *clean.shape[:2])
        top, left, height, width = crop = case.crop or (*busiest_window(clean, side), side)
        zoom = max(_TILE // max(height, width), 1)
        overview = _overview(noisy / white, crop, max(zoom * height, _TILE // 2))
        shown = [Panel(overview, "Whole noisy image")]
        for tile in tiles:
            detail = tile.image[top : top + height, left : left + width] / white
            shown.append(Panel(detail.repeat(zoom, 0).repeat(zoom, 1), tile.title))
        brightened = f", brightened so that {white:.2g} is white" if white < 1 else ""
        noise = readable(replace(results.study().settings[setting], shows_kind=True).label)
        name = ", ".join(filter(None, (title(image), part)))
        rows += [f"{name}: {noise}{brightened}", *flowed(shown, _MOST_COLUMNS)]
    return panels(rows)


def shown_white(clean: Array) -> float:
    """A dim scene, such as 12 bits in 16, would otherwise be black."""
    return 1.0 if clean.max() > 0.5 else float(clean.max()) or 1.0


def _tiles(results: Results, tuned: pd.DataFrame, shown: ShownCase) -> list[Panel]:
    """Return the clean and the noisy image, then the chosen results or all from best to worst."""
    image, setting, keys = shown.image, shown.setting, ["image", "setting", "method", "variant"]
    case, metric = results.case(image, setting), deciding_metric(results)
    rows = whole_trials(results).merge(tuned[keys], on=keys)
    rows = rows[(rows["image"] == image) & (rows["setting"] == setting) & (rows["trial"] == 0)]
    noisy_psnr = rows.loc[rows["metric"] == "noisy_psnr", "value"].iloc[0]
    tiles = [Panel(case.clean, "Clean"), Panel(case.noisy, f"Noisy: {noisy_psnr:.2f} dB")]
    scored = rows[(rows["metric"] == metric.name) & (rows["method"] != "noisy")]
    form = number_format(metric.name, OWN_FORMAT)
    unit = "dB" if metric.name == "psnr" else heading(metric.name)
    ranked = {
        r.method: r for r in scored.sort_values("value", ascending=metric.better < 0).itertuples()
    }
    for row in (ranked[method] for method in shown.methods or ranked if method in ranked):
        picture = results.picture(image, setting, row.method, variant=row.variant)
        name = results.method_title(f"{row.method} {row.variant}".strip())
        tiles.append(Panel(picture, f"{name}: {row.value:{form}}\N{NO-BREAK SPACE}{unit}"))
    return tiles


def _overview(image: Array, window: tuple[int, int, int, int], pixels: int) -> Array:
    """Return the image fitted to a white square, with a frame round the window."""
    from matplotlib.colors import to_rgb
    from skimage import draw, transform

    factor = pixels / max(image.shape[:2])
    rows, columns = (max(round(factor * n), 1) for n in image.shape[:2])
    square = np.ones((pixels, pixels, 3))
    square[:rows, :columns] = np.atleast_3d(transform.resize(image, (rows, columns)))
    top, left, height, width = (round(factor * n) for n in window)
    bottom, right = min(top + height, rows - 1), min(left + width, columns - 1)
    frame = draw.polygon_perimeter(
        [top, top, bottom, bottom], [left, right, right, left], square.shape
    )
    square[frame] = to_rgb(COLOURS[4])
    return square
