"""Leave-one-out prediction of each sample from Gaussian models of groups of similar patches.

The model is a variant of Lebrun, Buades and Morel (2013), "A nonlocal Bayesian image denoising
algorithm". The prediction is the closed form in Rasmussen and Williams (2006), "Gaussian processes
for machine learning", section 5.4.2.
"""

from typing import Any

import numpy as np

from algorithms._core.threads import in_threads
from algorithms._core.types import Array, Mask, Planes
from algorithms.solvers.jit.simd import LANES
from algorithms.solvers.operators.windows import mirrored_indices
from algorithms.solvers.patches.leave_one_out_kernel import predict_band
from algorithms.solvers.patches.nl_bayes_kernel import workspace
from algorithms.solvers.patches.nl_bayes_pass import (
    Pass,
    grid_of,
    layout_in,
    origins_of,
    padded_alike,
    stationary_prior,
    tapered_window,
)

# Rows in a band; set by hand. It is fixed, so that the order of the sums does not depend on the
# number of threads.
_BAND_ROWS = 128
_BANDS_AT_ONCE = 8  # Bands whose sums are in memory at one time; set by hand.


def predict_leave_one_out(
    guide: Planes,
    data: Planes,
    variances: Planes,
    wanted: Mask,
    colours: Array,
    settings: Pass,
    shift: int,
) -> tuple[Planes, Planes]:
    """Return the mean and the variance of the clean value at each sample, given all the others.

    Patches are matched and modelled on `guide`. `data` has independent errors of these
    `variances`. Samples that are not `wanted` may get `guide` and a variance of 1. A prediction
    of variance s, from a group of variance v, has the weight ``1 / (s + trust·v)``.
    """
    _, rows, columns = data.shape
    side, stride = settings.side, settings.stride
    tops, lefts = grid_of(rows, settings, shift), grid_of(columns, settings, shift)
    above, before = (reach + side for reach in settings.reach)
    pitch = columns + 2 * before + LANES
    # The mirrored margin gets a variance of 1, so that no sample is predicted from its own copy.
    outside = np.abs(np.arange(pitch) - before - (columns - 1) / 2) > columns / 2
    model = stationary_prior(settings, colours), tapered_window(side, settings.taper)
    constants = settings.constants()

    def run(band_tops: Array) -> tuple[int, Array]:
        first = int(band_tops[0]) - settings.reach[0]
        lines = np.arange(first, int(band_tops[-1]) + above)
        down = mirrored_indices(lines, rows)
        padded = padded_alike((guide, data, variances, wanted), down, before)
        padded[2][:, lines != down] = padded[2][:, :, outside] = 1
        sums = np.zeros((3, *padded[0].shape), np.float32)
        origins = origins_of(band_tops - first, lefts + before, pitch)
        layout = layout_in(padded[0].shape, settings)
        work = workspace(len(model[0]), settings.neighbours, layout[2])
        arguments: Any = *padded, origins, *layout, *model, settings.neighbours, constants, sums
        predict_band(*arguments + work)
        return max(first, 0), sums[..., max(-first, 0) : rows - first, before : before + columns]

    sums = np.zeros((3, *data.shape), np.float32)
    bands = np.array_split(tops, max(1, len(tops) * stride // _BAND_ROWS))
    for start in range(0, len(bands), _BANDS_AT_ONCE):
        for first, part in in_threads(run, bands[start : start + _BANDS_AT_ONCE]):
            sums[:, :, first : first + part.shape[2]] += part
    weights, means, mean_variances = sums
    covered = (weights > 0) & np.isfinite(means) & np.isfinite(mean_variances)
    for total, fallback in ((means, guide), (mean_variances, 1)):
        np.divide(total, weights, out=total, where=covered)
        np.copyto(total, fallback, where=~covered)
    return means, mean_variances
