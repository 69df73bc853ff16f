"""What the analysis found, for `Restoration.parameters`; `auto` documents the keys."""

import math
from dataclasses import replace
from typing import NotRequired, TypedDict

import numpy as np

from algorithms._core.types import Mask
from algorithms.blind.problem import Options, Restored
from algorithms.estimation._scene import Scene


class Findings(TypedDict):
    noise: str
    density: float
    impulse_values: list[float]
    sigma: float
    peak: float | None
    deviation: float
    correlation: float
    stripes: list[float]
    mosaic: bool
    mosaic_period: NotRequired[int]
    excess: NotRequired[float]
    sparse: NotRequired[float]
    repeats: NotRequired[float]
    slice_correlation: NotRequired[float]


def findings(results: list[Restored], scene: Scene, mask: Mask, options: Options) -> Findings:
    """Describe all sets of channels together."""
    problems = [each.problem for each in results]
    seen = [problem.observation for problem in problems]
    models = [p.noise._unscaled(p.observation.offset, p.observation.unit) for p in problems]
    rows, columns = np.max([each.stripes for each in models], axis=0).tolist()
    groups = tuple(group for each in models for group in each._groups)
    model = replace(models[0], _groups=groups, stripes=(rows, columns))
    line, photons = model._line, "Poisson" in model.kind
    kinds = [kind for each in seen for kind in each.impulse_kinds()]
    kinds += ["impulses"] * bool(scene.wild.any()) + ["missing pixels"] * bool(scene.has_missing)
    found: Findings = {
        "noise": " + ".join([*dict.fromkeys(kinds)] + [model.kind] * bool(model)) or "none",
        "density": float(np.count_nonzero(mask) / (np.count_nonzero(~scene.aside) or 1)),
        "impulse_values": sorted({value for each in seen for value in each.impulses.values}),
        "sigma": math.sqrt(max(line.read, 0)) if photons else model.sigma,
        "peak": 1 / line.gain if photons else None,
        "deviation": model.sigma,
        "correlation": model.correlation,
        "stripes": [rows, columns],
        "mosaic": model.mosaic or bool(scene.period),
    }
    if scene.period:
        found["mosaic_period"] = scene.period
    if problems[0].blur:
        found["excess"] = max(problem.excess for problem in problems)
        found["sparse"] = max(each.sparse for each in results)
    if options.is_series:
        found["repeats"] = min(each.repeats for each in results)
    if problems[0].is_volume:
        found["slice_correlation"] = max(each._between_slices for each in models)
    return found
