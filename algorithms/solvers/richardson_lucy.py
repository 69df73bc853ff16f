"""Poisson deconvolution above a background, by the Richardson-Lucy iteration with momentum.

Unobserved samples, in the mask or beyond the border, are left out of the normalisation, after
Bertero and Boccacci (2005), "A simple method for the reduction of boundary effects in the
Richardson-Lucy approach to image deconvolution". The TV term joins the multiplicative step by
splitting its gradient into a positive and a negative part, after Lantéri et al. (2001), "A general
method to devise maximum-likelihood signal restoration multiplicative algorithms".
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, special

from algorithms._core.progress import report
from algorithms._core.types import Array, Mask, Real
from algorithms.solvers.jit.compiler import kernel
from algorithms.solvers.operators.convolution import Blur
from algorithms.solvers.tv.periodic_gradient import grid_of, lengths, neighbour_sums, with_slices

# TV is rounded off at gradients below this share of the data's deviation. Set by hand.
TV_ROUNDING = 0.01
# Added above and below the step's ratio, to damp voxels that send little light into the image.
# Set by hand.
_DAMPING = np.float32(1e-3)
# The least estimate and prediction, over the mean of the data. Single precision ends below it.
_LEAST = np.float32(1e-6)
# The size of the perturbation of the data, over their mean. Set by hand.
_PROBE = np.float32(0.01)
# A sample is in the dark if a cube of this side round it holds no count. Set by hand.
_LIT = 5
# The search ends at this multiple of the best count so far, plus so many. Set by hand.
_PATIENCE = 1.3, 10
# The background is this quantile of the means of cubes of about so many samples. Set by hand.
_DARKEST, _CELL = 0.01, 81
# Its noise is read below this quantile, and explains dips of so many deviations. Set by hand.
_DIM, _CHANCE = 0.25, 4.5
# It lies so many times the rest of a dip lower. Set by hand.
_DEEPER = 4
# A scene is dark if its median lies within this share of its range from the bottom. Set by hand.
_DARK = 0.2


@dataclass(frozen=True)
class PoissonProblem:
    """Minimise ``Σ (m − f·log m) + weight·TV(u)`` for ``m = Ku + background`` and ``u ≥ 0``.

    `counts` is f, one channel whose variance is proportional to its mean. Only samples that are
    `observed` count.
    """

    counts: Array
    observed: Mask
    blur: Blur
    background: float
    weight: float = 0.0
    spacing: tuple[float, ...] | None = None

    @cached_property
    def _unit(self) -> float:
        known = self.counts[self.observed]
        return float(known.mean(dtype=float)) if known.any() else 1.0

    @cached_property
    def _data(self) -> Array:
        """The observed counts over their mean, and 0 elsewhere."""
        return np.where(self.observed, self.counts / self._unit, 0).astype(np.float32)

    @cached_property
    def _seen(self) -> Array:
        return np.maximum(self.blur.back_project(self.observed.astype(np.float32)), 0) + _DAMPING

    def solve(self, iterations: int) -> Array:
        """Return ``u + background`` on the padded domain."""
        u, _ = next(itertools.islice(self._iterates(self._data, iterations), iterations, None))
        return self._scene(u)

    def solve_by_gcv(self, most: int, caution: float = 1.0) -> tuple[Array, int]:
        """Return the same at the least generalised cross-validation score, and its iteration.

        The score is the deviance over ``(1 − caution·df/n)²``. The degrees of freedom df are read
        from a second run on slightly perturbed data, after Girard (1989), "A fast Monte-Carlo
        cross-validation procedure for large least squares problems with noisy data".
        """
        f, observed = self._data, self.observed
        signs = np.random.default_rng(0).integers(2, size=f.shape, dtype=np.int8) * 2 - 1
        probe = np.sqrt(f) * signs
        # Areas without any light are fitted at no cost, and so are no part of n.
        count = max(np.count_nonzero(ndimage.maximum_filter(f > 0, _LIT) & observed), 1)
        constant = np.sum(special.xlogy(f, f) - f, dtype=float)
        runs = self._iterates(f, most), self._iterates(np.maximum(f + _PROBE * probe, 0), most)
        least, best, kept = np.inf, 0, f
        for k, ((u, m), (_, perturbed)) in enumerate(zip(*runs, strict=True)):
            logs = np.log(m)
            freedom = np.sum(probe * (np.log(perturbed) - logs), dtype=float) / _PROBE
            deviance = constant + np.sum(m - f * logs, dtype=float, where=observed)
            score = deviance / max(1 - caution * freedom / count, _LEAST) ** 2
            if k < 2 or score < least:  # The flat start is no candidate.
                least, best, kept = score, k, u.copy()
            if k >= min(_PATIENCE[0] * best + _PATIENCE[1], most):
                break
        return self._scene(kept), best

    def _scene(self, u: Array) -> Array:
        light = np.where(u > _LEAST, u, 0) * np.float32(self._unit * self._data.any())
        return np.asarray(light + np.float32(self.background))

    def _iterates(self, f: Array, most: int) -> Iterator[tuple[Array, Array]]:
        """Yield u, which the next step overwrites, and its m, from a flat start on."""
        blur, background = self.blur, np.float32(self.background / self._unit)
        u = np.full(blur.shape, max(1 - background, _LEAST), np.float32)
        last, rounding = u.copy(), TV_ROUNDING * float(self._data.std())
        for k in itertools.count():
            report(k / (most + 1))
            prediction = np.maximum(blur.predict(u) + background, _LEAST)
            yield u, prediction
            above, below = blur.back_project(f / prediction), self._seen
            if self.weight and rounding:
                total, pull = self._tv_parts(u, rounding)
                # Adding the positive part to both keeps neighbours from swapping their values.
                above, below = above + pull + total, below + 2 * total
            _step(above.ravel(), below.ravel(), np.float32(k / (k + 3)), last.ravel(), u.ravel())

    def _tv_parts(self, u: Array, rounding: float) -> tuple[Array, Array]:
        """Return the positive and the negative part of the TV term's gradient."""
        grid, own = grid_of(self.blur, self.spacing), with_slices(u, self.blur)
        slopes, total, pull = np.empty((3, *own.shape), np.float32)
        lengths(own[np.newaxis], grid, True, slopes)
        weights = np.float32(self.weight) / np.sqrt(slopes * slopes + np.float32(rounding**2))
        neighbour_sums(own, weights, grid, total, pull)
        return total.reshape(u.shape) * u, pull.reshape(u.shape)


def dark_level(image: Array, observed: Mask, zero: float) -> float:
    """Return the background of one channel, which is at least `zero`.

    It is the level of the darkest areas, unless finer things are darker than noise explains. The
    blur has made those shallower, so the background then lies well below them.
    """
    wide, fine = (_means(image, observed, side) for side in (round(_CELL ** (1 / image.ndim)), 3))
    if not (usable := observed & ~np.isnan(wide + fine)).any():
        return zero
    level, dim = np.quantile(wide[usable], (_DARKEST, _DIM)).tolist()
    noise = np.sqrt(np.mean(np.square(image - fine)[usable & (wide <= dim)]) / 3**image.ndim)
    deficit = max(level - _CHANCE * noise - fine[usable].min(), 0)
    known = image[observed]
    return float(max(level - _DEEPER * deficit, known.min() if is_dark(known) else zero, zero))


def is_dark(samples: Array) -> bool:
    """Whether a scene is light on a background, below which nothing lies but noise."""
    least, median, greatest = np.quantile(samples, (0, 0.5, 1))
    return bool(median - least < _DARK * (greatest - least))


def _means(image: Array, observed: Mask, side: int) -> Array:
    """Return the mean of each cube, or NaN where most of it is not observed."""
    total, share = (
        ndimage.uniform_filter(each.astype(np.float32), side)
        for each in (np.where(observed, image, 0), observed)
    )
    return np.asarray(total / np.where(share > share.max() / 2, share, np.float32("nan")))


@kernel
def _step(above: Array, below: Array, momentum: Real, u: Array, ahead: Array) -> None:
    """Take the multiplicative step from `ahead` to u, and extrapolate to the next `ahead`."""
    for n in range(len(u)):
        new = max(ahead[n] * (above[n] + _DAMPING) / below[n], _LEAST)
        change = momentum * (new - u[n])
        # A falling value is divided, so that it stays positive.
        ahead[n] = new + change if change > 0 else new * new / (new - change)
        u[n] = new
