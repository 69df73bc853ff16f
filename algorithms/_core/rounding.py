"""Conversion of a result to the type in which it is stored, and what that loses."""

import zlib
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from algorithms._core.copying import extremes
from algorithms._core.types import Array

# Rounding or clipping may shift the mean by this share. Set by hand.
_MEAN_SHIFT = 0.005
# Rounding matters if its error exceeds both this share of the result's deviation, which an 8-bit
# photograph's 20 to 80 levels rule out, and this share of what was removed. Set by hand.
_OF_CONTRAST, _OF_REMOVED = 0.05, 0.1
# Clipping matters if it takes this share of the summed distances from the mean. Set by hand.
_CLIPPED_SHARE = 0.02
# The approximate number of samples on which rounding is judged, which bounds the time.
_SAMPLES = 1 << 14
_ADVICE = '`dtype="float32"` keeps the result as it is'


def checked_dtype(dtype: DTypeLike | None) -> np.dtype[Any] | None:
    """Return a user's type for a result."""
    try:
        found = None if dtype is None else np.dtype(dtype)
    except (TypeError, ValueError, SyntaxError):
        found = np.dtype(object)
    if found is not None and found.kind not in "buif":
        raise ValueError(f"dtype must be a type of real numbers, such as 'float32', not {dtype!r}")
    return found


def check_holds(dtype: np.dtype[Any] | None, image: Array) -> None:
    if dtype is not None and image.dtype.kind == "c":
        raise ValueError(f"the image is complex, so its result cannot be {dtype.name}")


def to_dtype(image: Array, dtype: np.dtype[Any]) -> Array:
    """Round and clip a result of `Frame.to_units`."""
    if dtype.kind == "b":
        return image >= 0.5
    if dtype.kind == "c":
        return image.astype(dtype, copy=False)
    if dtype.kind == "f":
        if dtype.itemsize < image.dtype.itemsize:
            image = np.clip(image, np.finfo(dtype).min, np.finfo(dtype).max)
        return image.astype(dtype, copy=False)
    if dtype.itemsize > 2:  # Single precision cannot hold the limits of these.
        image = image.astype(np.float64, copy=False)
    limits = np.iinfo(dtype)
    # The largest 64-bit integers round up to a float that no longer fits.
    top = limits.max if dtype.itemsize < 8 else np.nextafter(float(limits.max), 0)
    rounded: Array = np.rint(image)
    return np.clip(rounded, limits.min, top, out=rounded).astype(dtype)


def to_integers(
    image: Array,
    source: Array,
    dtype: np.dtype[Any],
    channel_axis: int | None,
    *,
    white: float | None = None,
    keep_mean: bool = False,
) -> tuple[Array, list[str]]:
    """Return the restored `source` in an integer type, and warnings of what that has lost.

    Negative samples of an unsigned type are taken from their neighbours if clipping would add
    flux. With `keep_mean`, rounding is stochastic if it would otherwise shift the mean.
    """
    low, high = np.iinfo(dtype).min, min(white or np.inf, np.iinfo(dtype).max)
    stride = (image.size // _SAMPLES) | 1
    some, losses = image.flat[::stride].astype(float), []
    least, most = extremes(image)
    if least < low or most > high:
        below = np.sum(low - image[image < low].astype(float))
        above = np.sum(image[image > high].astype(float) - high)
        adds_flux = low == 0 and 0 < _MEAN_SHIFT * image.sum(dtype=float) < below
        if adds_flux or below + above > _CLIPPED_SHARE * image.size * _spread(some):
            done = "the negative ones are taken from their neighbours" if adds_flux else "clipped"
            losses.append(
                f"the result runs from {least:.5g} to {most:.5g}, but its {dtype.name} samples "
                f"hold {low} to {high:.0f}, so {'' if adds_flux else 'it is '}{done}; {_ADVICE}"
            )
        if adds_flux:  # The samples that the method left alone stay as they are.
            changed = image != source
            image = np.where(changed, _without_negatives(image * changed, channel_axis), image)
        image = np.clip(image, low, high)
        some = image.flat[::stride].astype(float)

    error = np.sqrt(np.mean((np.rint(some) - some) ** 2))
    removed = np.sqrt(np.mean(np.nan_to_num(source.flat[::stride] - some, posinf=0, neginf=0) ** 2))
    if keep_mean and _shifts_mean(image):
        # With one seed for all, the same dots would stand in every frame of a movie.
        image = _rounded_at_random(image, zlib.crc32(source.tobytes()))
        losses.append(
            f"the result is too faint for {dtype.name} samples, so it is rounded up or down at "
            f"random to keep its mean, which adds noise; {_ADVICE}"
        )
    elif error > max(_OF_CONTRAST * some.std(), _OF_REMOVED * removed):
        losses.append(f"the result has so few levels that {dtype.name} loses detail; {_ADVICE}")
    return to_dtype(image, dtype), losses


def _spread(samples: Array) -> float:
    return float(np.abs(samples - samples.mean()).mean())


def _shifts_mean(image: Array) -> bool:
    shift = np.rint(image).mean(dtype=float) - image.mean(dtype=float)
    return bool(abs(shift) > _MEAN_SHIFT * np.abs(image).mean(dtype=float))


def _rounded_at_random(image: Array, seed: int) -> Array:
    """Round up with the probability of the fraction, and keep the sum, by systematic sampling.

    The order is random, since any evener pattern is a lattice of dots that look like puncta.
    """
    order, rounded = np.random.default_rng(seed).permutation(image.size), np.floor(image).ravel()
    sums = np.cumsum((image.ravel() - rounded)[order], dtype=float)
    rounded[order] += np.diff(np.floor(sums + 0.5), prepend=0)
    return rounded.reshape(image.shape)


def _without_negatives(image: Array, channel_axis: int | None) -> Array:
    """Take each negative sample from the positive ones near it, in proportion to their values.

    What a window cannot pay is passed on to a wider one, so each source keeps its own flux.
    """
    from scipy import ndimage

    result = image.copy()
    for plane in [result] if channel_axis is None else np.moveaxis(result, channel_axis, 0):
        held, owed = (np.maximum(sign * plane, 0, dtype=float) for sign in (1, -1))
        side, negligible = 3, 1e-6 * owed.sum()
        while owed.sum() > negligible and side < 8 * max(plane.shape):
            near = ndimage.uniform_filter(held, side, mode="constant")
            near[near < 1e-9 * near.max()] = 0  # The filter's running sum leaves a residue.
            rate = np.divide(owed, near, out=np.zeros_like(owed), where=near > 0)
            held -= held * ndimage.uniform_filter(rate, side, mode="constant")
            owed = owed * (near == 0) + np.maximum(-held, 0)
            held, side = np.maximum(held, 0), 2 * side - 1
        plane[...] = held
    return result
