"""ℓ1-TV and ℓ2-TV under a blur and a mask, by the alternating direction method of multipliers.

The splitting is z = ∇u and v = Ku, so the update of u is a division in the Fourier domain.
Unobserved samples, in the mask or beyond the border, are free entries of v, after Almeida and
Figueiredo (2013), "Deconvolving images with unknown boundaries". Periodic ℓ2 without a mask needs
no v, which halves the number of transforms. A floor on u is a third split, w = u.
"""

import math
from dataclasses import dataclass

import numpy as np

from algorithms._core.progress import report
from algorithms._core.result import Restoration
from algorithms._core.types import Array, Mask, Planes, Real
from algorithms.solvers.inpainting.biharmonic import filled
from algorithms.solvers.inpainting.nearest import fill_nearest
from algorithms.solvers.jit.compiler import kernel
from algorithms.solvers.operators.convolution import Blur
from algorithms.solvers.tv.periodic_gradient import (
    gradient_adjoint,
    grid_of,
    lengths,
    shrink,
    with_slices,
)
from algorithms.solvers.tv.state import NO_FLOOR
from algorithms.solvers.tv.stopping import estimated_error

_RELAXATION = np.float32(1.8)  # The over-relaxation factor, which must be below 2; set by hand.
_ONE = np.float32(1)
_LEAST_WEIGHT = 1e-7  # The floor on the TV weight from which the penalties follow; set by hand.
_LARGEST_WEIGHT = 1e6  # The cap on the TV weight, against overflow; set by hand.
_FIRST_CHECK = 10  # Iterations before the first test for convergence; set by hand.
# These set the ADMM penalties, and so only the speed. They are set by hand, and
# `python -m tuning.deblurring penalties` compares each with its half and its double.
PENALTIES = {
    "l2_gradient": 0.07,  # The shrinkage threshold of ∇u under ℓ2, as a fraction of the contrast.
    "l1_gradient": 0.05,  # The same under ℓ1.
    "l1_residual": 0.03,  # The shrinkage threshold of the ℓ1 residual, in the same unit.
    "l2_residual": 1.0,  # The ℓ2 residual's penalty, over the square root of the gradient's.
    "floor": 0.3,  # The penalty of w, over the gradient's.
}
_TYPICAL_GRADIENT = 0.04  # The mean |∇u| of a photograph, on the 0-1 scale; set by hand.


def weight_for_noise(sigma: float) -> float:
    """Return an ℓ2-TV weight that suits a blurred photograph with this noise."""
    return sigma**2 / (_TYPICAL_GRADIENT + sigma)


@dataclass
class Splits:
    """Each array holds a split variable, followed by its scaled multiplier."""

    gradient: Array
    data: Array
    scene: Array  # The u that they came from.
    floored: Array | None = None
    data_penalty: float = 1.0

    @property
    def shape(self) -> tuple[int, ...]:
        return self.data.shape


class Deconvolution:
    """Minimises ``‖Ku − f‖₁`` or ``½‖Ku − f‖²`` outside the mask, plus ``Σ weight·|∇u|``.

    Each solve is warm-started from the last. `scene` and `blurred` are its u and Ku, on the padded
    domain.
    """

    def __init__(
        self,
        f: Planes,
        mask: Mask,
        blur: Blur,
        *,
        l1: bool,
        isotropic: bool = True,
        spacing: tuple[float, ...] | None = None,
        floor: float = NO_FLOOR,
    ) -> None:
        self.image, self.mask, self.blur = f, mask, blur
        self._l1, self._isotropic, self._floor = l1, isotropic, np.float32(floor)
        self._grid, self._laplacian = grid_of(blur, spacing), blur.laplacian(spacing)
        start = filled(f, mask) if f.ndim == 3 else fill_nearest(f, mask)
        below = float(np.maximum(self._floor - start, 0).mean())
        self._contrast = max(4 * float(start.std(axis=blur.axes).mean()), below, 1e-6)
        self._f, self._observed = (
            np.ascontiguousarray(a) for a in (blur.edge_padded(start), blur.zero_padded(~mask))
        )
        self._is_split = l1 or not self._observed.all()
        self.scene = self.blurred = np.maximum(self._f, self._floor)
        gradient = with_slices(np.zeros((2, len(blur.axes), *self._f.shape), np.float32), blur)
        self.splits = Splits(gradient, np.stack([self.scene, np.zeros_like(self._f)]), self.scene)

    def start_from(self, splits: Splits, weight: float | Array) -> None:
        """Take over the variables of another problem, unless the cold start is the better image.

        From far away the steps are so short that they would pass for convergence.
        """
        weights, objectives = self.blur.weights(np.minimum(weight, _LARGEST_WEIGHT)), []
        for each in (self.splits, splits):
            self._show(each.scene)
            objectives.append(self._objective(weights))
        if objectives[1] <= objectives[0]:
            self.splits = splits

    def _show(self, scene: Planes) -> None:
        self.scene = np.maximum(scene, self._floor)
        self.blurred = self.blur.from_spectrum(
            self.blur.to_spectrum(self.scene) * self.blur.transfer
        )

    def solve(self, weight: float | Array, tol: float, max_iter: int) -> Restoration:
        """Iterate until the estimated relative error of the objective is at most `tol`."""
        blur, weights = self.blur, self.blur.weights(np.minimum(weight, _LARGEST_WEIGHT))
        penalty, data_penalty = self._penalties(
            float(np.clip(np.mean(weight), _LEAST_WEIGHT, _LARGEST_WEIGHT))
        )
        splits, has_floor = self.splits, bool(self._floor > np.float32(NO_FLOOR))
        splits.data[1] *= np.float32(splits.data_penalty / data_penalty)
        splits.data_penalty, floor_penalty = data_penalty, has_floor * PENALTIES["floor"] * penalty
        if has_floor and splits.floored is None:
            splits.floored = np.stack([np.maximum(self._f, self._floor), np.zeros_like(self._f)])
        floored = splits.floored if has_floor else None
        radii, grid = with_slices(weights / np.float32(penalty), blur), self._grid
        divisor = data_penalty * blur.power + penalty * self._laplacian + floor_penalty
        of_data, of_gradient = data_penalty * blur.transfer.conj() / divisor, penalty / divisor
        of_gradient.flat[0] = 0  # The mean of a divergence is zero, except for rounding.
        (z, p), (v, q) = splits.gradient, splits.data
        from_gradient, target = np.empty_like(self._f), v - q
        gradient_adjoint(z, p, grid, with_slices(from_gradient, blur))
        fixed = of_data * blur.to_spectrum(self._f)

        rounding = 1e-7 * self._f.size * float(np.abs(self._f).max()) * (1 if self._l1 else 1e-7)
        # The misfit of data below the floor never changes, and must not hide the rest.
        least = self._misfit(np.maximum(self._floor - self._f, 0) * self._observed)
        rounding += 1e-7 * least
        history: list[dict[str, float]] = []
        next_check = min(_FIRST_CHECK, max_iter) if tol > 0 else max_iter
        for done in range(1, max_iter + 1):
            spectrum = blur.to_spectrum(from_gradient)
            spectrum *= of_gradient
            spectrum += of_data * blur.to_spectrum(target) if self._is_split else fixed
            if floored is not None:
                spectrum += floor_penalty / divisor * blur.to_spectrum(floored[0] - floored[1])
            if self._is_split or done == next_check:
                self.blurred = blur.from_spectrum(spectrum * blur.transfer)
            self.scene = blur.from_spectrum(spectrum)
            shrink(with_slices(self.scene, blur), radii, grid, self._isotropic, _RELAXATION, z, p)
            gradient_adjoint(z, p, grid, with_slices(from_gradient, blur))
            if self._is_split:
                arrays = self.blurred, self._f, self._observed, v, q, target
                _data_step(np.float32(1 / data_penalty), self._l1, *map(np.ravel, arrays))
            if floored is not None:
                moved = floored.sum(axis=0) + _RELAXATION * (self.scene - floored[0])
                np.subtract(moved, np.maximum(moved, self._floor, out=floored[0]), out=floored[1])
            if done == next_check:
                if floored is not None:
                    self._show(self.scene)
                history.append({"iteration": done, "objective": self._objective(weights)})
                if (error := estimated_error(history, rounding, least)) <= tol:
                    break
                report(max(math.sqrt(tol / error), done / max_iter))
                next_check = min(done + max(5, done // 8), max_iter)
        image, splits.scene = blur.cropped(self.scene), self.scene.copy()
        return Restoration(image, iterations=done, converged=error <= tol, history=history)

    def _penalties(self, weight: float) -> tuple[float, float]:
        """Return the penalties of z and v: each term's slope over its argument's typical size."""
        shares, contrast = PENALTIES, self._contrast
        if self._l1:
            return weight / contrast / shares["l1_gradient"], 1 / contrast / shares["l1_residual"]
        penalty = weight / contrast / shares["l2_gradient"]
        return penalty, min(shares["l2_residual"] * penalty**0.5, 1.0) if self._is_split else 1.0

    def residual(self) -> Planes:
        """Return Ku − f on the padded domain, with zeros where nothing was observed."""
        return np.asarray((self.blurred - self._f) * self._observed)

    def _misfit(self, residual: Planes) -> float:
        return float(np.sum(np.abs(residual) if self._l1 else residual * residual / 2, dtype=float))

    def _objective(self, weights: Array) -> float:
        slopes = np.empty_like(weights)
        own, out = (with_slices(each, self.blur) for each in (self.scene, slopes))
        lengths(own, self._grid, self._isotropic, out)
        return self._misfit(self.residual()) + float(np.sum(weights * slopes, dtype=float))


@kernel
def _data_step(
    step: Real,
    l1: bool,
    blurred: Array,
    f: Array,
    observed: Array,
    v: Array,
    q: Array,
    target: Array,
) -> None:
    """Update v by the data term's proximal step, then its multiplier q, and write ``v − q``."""
    share = step / (_ONE + step)
    for n in range(len(f)):
        moved = v[n] + q[n] + _RELAXATION * (blurred[n] - v[n])
        excess = moved - f[n]
        multiplier = observed[n] * (min(max(excess, -step), step) if l1 else share * excess)
        v[n], q[n] = moved - multiplier, multiplier
    for n in range(len(f)):
        target[n] = v[n] - q[n]
