"""The solution: remove stripes, and then restore each group of channels on its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from algorithms._core.progress import part_of
from algorithms._core.result import Restoration
from algorithms._core.types import Array, Mask, Planes
from algorithms.blind.iteration import Denoiser, DirectData, iterate
from algorithms.blind.multiscale import Noise, coarse_weight, restore_on_scales
from algorithms.blind.preserve_mean import preserve_mean, preserve_median
from algorithms.blind.problem import Problem
from algorithms.blind.schedules import Schedule
from algorithms.estimation._noise.joint import JointNoise, deviations_of
from algorithms.estimation._noise.model import CORRELATED
from algorithms.estimation._noise.stripes import without_stripes
from algorithms.estimation._observation import pick
from algorithms.solvers.inpainting.biharmonic import filled
from algorithms.solvers.inpainting.gaps import masked_share
from algorithms.solvers.inpainting.nearest import fill_nearest
from algorithms.solvers.operators.dct import channel_groups
from algorithms.solvers.operators.pyramid import halved

# Keeps divisions by the noise finite, on the denoiser's scale. Set by hand.
_LEAST_DEVIATION = 1e-6


@dataclass
class Solution:
    """The estimate of x and its prediction Kx of the data, which are one array without a blur."""

    estimate: Planes
    prediction: Planes
    changed: Mask  # The samples that may differ from the data by more than rounding.
    iterations: int = 0
    sparse: float = 0.0  # Under a blur, how far the light is sparse, from 0 to 1.


def solve(problem: Problem, denoiser: Denoiser, schedule: Schedule, strength: float) -> Solution:
    """Restore the problem's data, which is overwritten.

    A `strength` above 1 multiplies the noise's deviation. At 0 only masked samples and the blur
    are restored.
    """
    data, mask = problem.observation.data, problem.observation.mask
    known, changed = problem.observation.known_channels(), np.zeros_like(mask)
    changed[known] = mask[known]
    if strength and any(problem.noise.stripes):
        planes = _as_planes(data)
        planes[:] = without_stripes(planes, filled(planes, _as_planes(mask)), problem.noise.stripes)
        changed[known] = True

    solution, factor = Solution(data, data, changed), max(strength, 1)
    if problem.blur:
        from algorithms.blind.deblurring import deblur

        data[:] = fill_nearest(data, mask) if problem.is_volume else filled(data, mask)
        changed[known] = True
        solution.prediction = data.copy()
    uneven = 1 if problem.unevenness is None else _as_planes(np.sqrt(problem.unevenness))
    factors = np.asarray(factor * uneven, np.float32)
    groups = list(_groups(problem, with_noise=bool(strength) and not problem.blur))
    for index, (channels, noise) in enumerate(groups):
        f, own_mask = (_as_planes(pick(each, channels)) for each in (data, mask))
        with part_of(index, len(groups)):
            if problem.blur:
                result, solution.prediction[channels] = deblur(
                    problem, channels, factor, denoiser, schedule
                )
                solution.sparse = max(solution.sparse, result.parameters["sparse"])
            elif noise:
                result = _remove_noise(f, own_mask, noise, factors, denoiser, schedule)
            else:
                result = restore_planes(denoiser, schedule, f, own_mask, None, None)
        data[channels] = result.image.reshape(-1, *data.shape[1:])
        if noise:
            changed[channels] = True
        solution.iterations = max(solution.iterations, result.iterations)
    return solution


def restore_planes(
    denoiser: Denoiser,
    schedule: Schedule,
    f: Planes,
    mask: Mask,
    noise: Noise | None,
    coarse: Planes | None,
) -> Restoration:
    """Restore unblurred planes at one scale, given the result at half their size if any."""
    passes = schedule(masked_share(mask), noise.non_whiteness if noise else None, len(f))
    start = denoiser.start(f, mask, noise, coarse, passes[0] if passes else {})
    if not passes:
        return Restoration(start)
    return iterate(DirectData(f, mask, noise, start), denoiser, passes)


def _as_planes(channels: Planes) -> Planes:
    """Return a view in which a volume's slices stand where an image's channels do."""
    return channels.reshape(-1, *channels.shape[-2:])


def _groups(problem: Problem, with_noise: bool) -> Iterator[tuple[list[int], JointNoise | None]]:
    """Yield the channels that are restored together and their noise. A volume's go one by one."""
    mask, rest = problem.observation.mask, problem.observation.known_channels()
    for noise in problem.noise._groups if with_noise else ():
        if problem.is_volume:
            yield from (
                ([c], noise.over_slices(c, len(mask[c]))) for c in noise.channels if c in rest
            )
        elif set(noise.channels) <= set(rest):
            yield list(noise.channels), noise
        else:
            continue
        rest = [c for c in rest if c not in noise.channels]
    together = [rest[part] for part in channel_groups(len(rest))]
    for channels in [[c] for c in rest] if problem.is_volume else together:
        if problem.blur or pick(mask, channels).any():
            yield channels, None


def _remove_noise(
    f: Planes, mask: Mask, noise: JointNoise, factors: Array, denoiser: Denoiser, schedule: Schedule
) -> Restoration:
    """Scale the channels to equal noise, restore them coarse to fine, and preserve their mean.

    `factors` multiply the noise's deviation, at each pixel or at all, and `f` is overwritten.
    """
    sigmas = np.sqrt(noise.typical).reshape(-1, 1, 1)
    gains = (np.clip(sigmas.max(), *denoiser.deviation_range) / sigmas).astype(np.float32)

    def deviations(u: Planes) -> Planes:
        result = deviations_of(noise.levels, noise.coupling, u / gains)
        own = factors
        while own.ndim and own.shape[1:] != u.shape[1:]:
            own = halved(own)
        result *= gains * own
        return np.maximum(result, np.float32(_LEAST_DEVIATION), out=result)

    f *= gains
    if mask.all(axis=(1, 2)).any():  # A lost slice can only be filled from the others.
        f = fill_nearest(f[np.newaxis], mask[np.newaxis])[0]
    f = filled(f, mask)
    noise_share = np.sum((gains * sigmas) ** 2) / (sum(map(np.var, f)) + 1e-30)
    weight = coarse_weight(noise.spectra, noise_share, masked_share(mask))
    at_one_scale = partial(restore_planes, denoiser, schedule)
    result = restore_on_scales(f, mask, Noise(deviations, noise.spectra, weight), at_one_scale)
    preserve_mean(result.image, f, mask, deviations)
    if noise.spectra.shape[1] == 3 and noise.correlation > CORRELATED:
        preserve_median(result.image, f, mask)  # Demosaiced colour, which may have a tone curve.
    result.image /= gains
    return result
