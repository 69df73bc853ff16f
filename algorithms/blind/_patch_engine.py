"""The passes of `nl_bayes`: start smooth, then estimate patch groups again and again."""

import dataclasses
import math
from typing import Any

import numpy as np

from algorithms._core.progress import report
from algorithms._core.result import Restoration
from algorithms._core.types import Flags, Planes
from algorithms.blind._patch_recipes import Recipe, recipe
from algorithms.solvers._biharmonic import inpaint
from algorithms.solvers._patch_groups import Pass, estimate_patches
from algorithms.solvers._primal_dual import solve

_JOINT_CHANNELS = 4
_CHANNEL_CORRELATION = 0.97
_SIDE_EXPONENT = -0.4


def patch_engine(f: Planes, holes: Flags, sigma: float, passes: int | None = None) -> Restoration:
    """Restore planes that have `holes`, and even noise of deviation `sigma` elsewhere."""
    if len(f) > _JOINT_CHANNELS:
        parts = [
            patch_engine(f[c : c + 3], holes[c : c + 3], sigma, passes) for c in range(0, len(f), 3)
        ]
        return dataclasses.replace(parts[0], image=np.concatenate([part.image for part in parts]))

    density = np.count_nonzero(holes) / holes.size
    start = recipe(density, sigma > 0)
    # Sparse holes settle sooner.
    passes = passes or round(start["passes"] * (1 if sigma else min(0.45 + density, 1)))
    u = inpaint(f, holes, start["tension"], 1e-3)[0]
    low, high = u.min(), u.max()
    if sigma:
        weight = start["smoothing"] * sigma * math.sqrt(len(f))
        u = solve(u, weight, l1=False, tol=1e-2, max_iter=100).image
    colours = _CHANNEL_CORRELATION + (1 - _CHANNEL_CORRELATION) * np.eye(len(f))

    for k in range(passes):
        report(k / passes)
        now = recipe(density, sigma > 0, k / max(passes - 1, 1))
        source = np.where(holes, u, u + np.float32(now["feedback"]) * (f - u)) if sigma else u
        noise, shift = now["inflation"] * sigma**2, 5 * k // 2
        estimate = estimate_patches(
            u, source, f, holes, noise, colours, _as_pass(now, len(f)), shift
        )
        if not sigma:
            estimate = np.where(holes, u + np.float32(now["relaxation"]) * (estimate - u), f)
        u = np.clip(estimate, low, high, out=estimate)
    return Restoration(u, iterations=passes)


def _as_pass(constants: Recipe, channels: int) -> Pass:
    # More channels make a patch as telling with fewer pixels.
    side = round(constants["side"] * channels**_SIDE_EXPONENT)
    counts = {
        "side": side,
        "stride": min(round(constants["stride"]), side),
        "neighbours": round(constants["neighbours"]),
    }
    values: dict[str, Any] = constants | counts
    return Pass(**{field.name: values[field.name] for field in dataclasses.fields(Pass)})
