"""What `nl_bayes` and `auto` share: find the noise, even it out, and hand over to an engine."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from algorithms._result import Restoration, timed
from algorithms._types import Flags, Planes
from algorithms.estimation._blind import NoiseModel, find_impulses, find_noise, unit_of
from algorithms.estimation._stabilise import Stabiliser
from algorithms.estimation._variogram import Blocks
from algorithms.methods._impulses import fill_nearest

# Restores planes, given their holes and the deviation of the noise elsewhere.
Engine = Callable[[Planes, Flags, float], Restoration]


def restore_blindly(
    image: Planes, mask: Flags | None, sigma: float | None, peak: float | None, engine: Engine
) -> Restoration:
    """Estimate whatever of the mask and the noise is not given, and run the engine."""
    times: dict[str, float] = {}
    with timed(times, "analyse"):
        missing = np.isnan(image)
        image = fill_nearest(image, missing) if missing.any() else image
        # Impulses can lie far outside the scene's range, which then sets the unit.
        unit = _narrowed(unit_of(image), np.where(image == image.max(), 0, image))
        if mask is None:
            flags, values, others = find_impulses(image / np.float32(unit), missing)
        else:
            flags, values, others = mask | missing, [], False
        values = [value * unit for value in values]
        data = np.where(flags, 0, image)
        unit = _narrowed(unit, data)
        data /= np.float32(unit)
        noise = _noise_model(data, flags, sigma and sigma / unit, peak and peak * unit)

    with timed(times, "restore"):
        result = Restoration(data)
        if noise and not flags.all():
            stabiliser = Stabiliser(data, flags, noise)
            result = engine(stabiliser.forward(data), flags, stabiliser.sigma)
            result.image = stabiliser.inverse(result.image)
        elif flags.any():
            result = engine(data, flags, 0.0)
        # A channel without a single known sample has nothing to be restored from.
        changed = (flags | bool(noise)) & ~flags.all(axis=(1, 2), keepdims=True)
        result.image = np.where(changed, result.image * np.float32(unit), image)

    kinds = _impulse_kinds(image, values, others, mask is not None and bool(mask.any()))
    kinds += ["missing pixels"] * bool(missing.any())
    kinds += ["Poisson-Gaussian noise" if noise.gain else "Gaussian noise"] * bool(noise)
    found: dict[str, Any] = {
        "noise": " + ".join(kinds) or "none",
        "density": float(flags.mean()),
        "impulse_values": values,
        "sigma": math.sqrt(max(noise.read, 0)) * unit,
        "peak": 1 / (noise.gain * unit) if noise.gain else None,
    }
    result.mask, result.parameters, result.times = flags, found, times
    return result


def _narrowed(unit: float, scene: Planes) -> float:
    own = unit_of(scene)
    return own if 8 * own <= unit else unit


def _noise_model(data: Planes, flags: Flags, sigma: float | None, peak: float | None) -> NoiseModel:
    gain = 1 / peak if peak else 0.0
    if sigma is not None:
        return NoiseModel(sigma**2, gain)
    if not peak:
        return find_noise(data, flags)
    level = Blocks(data, flags).level()
    return NoiseModel(max(level.variance - gain * level.intensity, 0), gain)


def _impulse_kinds(image: Planes, values: list[float], others: bool, given: bool) -> list[str]:
    names = {"salt": image.max(axis=(1, 2)), "pepper": image.min(axis=(1, 2))}
    extremes = [name for name, ends in names.items() if np.isin(values, ends).any()]
    others |= not np.isin(values, list(names.values())).all()
    return [" and ".join(extremes)] * bool(extremes) + ["impulses"] * (others or given)
