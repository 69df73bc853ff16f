"""How a `Restoration` shows itself in Jupyter."""

import numpy as np

from algorithms._core.axes import Layout
from algorithms._core.result import Restoration
from algorithms._core.types import Array
from algorithms.report.figures import figure, table_of
from algorithms.report.viewer import assets, rendered, viewer
from algorithms.report.views import View, pictures_of, views_of_channels

# The samples shown at one to one. A notebook stores every output, so these are few.
_SAMPLES = 3 * 512 * 512


def as_html(result: Restoration) -> str:
    view, (black, white) = _view_of(result), result.data_range
    pictures = view and pictures_of(view, _SAMPLES)
    return rendered(
        "notebook.html",
        result=result,
        view=view,
        pictures=pictures,
        findings=table_of(result.parameters, white - black),
        viewer=viewer,
        assets=assets,
        figure=figure,
    )


def _view_of(result: Restoration) -> View | None:
    """Return the middle slice, in colour or else its middle channel. A pickle has no input."""
    image, source = np.asarray(result.image), vars(result).get("_source")
    has_channels = image.ndim == 4 or (image.ndim == 3 and image.shape[-1] in (1, 3))
    guessed = "ZYXC"[-image.ndim :] if has_channels else "ZYX"[-image.ndim :]
    layout = Layout(vars(result).get("_axes", guessed), image.shape)
    if not image.size or not 2 <= image.ndim == len(layout.names):
        return None

    def slices(array: Array) -> Array:
        array = np.abs(array) if array.dtype.kind == "c" else array
        array = layout.in_order(array)
        if "C" in layout.names:
            array = np.moveaxis(array, int("I" in layout.names), -1)
        return array.reshape(-1, *map(layout.length, "YXC"))

    count = len(slices(image))
    before, mask = (
        slices(a)[count // 2] if a is not None and a.shape == image.shape else None
        for a in (source, result.mask)
    )
    title = f"{'frame' if 'T' in layout.names else 'slice'} {count // 2 + 1} of {count}" * (
        count > 1
    )
    view = View(title, before, slices(image)[count // 2], mask, result.data_range == (0, 255))
    return view if view.after.shape[2] == 3 else views_of_channels(view, 1)[0]
