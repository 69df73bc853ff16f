"""Whether a result keeps what an experimenter measures: events, contrast and flux.

Each function takes a result and its case, and returns its scores by name.
"""

import numpy as np
import scipy  # It loads its modules on first use.

from algorithms._core.types import Array
from experiments.data.datasets import Case

_QUIET_FRAMES = np.arange(-8, -3)  # Relative to an event.
_CELL_WIDTHS = 1.5, 6.0  # In pixels. The difference of two such Gaussians passes cell bodies.
_TWELVE_BITS = 4095


def of_calcium(result: Array, case: Case) -> dict[str, float]:
    """Score the cells' mean traces. The clean movie says where the cells and the events are."""
    swing = np.ptp(case.clean, axis=0)
    labels, count = scipy.ndimage.label(swing > 0.7 * swing.max())
    ours, true = (
        np.array([movie[:, labels == k + 1].mean(axis=1) for k in range(count)])
        for movie in (result, case.clean)
    )
    rises = np.diff(true, axis=1, prepend=true[:, :1])
    cells, frames = np.nonzero(rises > rises.max() / 2)

    def height(traces: Array, delay: int) -> float:
        quiet = traces[cells[:, np.newaxis], frames[:, np.newaxis] + _QUIET_FRAMES]
        return float(traces[cells, frames + delay].mean() - quiet.mean())

    return {
        "peak": height(ours, 0) / height(true, 0),
        "leak": height(ours, -1) / height(true, 0),
        "trace_rmse": 255 * _rms(ours - true),
        "pixel_rmse": 255 * _rms(result - case.clean),
    }


def of_two_photon(result: Array, case: Case) -> dict[str, float]:
    """The contrast is the slope of the cells' band against the reference's, over the input's."""
    reference = _cell_band(case.clean)
    ours, given = (np.mean(_cell_band(movie) * reference) for movie in (result, case.noisy))
    return {"rmse": _TWELVE_BITS * _rms(result - case.clean), "contrast": 100 * ours / given}


def of_beads(result: Array, case: Case) -> dict[str, float]:
    counts = case.setting.levels.get("peak", 255)
    return {
        "rmse": counts * _rms(result - case.clean),
        "least": counts * result.min(),
        "flux": 100 * (result.sum() / case.clean.sum() - 1),
    }


def of_bars(result: Array, case: Case) -> dict[str, float]:
    """The blurred file and its truth have different scales, which a correlation ignores."""
    return {"correlation": np.corrcoef(result.ravel(), case.clean.ravel())[0, 1]}


def _rms(difference: Array) -> float:
    return float(np.sqrt(np.mean(np.square(difference))))


def _cell_band(movie: Array) -> Array:
    fine, coarse = (scipy.ndimage.gaussian_filter(movie, k, axes=(-2, -1)) for k in _CELL_WIDTHS)
    return np.asarray(fine - coarse - np.mean(fine - coarse))
