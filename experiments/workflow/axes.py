"""Whether a study's blurs and methods fit the axes of its images, checked before any job runs."""

from experiments.config.errors import UserError
from experiments.data.geometry import in_order
from experiments.data.kernels import axes_of_blur
from experiments.workflow.study import Study


def check_blurs(key: str, study: Study) -> None:
    flat = [name for name, image in study.images.items() if not image.source.geometry.is_volume]
    for blur in study.blurs:
        try:
            if axes_of_blur(blur) == 3 and flat:
                raise ValueError(
                    f"{blur} has 3 axes, but {flat[0]} is no volume; a folder's key `axes` names "
                    "its Z"
                )
        except ValueError as error:
            raise UserError(f"config key {key}.noise.blur: {error}") from None


def check_renamed_axes(key: str, study: Study) -> None:
    """An entry's `axes` may give other meanings to the axes before the rows, and no more."""
    for label, method in study.methods.items():
        if (axes := method.entry.axes) is None:
            continue
        for name, image in study.images.items():
            own = image.source.geometry.layout(image.shape).names
            if axes != in_order(axes) or len(axes) != len(own) or ("C" in axes) != ("C" in own):
                raise UserError(
                    f"config key {key}.methods.{label}.axes: {axes} does not fit {name}, which "
                    f"methods get as {own}; only I, T and Z can replace each other, in that order"
                )
