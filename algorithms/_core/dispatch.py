"""The entry to every method: scaling, channels and checks happen here, once."""

import copy
import functools
import inspect
import os
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from algorithms._core.abilities import (
    InputFacts,
    abilities_of,
    check_fills_gaps,
    check_takes_volumes,
)
from algorithms._core.axes import ChannelAxis, labelled_like
from algorithms._core.options import check_options, in_own_units, options_of
from algorithms._core.parts import Part, joined, parts_of
from algorithms._core.progress import part_of
from algorithms._core.psf import offset_warnings
from algorithms._core.registry import DETECTORS, METHODS, unknown_name
from algorithms._core.result import ConvergenceWarning, Restoration, RestorationWarning
from algorithms._core.rounding import check_holds, checked_dtype, to_dtype, to_integers
from algorithms._core.scaling import DataRange, Frame
from algorithms._core.types import Array, Mask

_PACKAGE = os.path.dirname(os.path.dirname(__file__))


def denoise(
    image: ArrayLike,
    method: str = "auto",
    *,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
    **options: Any,
) -> Array:
    """Denoise an image; the result has its shape and units, and by default its dtype.

    Parameters
    ----------
    image : array_like
        Gray (rows, columns), colour, or any array whose `axes` are named. It is never changed.
        A complex image is restored as two channels, and an xarray keeps its labels.
    method : str
        A key of `METHODS`.
    data_range : float or (float, float), optional
        The value of white, or of black and white. By default 8- and 16-bit integers are
        scaled by their dtype, values within 0-1 are left alone, and all others are scaled
        by their own range. Options refer to the resulting 0-1 scale.
    channel_axis : int or None, optional
        The axis that holds the channels. By default a last axis of 3 is colour. Three axes and
        None mean a volume, and so do four axes of which one holds channels.
    axes : str, optional
        A letter for each axis, in any order, as in ``"TZCYX"``: T for time or any other repeat,
        Z for depth, C for channels, Y and X, and I for unrelated images. The blind methods restore
        frames together, and the others one by one. An xarray's dimensions name themselves.
    dtype : dtype, optional
        The result's type, such as ``"float32"``. The values are not rescaled to it. If rounding
        or clipping to integers loses much, a `RestorationWarning` says so.
    **options
        The method's own; see ``help(algorithms.METHODS[method])``.

    Examples
    --------
    >>> import numpy as np
    >>> image = np.full((8, 8), 100, np.uint8)
    >>> image[3, 4] = 255
    >>> int(denoise(image, "tv_l1", weight=0.6)[3, 4])
    100
    """
    frame = Frame(image, data_range, channel_axis, axes)
    return labelled_like(image, _denoise(find_method(method), frame, options | {"dtype": dtype}))


def restore(
    image: ArrayLike,
    method: str = "auto",
    *,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    **options: Any,
) -> Restoration:
    """Like `denoise`, but return a `Restoration`: the unrounded image and how it came about."""
    frame = Frame(image, data_range, channel_axis, axes)
    result = run_on(find_method(method), frame, options, keeps_variables=True)
    result.image = labelled_like(image, result.image)
    return result


def detect(
    image: ArrayLike,
    detector: str = "ramf",
    *,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    **options: Any,
) -> Array:
    """Return a boolean array of the image's shape that is True at impulses.

    `detector` is a key of `DETECTORS`; channels are examined one by one. The other
    parameters are those of `denoise`.
    """
    function = _find(DETECTORS, "detector", detector)
    frame = Frame(image, data_range, channel_axis, axes)
    return labelled_like(image, _flag(function, frame, options))


def method(on_planes: Callable[..., Restoration]) -> Callable[..., Array]:
    """Turn a function of planes into a public one that behaves like `denoise`.

    Its `Abilities` say which inputs it is given. It must not write to its planes.
    """
    return _public(on_planes, _denoise, inspect.signature(denoise).parameters["dtype"])


def detector(on_planes: Callable[..., Mask]) -> Callable[..., Array]:
    """Turn a function of planes into a public one that behaves like `detect`."""
    return _public(on_planes, _flag)


def on_planes(public: Callable[..., Array]) -> Callable[..., Any]:
    """Return the function of planes behind a public one, for use inside another method."""
    function: Callable[..., Any] = inspect.unwrap(public)
    return function


def _public(
    function: Callable[..., Any], run: Callable[..., Array], *more: inspect.Parameter
) -> Callable[..., Array]:
    @functools.wraps(function)
    def public(
        image: ArrayLike,
        *,
        data_range: DataRange = None,
        channel_axis: ChannelAxis = "auto",
        axes: str | None = None,
        **options: Any,
    ) -> Array:
        frame = Frame(image, data_range, channel_axis, axes)
        return labelled_like(image, run(function, frame, options))

    image, *others = inspect.signature(function).parameters.values()
    own = [each for each in others if each.kind is each.KEYWORD_ONLY]
    common = list(inspect.signature(public, follow_wrapped=False).parameters.values())[1:-1]
    plain = [p.replace(annotation=p.empty) for p in (image, *own, *common, *more)]
    public.__signature__ = inspect.Signature(plain)  # type: ignore[attr-defined]
    return public


def find_method(name: str) -> Callable[..., Restoration]:
    """Return a method's function of planes."""
    function: Callable[..., Restoration] = _find(METHODS, "method", name)
    return function


def _find(registry: Mapping[str, Callable[..., Array]], kind: str, name: str) -> Any:
    if name not in registry:
        raise ValueError(unknown_name(kind, name, registry))
    return on_planes(registry[name])


def _prepare(function: Callable[..., Any], frame: Frame, given: dict[str, Any]) -> dict[str, Any]:
    """Check the options against the image and convert those that depend on its layout."""
    declared = options_of(function)
    options = check_options(function, given)
    if frame.is_volume:
        check_takes_volumes(function)
    check_fills_gaps(function, options, frame.non_finite)
    for name, value in options.items():
        role = declared[name].role
        if role == "level" and value is not None:
            options[name] = _on_inner_scale(name, value, frame)
        if role == "value" and value is not None:
            options[name] = frame.on_inner_scale(value)
        if value is None or isinstance(value, float | str):
            continue
        if role == "mask":
            options[name] = frame.mask(value)
        elif role == "per_pixel":
            options[name] = frame.per_pixel(name, value)
        elif role == "psf":
            options[name] = frame.kernel(value)
        elif role == "spacing":
            options[name] = frame.spacing(value)
        elif role == "noise_model":
            options[name] = value._rescaled(frame.offset, frame.span)
        elif role == "start":
            [options[name]] = value._variables
        elif role == "callback":
            options[name] = lambda planes, call=value: call(frame.to_units(planes))
    return options


def _on_inner_scale(name: str, level: float | str, frame: Frame) -> float:
    whole = frame.span / frame.unit
    if isinstance(level, str):
        return in_own_units(level) / whole
    if level >= 1:
        warnings.warn(
            f"{name} is on a scale of 0-1, so {level:g} is {level * whole:g} of the image's own "
            f"levels; for {level:g} of them, give it as '{level:g} levels'",
            stacklevel=first_outside_frame(),
        )
    return level


def _frame_for(function: Callable[..., Any], frame: Frame) -> Frame:
    if abilities_of(function).ignores_wild_values:
        return frame.tamed()
    frame.refuse_lost_precision()
    return frame


def _flag(function: Callable[..., Mask], frame: Frame, given: dict[str, Any]) -> Array:
    frame, flags = _frame_for(function, frame), np.zeros(frame.source.shape, bool)
    for part, own, options in _in_parts(function, frame, given):
        found = function(own.planes, **_prepare(function, own, options))
        flags[frame.layout.index(part.place)] = own.to_layout(found)
    return flags


def _in_parts(
    function: Callable[..., Any], frame: Frame, given: dict[str, Any]
) -> Iterator[tuple[Part, Frame, dict[str, Any]]]:
    """Yield the parts that a function takes at once, each with its share of the options."""
    layout, declared = frame.layout, options_of(function)
    together = abilities_of(function).takes_series and layout.length("T") > 1
    one_by_one = "I" + "T" * (not together)
    # Files give every image a Z axis. Of one slice, it makes a volume only for a volume's kernel.
    if frame.is_named and layout.length("Z") == 1 and np.ndim(given.get("psf", 0)) < 3:
        one_by_one += "Z"
        given = given | {"spacing": None} if frame.is_volume and "spacing" in given else given
    parts = list(parts_of(layout, layout.only(one_by_one).names))
    maps = [k for k in given if k in declared and declared[k].role in ("mask", "per_pixel")]
    start = given.get("start") if "start" in declared else None
    if isinstance(start, Restoration):
        _check_start(start, frame, len(parts))
    for number, part in enumerate(parts):
        options = given | {name: part.of_companion(given[name], layout) for name in maps}
        if isinstance(start, Restoration):
            options["start"] = copy.copy(start)._with_variables(start._variables[number])
        with part_of(number, len(parts)):
            yield part, frame.part(part) if part.place else frame, options


def _check_start(start: Restoration, frame: Frame, parts: int) -> None:
    if not start._variables:
        raise ValueError(
            "start must come from a method that takes one, and not from a copy or a pickle"
        )
    if start.image.shape != frame.source.shape:
        raise ValueError(f"start has shape {start.image.shape}, but the image {frame.source.shape}")
    if len(start._variables) != parts:
        raise ValueError("start comes from an image with other axes")


def _denoise(function: Callable[..., Restoration], frame: Frame, given: dict[str, Any]) -> Array:
    dtype = checked_dtype(given.pop("dtype", None))
    check_holds(dtype, frame.source)
    result = run_on(function, frame, given)
    return stored(result, frame.source, frame.channel_axis, dtype)


def stored(
    result: Restoration,
    source: Array,
    channel_axis: int | None,
    dtype: np.dtype[Any] | None = None,
    white: float | None = None,
) -> Array:
    """Return the result's image in a type, by default its input's, and warn of what that loses."""
    dtype = source.dtype if dtype is None else dtype
    if dtype.kind not in "ui":
        return to_dtype(result.image, dtype)
    # The blind methods promise to keep the mean, even of counts too low to survive rounding.
    keep_mean = bool(result.parameters.get("deviation"))
    image, losses = to_integers(
        result.image, source, dtype, channel_axis, white=white, keep_mean=keep_mean
    )
    result.warnings += losses
    _issue(losses)
    return image


def run_on(
    function: Callable[..., Restoration],
    frame: Frame,
    given: dict[str, Any],
    keeps_variables: bool = False,
) -> Restoration:
    """Run a function of planes as `restore` does. Only that keeps the solver's variables."""
    frame = _frame_for(function, frame)
    results = (
        (part, _run_once(function, own, options, keeps_variables))
        for part, own, options in _in_parts(function, frame, given)
    )
    result = joined(results, frame.layout)
    if given.get("psf") is not None:
        result.warnings += offset_warnings(given["psf"])
    result._remember(frame.source, frame.layout.names)
    if not result.converged:
        warnings.warn(
            f"{function.__name__} stopped at its cap of {result.iterations} iterations "
            "before it converged" + "; raise max_iter" * ("max_iter" in result.parameters),
            ConvergenceWarning,
            stacklevel=first_outside_frame(),
        )
    _issue(result.warnings)
    return result


def _run_once(
    function: Callable[..., Restoration], frame: Frame, given: dict[str, Any], keeps_variables: bool
) -> Restoration:
    options = _prepare(function, frame, given)
    arguments: list[Any] = [frame.planes]
    if "facts" in inspect.signature(function).parameters:
        arguments.append(InputFacts(frame.is_series, frame.on_inner_scale(0), frame.is_complex))
    start = time.perf_counter()
    result = function(*arguments, **options)
    result.times["total"] = time.perf_counter() - start
    if not keeps_variables:
        vars(result).pop("_variables", None)

    result.image = frame.to_units(result.image, keep_unchanged=result.mask is not None)
    result.data_range = frame.offset, frame.offset + frame.span
    result.stages = {name: frame.to_units(stage) for name, stage in result.stages.items()}
    if result.mask is not None:
        result.mask = frame.to_layout(result.mask)
    in_force = {
        name: options.get(name, option.default)
        for name, option in options_of(function).items()
        if option.role not in ("mask", "callback", "noise_model", "psf", "start")
    }
    result.parameters = {
        name: frame.map_in_layout(value)
        if getattr(value, "shape", None) == frame.planes.shape[1:]
        else value
        for name, value in (in_force | result.parameters).items()
    }
    for name, option in options_of(function).items():
        if option.role == "value" and result.parameters[name] is not None:
            result.parameters[name] = frame.in_own_units(result.parameters[name])
    if "noise" in result.parameters:
        (black, white), peak = result.data_range, result.parameters.get("peak")
        result.parameters["gain"] = (white - black) / frame.unit / peak if peak else None
    return result


def _issue(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(message, RestorationWarning, stacklevel=first_outside_frame())


def first_outside_frame() -> int:
    """Return the `stacklevel` at which a warning points to the user's own line."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    return level
