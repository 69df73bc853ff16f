"""What a trial measures. The scorer is never the method's."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, SupportsFloat

import numpy as np

from algorithms import metrics
from algorithms._core.result import Restoration
from algorithms._core.types import Array
from experiments.data.datasets import Case
from experiments.data.user_code import checked

_ITERATES_KEPT = 64


@dataclass
class Outcome:
    """Values as (metric, step, value), with step 0 for the trial as a whole; and images."""

    values: list[tuple[str, int, float]] = field(default_factory=list)
    pictures: dict[str, Array] = field(default_factory=dict)

    def add(self, step: int = 0, **values: SupportsFloat) -> None:
        self.values += [(metric, step, float(value)) for metric, value in values.items()]


def quality(function: Callable[..., Any], case: Case, clip: bool) -> Outcome:
    """Score a restoration, and record its times, its numeric parameters and its search."""
    output, seconds = _timed(function, case.noisy)
    result = output if isinstance(output, Restoration) else Restoration(output)
    image = checked(result.image, case.noisy)
    image = np.clip(image, 0, 1) if clip else image
    brightness = case.noisy.mean()
    outcome = Outcome(pictures={"restored": image, **result.stages})
    outcome.add(
        snr=metrics.snr(case.clean, image),
        psnr=metrics.psnr(case.clean, image),
        psnr_own_peak=metrics.psnr(case.clean, image, peak="estimate"),
        ssim=metrics.ssim(case.clean, image),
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


def progress(function: Callable[..., Any], case: Case, clip: bool) -> Outcome:
    """Like `quality`, with the PSNR after each iteration. The times then include the scoring."""
    curve: list[float] = []
    iterates: dict[str, Array] = {}

    def watch(image: Array) -> None:
        curve.append(metrics.psnr(case.clean, image))
        if len(curve) <= _ITERATES_KEPT:
            iterates[f"iterate {len(curve)}"] = image

    outcome = quality(lambda image: function(image, callback=watch), case, clip)
    for step, psnr in enumerate(curve, 1):
        outcome.add(step, psnr=psnr)
    outcome.pictures |= iterates
    return outcome


def detection(function: Callable[..., Any], case: Case, clip: bool) -> Outcome:
    """Count a detector's hits and false alarms in each colour layer, numbered from step 0."""
    outcome, noisy_psnr = Outcome(), metrics.psnr(case.clean, case.noisy)
    layers, truths = (np.moveaxis(np.atleast_3d(array), 2, 0) for array in (case.noisy, case.mask))
    truths = np.ascontiguousarray(truths)
    for step, (layer, truth) in enumerate(zip(layers, truths, strict=True)):
        output, seconds = _timed(function, layer)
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


def _timed(function: Callable[..., Any], image: Array) -> tuple[Any, float]:
    own_copy, start = image.copy(), time.perf_counter()
    return function(own_copy), time.perf_counter() - start


MEASURES = {"quality": quality, "progress": progress, "detection": detection}
