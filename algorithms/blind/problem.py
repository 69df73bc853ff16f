"""What the user asks for, and the inverse problem that the analysis makes of it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._noise.model import NoiseModel
from algorithms.estimation._observation import Observation

if TYPE_CHECKING:
    from algorithms.solvers.operators.convolution import Blur


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `auto` and `nl_bayes`, which document them. None means "estimate it"."""

    mask: Mask | None = None
    noise: NoiseModel | None = None
    rician: bool = False
    pattern: str | None = None
    sigma: float | None = None
    peak: float | None = None
    psf: Array | None = None
    border: str = "unknown"
    spacing: tuple[float, ...] | None = None
    strength: float = 1.0
    sensitivity: float = 1.0
    fast: bool = False
    thorough: bool = False
    passes: int | None = None
    zero: float | None = None  # Where the image's own 0 lies, unless it is complex.
    is_series: bool = False  # Whether the planes have frames on their second axis.

    @property
    def measured_noise(self) -> NoiseModel | None:
        """The given model if it was measured. Only such a model has a layout to fit."""
        return None if self.noise is None or self.noise._stated else self.noise

    @property
    def knows_noise(self) -> bool:
        return any(each is not None for each in (self.noise, self.sigma, self.peak))


@dataclass(frozen=True)
class Problem:
    """The model y = M(Kx + n) of an image or a volume, to be solved for the scene x."""

    observation: Observation  # Its `data` is y, and its `mask` marks the samples that M drops.
    noise: NoiseModel  # Of n, on the scale of y.
    blur: "Blur | None" = None  # K; None is the identity.
    # The factor on the model's deviation that gives white noise as harmful to deblurring as n.
    excess: float = 1.0
    spacing: tuple[float, ...] | None = None  # A voxel's sides over the shortest one.
    floor: float | None = None  # The least value of x, if the data shows that it is not negative.
    # In a frame that was combined with others, the variance of n at each pixel over the model's.
    unevenness: Array | None = None

    @property
    def is_volume(self) -> bool:
        return self.observation.data.ndim == 4


@dataclass
class Restored:
    """The result for one set of related channels."""

    image: Planes
    mask: Mask
    problem: Problem
    iterations: int
    warnings: list[str]
    sparse: float = 0.0  # Under a blur, how far the light is sparse, from 0 to 1.
    repeats: float = 1.0  # In a series, the factor by which combining has lowered the variance.
