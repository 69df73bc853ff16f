"""What a trial measures. The scorer is never the method's."""

import itertools
from dataclasses import dataclass, field
from typing import SupportsFloat

import numpy as np

from algorithms import metrics
from algorithms._core.result import Restoration
from algorithms._core.types import Array
from experiments.data.datasets import Case
from experiments.data.user_code import checked, checked_image
from experiments.trials.caller import BoundMethod
from experiments.trials.calls import Call

_ITERATES_KEPT = 64
# The options that limit the iterations of a method without a callback.
_LIMITS = "max_iter", "iterations"
# Such a method is run anew with limits that grow by this factor, which takes 3.4 times as long.
_GROWTH = 2**0.5
# A trial has this value if its result is over ten times as large or as small as it can be.
OFF_SCALE, _SCALE_FACTOR = "off scale", 10


@dataclass
class Outcome:
    """Values as (metric, step, value), with step 0 for the trial as a whole; and images."""

    values: list[tuple[str, int, float]] = field(default_factory=list)
    pictures: dict[str, Array] = field(default_factory=dict)

    def add(self, step: int = 0, **values: SupportsFloat) -> None:
        self.values += [(metric, step, float(value)) for metric, value in values.items()]


def quality(method: BoundMethod, case: Case, clip: bool) -> Outcome:
    """Score a restoration, and record its times, its numeric parameters and its search."""
    return _scored(method(case.noisy), case, clip)


def _scored(call: Call, case: Case, clip: bool) -> Outcome:
    output, seconds = call
    result = output if isinstance(output, Restoration) else Restoration(output)
    image = _image_of(result, case, clip)
    brightness = case.noisy.mean()
    outcome = Outcome(pictures={"restored": image, **result.stages})
    size, *sizes = (np.abs(a).mean() for a in (_image_of(result, case), case.noisy, case.clean))
    if not min(sizes) / _SCALE_FACTOR <= size <= max(sizes) * _SCALE_FACTOR:
        outcome.add(0, **{OFF_SCALE: 1})
    outcome.add(
        snr=metrics.snr(case.clean, image),
        psnr=metrics.psnr(case.clean, image),
        psnr_own_peak=metrics.psnr(case.clean, image, peak="estimate"),
        ssim=metrics.ssim(case.clean, image, axes=case.geometry.axes),
        noisy_psnr=metrics.psnr(case.clean, case.noisy),
        mean_shift=100 * abs(image.mean(dtype=float) - brightness) / (abs(brightness) or 1),
        time=seconds,
        iterations=result.iterations,
        converged=result.converged,
    )
    outcome.add(0, **{f"time_{stage}": value for stage, value in result.times.items()})
    outcome.add(0, **{f"chosen_{k}": v for k, v in result.parameters.items() if type(v) is float})
    for step, record in enumerate(result.history, 1):
        outcome.add(
            step, **{k: record[k] for k in ("weight", "risk", "residual", "lam") if k in record}
        )
    return outcome


def progress(method: BoundMethod, case: Case, clip: bool) -> Outcome:
    """Like `quality`, with the PSNR and the time after each iteration, where there are any."""
    curve = Outcome()
    steps = itertools.count(1)

    def record(step: int, image: Array, seconds: float) -> None:
        curve.add(step, psnr=metrics.psnr(case.clean, image), time_elapsed=seconds)
        if step <= _ITERATES_KEPT:
            curve.pictures[f"iterate {step}"] = image.copy()

    def watch(iterate: Array, seconds: float) -> None:
        record(next(steps), _image_of(iterate, case, clip), seconds)

    has_callback = not {"callback", "**"}.isdisjoint(method.parameters)
    call = method(case.noisy, watch if has_callback else None)
    outcome = _scored(call, case, clip)
    limit = next((name for name in _LIMITS if name in method.parameters), None)
    if limit and not curve.values:
        most = method.options.get(limit, method.parameters[limit]) or 0
        final, step = outcome.pictures["restored"], 0
        while step < most:
            earlier, step = step, min(max(round(_GROWTH * step), step + 1), most)
            output, seconds = method(case.noisy, None, **{limit: step})
            if np.array_equal(image := _image_of(output, case, clip), final):
                taken = getattr(output, "iterations", 0)
                record(taken if earlier < taken <= step else step, image, seconds)
                break
            record(step, image, seconds)
    return Outcome(outcome.values + curve.values, outcome.pictures | curve.pictures)


def detection(method: BoundMethod, case: Case, clip: bool) -> Outcome:
    """Count a detector's hits and false alarms in each plane, numbered from step 0."""
    outcome, noisy_psnr = Outcome(), metrics.psnr(case.clean, case.noisy)
    layers = case.geometry.planes(case.noisy)
    truths = map(np.ascontiguousarray, case.geometry.planes(case.mask))
    for step, (layer, truth) in enumerate(zip(layers, truths, strict=True)):
        output, seconds = method(layer)
        flags = checked(output, layer).astype(bool)
        impulses, hits = np.count_nonzero(truth), np.count_nonzero(flags & truth)
        false_alarms = np.count_nonzero(flags) - hits
        outcome.add(
            step,
            impulses=impulses,
            true_positives=hits,
            false_positives=false_alarms,
            found_percent=100 * hits / impulses if impulses else np.nan,
            precision_percent=100 * hits / (hits + false_alarms) if flags.any() else np.nan,
            false_percent=100 * false_alarms / layer.size,
            error_percent=100 * (false_alarms + impulses - hits) / layer.size,
            noisy_psnr=noisy_psnr,
            time=seconds,
        )
        outcome.pictures.setdefault("false_positives", flags & ~truth)
    return outcome


def _image_of(output: object, case: Case, clip: bool = False) -> Array:
    image = checked_image(output.image if isinstance(output, Restoration) else output, case.noisy)
    return np.clip(image, 0, 1) if clip else image


MEASURES = {"quality": quality, "progress": progress, "detection": detection}
