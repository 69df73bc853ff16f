"""What a blur adds to the pipeline: outliers of a robust fit, a noise level and a data term.

The method is plug-and-play half-quadratic splitting (Zhang et al. 2021, Plug-and-play image
restoration with deep denoiser prior), with the pipeline's denoiser in place of the network. The
level that the denoiser assumes falls from pass to pass, and the fit moves less far from its result.

Deblurring amplifies even the rounding to 8 bits, so some noise is always assumed.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import ndimage

from algorithms._core.progress import unreported
from algorithms._core.result import Restoration
from algorithms._core.types import Array, Mask, Planes
from algorithms.blind.iteration import Denoiser, Target, iterate
from algorithms.blind.problem import Problem
from algorithms.blind.schedules import FAST_BLUR_PASSES, Constants, Schedule
from algorithms.blind.sparse_light import SparseLight
from algorithms.estimation._noise.estimate import white_noise
from algorithms.estimation._noise.model import NoiseModel
from algorithms.estimation._noise.under_blur import (
    excess_over_white,
    least_level,
    passed_level,
    slices_end_to_end,
    white_level,
)
from algorithms.estimation._noise.white import WhiteNoise, find_white_noise
from algorithms.estimation._observation import Observation, pick
from algorithms.solvers.inpainting.gaps import masked_share
from algorithms.solvers.linear.fft_cg import data_prox
from algorithms.solvers.operators.convolution import Blur
from algorithms.solvers.richardson_lucy import is_dark
from algorithms.solvers.tv.admm import Deconvolution, weight_for_noise

# The weight of the ℓ1-TV fit that finds outliers, in deviations of the noise. Set by hand.
_ROBUST_WEIGHT = 12
# The iterations of that fit. Set by hand.
_ROBUST_ITERATIONS = 40
# An outlier lies so many deviations of the noise from that fit. Set by hand.
_OUTLIER = 4.5
# The side of the square about a point of light that holds no outliers, in pixels. Set by hand.
_SOURCE = 5
# The side of the mean filter whose result the noise level is read at, in pixels. Set by hand.
_SMOOTHING = 5
# The deviation, on 0-1, at which the schedule states its `level`. A convention.
_REFERENCE_DEVIATION = 2 / 255
# The iterations of the ℓ2-TV deconvolution that the passes start from. Set by hand.
_START_ITERATIONS = 20
# The relative residual at which each pass's fit stops. Set by hand.
_FIT_TOL = 0.02
# Richardson-Lucy may take this many iterations for each pass of the schedule. Set by hand.
_ITERATIONS_A_PASS = 10
# Raises the least value, so that rounding does not take the result below it.
_ROUNDING = 1e-6


def mask_outliers(observation: Observation, blur: Blur) -> None:
    """Add to the mask the samples that an ℓ1-TV deconvolution cannot fit.

    They are impulses too close to the scene's value to be found without the kernel, and would ring.
    Points of light are spared, since the fit flattens them and the kernel may be too wide for them.
    """
    data, mask = observation.data, observation.mask
    fit = Deconvolution(data, mask, blur, l1=True)
    with unreported():
        fit.solve(_ROBUST_WEIGHT * white_level(data, mask), 0, _ROBUST_ITERATIONS)
    residuals = np.abs(blur.cropped(fit.residual()))
    if (sources := observation.impulses.sources) is not None:
        residuals[ndimage.maximum_filter(sources, _SOURCE, axes=(-2, -1))] = 0
    for _ in range(2):  # The level falls as the impulses leave its estimate.
        mask |= residuals > _OUTLIER * white_level(data, mask)


def white_equivalent(
    observation: Observation, blur: Blur, given: NoiseModel | None
) -> tuple[NoiseModel, float]:
    """Return the given or else a white noise model, and its `Problem.excess`."""
    if given is not None:
        return given, passed_level(given, blur) / given.sigma
    data, mask = observation.data, observation.mask
    level, lines = (
        white_level(data, mask),
        find_white_noise(slices_end_to_end(data), slices_end_to_end(mask)),
    )
    model = white_noise(observation, [line or WhiteNoise(level**2) for line in lines])
    return model, excess_over_white(data, mask, blur, max(model.sigma, level))


def least_value(observation: Observation, zero: float | None) -> float | None:
    """Return the least value of the scene, on the data's scale, if the data shows one.

    That is the darkest sample of a dark background, or else 0 if no sample is negative.
    """
    known = observation.image[~observation.mask]
    if zero is None or not known.size:
        return None
    if is_dark(known):
        zero = float(known.min())
    elif known.min() < np.float32(zero):
        return None
    return (zero - observation.offset) / observation.unit + _ROUNDING


def deblur(
    problem: Problem, channels: list[int], factor: float, denoiser: Denoiser, schedule: Schedule
) -> tuple[Restoration, Planes]:
    """Return some channels sharp, and those blurred again. Masked samples must be filled.

    `factor` multiplies the noise's deviation.
    """
    blur, seen = problem.blur, problem.observation
    assert blur is not None
    f, mask = pick(seen.data, channels), pick(seen.mask, channels)
    least = np.float32(least_level(seen.data, seen.mask))

    taken = np.zeros_like(f)  # The part of the data that sparse sources explain.

    def deviations(expected: Planes) -> Planes:
        own = np.maximum(problem.noise._deviations(expected + taken, channels), least)
        return own * np.float32(problem.excess * factor)

    passes, light = schedule(masked_share(mask), 0.0, len(f)), SparseLight(problem, channels)
    sources = None
    if light.share:
        at_first = deviations(ndimage.uniform_filter(f, 3, axes=(-2, -1)))
        sources = light.sources(at_first, _ITERATIONS_A_PASS * len(passes), factor)
        taken = blur.predict(sources.light)
    if light.share == 1:  # The remainder is faint, so the short schedule is enough.
        passes = passes[:: -max(len(passes) // FAST_BLUR_PASSES, 1)][::-1]
    result = iterate(BlurredData(f - taken, mask, deviations, problem), denoiser, passes)
    u = result.image.reshape(len(f), *blur.shape)
    if sources:
        u, result.iterations = sources.among(u), sources.iterations
    result.image, result.parameters = blur.cropped(u), {"sparse": light.share}
    return result, blur.predict(u)


class BlurredData:
    """The data term under a blur: each pass denoises a least-squares fit near the last estimate.

    Each sample is weighted by the variance that the last estimate predicts for it, which for counts
    is Fisher scoring of the Poisson likelihood. All estimates live on the blur's padded domain,
    with a volume's slices in the place of channels.
    """

    def __init__(
        self, f: Planes, mask: Mask, deviations: Callable[[Planes], Planes], problem: Problem
    ) -> None:
        blur, self._floor = problem.blur, problem.floor
        assert blur is not None
        at_first = deviations(ndimage.uniform_filter(f, _SMOOTHING, axes=(-2, -1)))
        self._blur, self._sigma = blur, math.sqrt(np.mean(np.square(at_first), dtype=float))
        first = Deconvolution(f, mask, blur, l1=False, spacing=problem.spacing)
        with unreported():
            first.solve(weight_for_noise(self._sigma), 0.0, _START_ITERATIONS)
        planes = -1, *blur.shape[-2:]
        self._data = blur.edge_padded(f).reshape(planes)
        self._precision = blur.zero_padded(~mask / np.square(at_first)).reshape(planes)
        self._known, self._deviations = ~mask, deviations if problem.noise.gain else None
        self.start = self._fit = self._noisy = first.scene.reshape(planes)
        self._multiplier = np.zeros_like(self.start)

    def step(self, u: Planes, now: Constants) -> Target:
        blur, sigma = self._blur, self._sigma
        level = now["level"] * (sigma / _REFERENCE_DEVIATION) ** now["exponent"]
        # The variance of the Gaussian prior that holds the fit near the estimate.
        variance = (level**2 + (now["fit_share"] * sigma) ** 2) / now["coupling"]
        if self._deviations and now["progress"]:
            expected = blur.predict(u).reshape(self._known.shape)
            precision = self._known / np.square(self._deviations(expected))
            self._precision = blur.zero_padded(precision).reshape(u.shape)
        weights = np.float32(variance) * self._precision
        self._fit = data_prox(blur, weights, self._data, u - self._multiplier, self._fit, _FIT_TOL)
        self._noisy = self._fit + self._multiplier
        deviations = np.full_like(u, math.hypot(level, now["denoiser_share"] * sigma))
        ratio, channels = variance / sigma**2, len(self._known)
        spectrum = _spectrum_after_fit(blur, ratio, now["non_whiteness"], channels)
        return Target(self._noisy, np.zeros(u.shape, bool), (deviations, spectrum))

    def update(self, u: Planes, denoised: Planes, now: Constants) -> Planes:
        if self._floor is not None:
            np.maximum(denoised, np.float32(self._floor), out=denoised)
        self._multiplier = np.float32(min(now["multiplier"], 1)) * (self._noisy - denoised)
        return denoised


def _spectrum_after_fit(blur: Blur, ratio: float, share: float, channels: int) -> Array:
    """Return a DCT spectrum of mean 1: white, mixed with a `share` of that of the fit's noise.

    `ratio` is the prior's variance over the noise's.
    """
    passed = blur.power / (ratio * blur.power + 1) ** 2
    sums, counts = blur.in_blocks(passed)
    shape = np.where(counts > 0, sums / np.maximum(counts, 1e-9), passed.mean())
    share = min(share, 0.99)  # No frequency may be free of noise.
    return np.tile(1 - share + share * shape / shape.mean(), (channels, 1, 1))
