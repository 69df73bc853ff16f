"""The before / after / removed picture."""

import io
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from algorithms._core.atomic import store
from algorithms._core.scaling import Frame
from algorithms._core.types import Array
from algorithms.io._convert import upright
from algorithms.pages.page import Page
from algorithms.pages.sample_values import as_seen, no_data_of


def draw_panel(path: Path, before: Page, after: Page, method: str) -> None:
    [absent] = no_data_of([before])
    before, after = as_seen(before), as_seen(after)
    frame = Frame(after.pixels, after.data_range, after.channel_axis)
    # Deep data seldom fills its type, and would show as black.
    deep = after.pixels.itemsize > 1 and after.pixels.dtype.kind != "f"
    low, high = (
        (after.pixels.min(), after.pixels.max())
        if deep
        else (frame.offset, frame.offset + frame.span)
    )
    first, second = (
        _on_screen(page, float(low), float(high) - float(low) or 1) for page in (before, after)
    )
    if absent is not None:
        gaps = upright(np.atleast_3d(absent).min(axis=2), before.orientation)
        first[gaps] = second[gaps] = 0
    removed = first - second
    limit = float(np.percentile(np.abs(removed), 99.9)) or 1.0
    shown = {
        "Before": first,
        f"After ({method})": second,
        "Removed (gray is 0)": 0.5 + removed / (2 * limit),
    }

    aspect = np.clip(first.shape[0] / first.shape[1], 0.2, 2.5)
    figure = Figure(figsize=(12, 4 * aspect + 0.35), layout="constrained")
    for axes, (title, image) in zip(figure.subplots(1, 3), shown.items(), strict=True):
        axes.imshow(np.clip(image, 0, 1), cmap="gray", vmin=0, vmax=1)
        axes.set_title(title)
        axes.set_axis_off()
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=110, metadata={"Software": None})
    store(path, buffer.getvalue())


def _on_screen(page: Page, black: float, span: float) -> Array:
    image = np.clip(np.nan_to_num((page.pixels.astype(np.float32) - black) / span), 0, 1)
    if page.model == "inverted":
        image = 1 - image
    elif page.model == "cmyk":
        image = (1 - image[..., :3]) * (1 - image[..., 3:])
    elif page.model == "lab":
        image = image[..., 0]
    elif page.model == "other":
        image = np.atleast_3d(image).mean(axis=2)
    return upright(image, page.orientation)
