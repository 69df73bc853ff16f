"""What `nl_bayes` and `auto` share: find the noise, even it out, and hand over to an engine."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from algorithms._core.result import Restoration, timed
from algorithms._core.types import Flags, Planes
from algorithms.blind._stabilise import Stabiliser
from algorithms.estimation._impulses import find_impulses
from algorithms.estimation._noise_model import NoiseModel, find_noise_by_channel
from algorithms.estimation._scene import scene_range
from algorithms.estimation._variogram import Blocks
from algorithms.solvers._nearest import fill_nearest

# Restores planes, given their holes and the deviation of the noise elsewhere.
Engine = Callable[[Planes, Flags, float], Restoration]

# A channel without noise guides the others as if it had this share of theirs.
_CLEAN_CHANNEL = 0.15


def restore_blindly(
    image: Planes, mask: Flags | None, sigma: float | None, peak: float | None, engine: Engine
) -> Restoration:
    """Estimate whatever of the mask and the noise is not given, and run the engine."""
    if len(image) > 1 and all(a is None or (a == a[0]).all() for a in (image, mask)):
        # Gray stored as colour has one noise, not three.
        result = restore_blindly(image[:1], None if mask is None else mask[:1], sigma, peak, engine)
        result.image = result.image.repeat(len(image), axis=0)
        result.mask = np.repeat(np.asarray(result.mask), len(image), axis=0)
        return result

    times: dict[str, float] = {}
    with timed(times, "analyse"):
        missing = np.isnan(image)
        image = fill_nearest(image, missing) if missing.any() else image
        if mask is None:
            flags, values, others = find_impulses(image, missing)
        else:
            flags, values, others = mask | missing, [], bool(mask.any())
        offset, unit = scene_range(image, flags)
        data = (image - np.float32(offset)) / np.float32(unit)
        if sigma is None and peak is None:
            noises = find_noise_by_channel(data, flags)
        else:
            gain = 1 / peak if peak else 0.0
            told = NoiseModel((sigma or 0) ** 2, gain).rescaled(offset, unit)
            noises = [told if sigma is not None else _with_read_noise(told, data, flags)] * len(
                data
            )

    with timed(times, "restore"):
        # A channel without a single known sample has nothing to be restored from.
        usable: Any = ~flags.all(axis=(1, 2))
        noisy = np.array([bool(noise) for noise in noises]) & usable
        changed = (flags | noisy[:, None, None]) & usable[:, None, None]
        if noisy.any():
            result = _restore_evenly(data, flags, noises, noisy, engine)
        else:
            result = engine(data, flags, 0.0) if changed.any() else Restoration(data)
        result.image = np.where(
            changed, result.image * np.float32(unit) + np.float32(offset), image
        )

    mean = NoiseModel(*(float(np.mean([getattr(n, k) for n in noises])) for k in ("read", "gain")))
    mean = mean.rescaled(-offset / unit, 1 / unit)
    kinds = _impulse_kinds(image, values, others) + ["missing pixels"] * bool(missing.any())
    kinds += ["Poisson-Gaussian noise" if mean.gain else "Gaussian noise"] * bool(mean)
    result.mask, result.times = flags, times
    result.parameters = {
        "noise": " + ".join(kinds) or "none",
        "density": float(flags.mean()),
        "impulse_values": values,
        "sigma": math.sqrt(max(mean.read, 0)),
        "peak": 1 / mean.gain if mean.gain else None,
    }
    return result


def _with_read_noise(poisson: NoiseModel, data: Planes, flags: Flags) -> NoiseModel:
    level = Blocks(data, flags).level()
    return NoiseModel(
        max(level.variance - poisson.gain * level.intensity, poisson.read), poisson.gain
    )


def _restore_evenly(
    data: Planes, flags: Flags, noises: list[NoiseModel], noisy: Flags, engine: Engine
) -> Restoration:
    """Give every intensity and channel the same noise for the engine. `data` is overwritten."""
    stabilisers = {c: Stabiliser(data[c], flags[c], noises[c]) for c in np.flatnonzero(noisy)}
    sigma = max(stabiliser.sigma for stabiliser in stabilisers.values())
    gains = np.full((len(data), 1, 1), 1 / _CLEAN_CHANNEL, np.float32)
    for c, stabiliser in stabilisers.items():
        data[c], gains[c] = stabiliser.forward(data[c]), sigma / stabiliser.sigma
    data *= gains
    result = engine(data, flags, sigma)
    result.image /= gains
    for c, stabiliser in stabilisers.items():
        result.image[c] = stabiliser.inverse(result.image[c])
    return result


def _impulse_kinds(image: Planes, values: list[float], others: bool) -> list[str]:
    names = {"salt": image.max(axis=(1, 2)), "pepper": image.min(axis=(1, 2))}
    extremes = [name for name, ends in names.items() if np.isin(values, ends).any()]
    others |= not np.isin(values, list(names.values())).all()
    return [" and ".join(extremes)] * bool(extremes) + ["impulses"] * others
