"""The intensity scale on which an image is analysed, so that thresholds fit data of any depth.

It is a normalisation by quantiles, and follows no published method.
"""

import numpy as np

from algorithms._core.quantiles import quantile_of_sorted
from algorithms._core.types import Array, Mask, Planes

# The approximate size of a subsample, which bounds the time. Set by hand.
_SUBSAMPLE_SIZE = 1 << 18
# The same for quantiles and for the gap between levels, which need fewer samples. Set by hand.
FEW_SAMPLES = 1 << 16
# The share of the samples at each end that lie outside the scene's contrast. Set by hand.
_OUTLIER_SHARE = 0.02
# The unit is this many times the contrast, if the samples span that much. Set by hand.
_HEADROOM = 1.5
# The unit is at least this many gaps between levels, so that 8-bit data keeps its full range.
_GAPS = 255
# That holds up to this many times the contrast. Set by hand.
_MOST_HEADROOM = 4
# The least contrast, in gaps between levels. Set by hand.
_FEWEST_GAPS = 4
# The same as a share of the whole range, which keeps squares finite in float32. Set by hand.
_LEAST_CONTRAST = 1e-8


def subsample(image: Array, left_out: Mask, size: int = _SUBSAMPLE_SIZE) -> Array:
    """Return evenly spaced samples as a flat array of bounded size, less those `left_out`."""
    stride = (image.size // size) | 1
    sample, left_out = image.ravel()[::stride], left_out.ravel()[::stride]
    return sample[~left_out] if left_out.any() else sample.copy()


def level_gap(sample: Array) -> float:
    """Return the least gap between distinct values: the quantisation step, if there is one."""
    return _least_step(np.sort(sample, axis=None))


def _least_step(ordered: Array) -> float:
    steps = np.diff(ordered)
    steps = steps[steps > 0]
    return float(steps.min()) if steps.size else 0.0


def scene_range(image: Planes, left_out: Mask) -> tuple[float, float]:
    """Return an offset and a unit that map the scene to about 0-1, whatever its scale and offset.

    The extreme values and other outliers are ignored.
    """
    sample = np.sort(subsample(image, left_out, FEW_SAMPLES))
    least, greatest = image.min(), image.max()
    inner = sample[sample.searchsorted(least, "right") : sample.searchsorted(greatest)]
    span = float(greatest - least)
    if inner.size == 0:
        return float(least), span or 1.0
    low, high = quantile_of_sorted(inner, (_OUTLIER_SHARE, 1 - _OUTLIER_SHARE)).tolist()
    gap = _least_step(np.r_[least, inner, greatest])
    contrast = max(high - low, _FEWEST_GAPS * gap, _LEAST_CONTRAST * span)
    unit = max(min(_HEADROOM * contrast, span), min(_GAPS * gap, _MOST_HEADROOM * contrast))
    return max((low + high - unit) / 2, float(least)), unit
