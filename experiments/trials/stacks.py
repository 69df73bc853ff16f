"""How the library's methods and the baselines are given a volume or a series."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from algorithms._core.options import options_of
from algorithms._core.parts import Part, joined, parts_of
from algorithms._core.result import Restoration
from algorithms._core.types import Array
from experiments.config.errors import UserError
from experiments.data.geometry import FLAT, Geometry


def with_geometry(
    function: Callable[..., Any], options: dict[str, Any], geometry: Geometry
) -> dict[str, Any]:
    """Return a library method's options for a volume. The study's own `spacing` comes first."""
    if not geometry.is_volume:
        return options
    if geometry.spacing and "spacing" in options_of(function):
        options = {"spacing": geometry.spacing} | options
    if np.ndim(options.get("psf", 0)) == 2:
        options = options | {"psf": np.asarray(options["psf"])[np.newaxis]}
    return options


def for_stacks(name: str, baseline: Callable[..., Any]) -> Callable[..., Any]:
    """Run a baseline frame by frame, unless it has a parameter `geometry` to take stacks whole."""
    if "geometry" in inspect.signature(baseline).parameters:
        return baseline

    @functools.wraps(baseline)
    def by_frame(image: Array, geometry: Geometry = FLAT, **options: Any) -> Any:
        if geometry.is_volume:
            flat = "IT"[: len(geometry.leading)] + str(geometry.axes).removeprefix(geometry.leading)
            raise UserError(
                f"{name} takes no volumes; to run it slice by slice, give its entry `axes: {flat}`"
            )
        layout = geometry.layout(image.shape)
        # A single channel is passed as a gray image.
        one_by_one = geometry.leading + "C" * bool(geometry.axes and image.shape[-1] == 1)
        if not one_by_one:
            return baseline(image, **options)

        def restored(part: Part) -> tuple[Part, Restoration]:
            own = {k: part.of(options[k], layout) for k in options.keys() & {"clean", "mask"}}
            result = baseline(part.of(image, layout), **options | own)
            return part, result if isinstance(result, Restoration) else Restoration(result)

        return joined(map(restored, parts_of(layout, one_by_one)), layout)

    return by_frame
