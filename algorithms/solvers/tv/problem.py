"""An ℓ1-TV or ℓ2-TV problem without a blur, for an image or a volume."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms._core.copying import extremes
from algorithms._core.types import Array, Planes
from algorithms.solvers.tv.state import NO_FLOOR, weight_rows

_SAMPLES_READ = 1 << 13
_FAR_FROM_ZERO = 4  # In ranges of f; set by hand. Beyond 2, subtracting a value of f is exact.


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise ``‖u−f‖₁`` or ``½‖u−f‖²``, plus ``Σ weight·|∇u|``.

    Each difference is divided by the `spacing` of its axis. Only ℓ2 keeps u above a `floor`.
    """

    f: Planes
    weight: float | Array
    l1: bool = False
    isotropic: bool = True
    spacing: tuple[float, ...] | None = None
    floor: float = NO_FLOOR

    @cached_property
    def weights(self) -> Array:
        """One row for all, or one for each row of each slice."""
        return weight_rows(self.weight, self.f.shape[-1]).reshape(-1, self.f.shape[-1])

    @cached_property
    def scales(self) -> Array:
        """The reciprocal of a pixel's side along each axis."""
        return np.reciprocal(self.spacing or (1,) * (self.f.ndim - 1), dtype=np.float32)

    @property
    def norm(self) -> float:
        """The bound on ‖∇‖², which limits the product of the step sizes."""
        return 4 * float(np.sum(self.scales**2))

    @property
    def strength(self) -> float:
        """The weight over the mean difference between neighbours, from a sample of them."""
        samples, step = self.f.ravel(), (self.f.size // _SAMPLES_READ) | 1
        differences = np.abs(samples[1::step] - samples[:-1:step])
        # Channels that share their edges share the weight too.
        share = float(self.weights.mean()) / (len(self.f) if self.isotropic else 1) ** 0.5
        return share * max(len(differences), 1) / max(float(differences.sum()), 1e-30)

    @property
    def pedestal(self) -> np.float32:
        """A value of f, if f lies so far from 0 that float32 would lose the late steps. Else 0."""
        samples = self.f.ravel()[:: (self.f.size // _SAMPLES_READ) | 1]
        return np.float32(samples[0] * (abs(samples[0]) > _FAR_FROM_ZERO * np.ptp(samples)))

    @cached_property
    def bounds(self) -> tuple[np.float32, np.float32]:
        """Values between which the minimiser lies. For ℓ2 only the floor is needed."""
        low, high = extremes(self.f) if self.l1 else (self.floor, 0)
        return np.float32(low), np.float32(high)
