"""The metrics that a study can list."""

import numbers
from dataclasses import dataclass

import numpy as np

from algorithms import metrics
from algorithms._core.types import Array
from experiments.config.errors import UserError
from experiments.data.geometry import Geometry
from experiments.data.user_code import axes_for, cause_of, load_function


@dataclass(frozen=True)
class Metric:
    name: str
    better: int  # 1 where more is better, −1 where less is, 0 where that is not known.
    function: str | None = None  # A user's, as ``path/to/file.py:name``.
    files: tuple[str, ...] = ()  # Those that it declares.

    def of(self, image: Array, clean: Array, axes: str | None = None) -> float:
        try:
            function = load_function(str(self.function))
            value = np.asarray(
                function(image.astype(float), clean.copy(), **axes_for(function, axes))
            )
            if value.ndim or not isinstance(value.item(), numbers.Real) or np.isnan(value):
                shown = f"an array of shape {value.shape}" if value.ndim else repr(value.item())
                raise UserError(f"it returned {shown}, not a number")
        except (Exception, SystemExit) as error:
            raise UserError(f"the metric {self.name!r} failed: {cause_of(error)}") from error
        return float(value)


def ssim_stretched(image: Array, clean: Array, axes: str | None = None) -> float:
    """SSIM after stretching each image to 0-1, as the script of ROD's authors takes it."""
    first, second = ((each - each.min()) / (np.ptp(each) or 1) for each in (clean, image))
    return metrics.ssim(first, second, axes=axes)


def psnr_steepest(image: Array, clean: Array, axes: str = "") -> float:
    """PSNR over the tenth of the samples at which the clean image is steepest."""
    layout = Geometry(axes).layout(clean.shape)
    space = [k for k, name in enumerate(layout.names) if name in "ZYX" and clean.shape[k] > 1]
    slopes = np.hypot.reduce(np.gradient(clean, axis=tuple(space)))
    edges = slopes >= np.quantile(slopes, 0.9)
    return metrics.psnr(clean[edges][None], image[edges][None])


# Measured only where a study lists them, which a paper's study may too.
ON_REQUEST = {
    name: Metric(name, 1, f"{__name__}:{name}") for name in ("ssim_stretched", "psnr_steepest")
} | {"ms_ssim": Metric("ms_ssim", 1, "experiments.trials.ms_ssim:ms_ssim")}
# What each trial of a measure records anyway. A study without `metrics` lists the defaults.
OF_IMAGES = {"psnr": 1, "ssim": 1, "snr": 1, "psnr_own_peak": 1}
OF_IMAGES |= {"mean_shift": -1, "time": -1, "iterations": -1}
OF_MASKS = {"error_percent": -1, "found_percent": 1, "false_percent": -1, "time": -1}
OF_MASKS |= {"precision_percent": 1}
DEFAULTS_OF_IMAGES = ["psnr", "ssim"]
DEFAULTS_OF_MASKS = ["error_percent", "found_percent", "false_percent"]
_BOOKKEEPING = {"converged", "side_by_side", "noisy_psnr", "kind", "image", "setting", "method"}
_GAINS = {"psnr_gain", "mean_gain", "gain_low", "gain_high", "worst_gain"}


def is_taken(name: str) -> bool:
    """Whether the trials or tables give the name a meaning of their own.

    A config may be older than MS-SSIM here, so a user's metric of that name takes its place.
    """
    known = {*OF_IMAGES, *OF_MASKS, *ON_REQUEST, *_BOOKKEEPING, *_GAINS}
    return name in known - {"ms_ssim"} or name.startswith(("time_", "chosen_"))
