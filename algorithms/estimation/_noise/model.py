"""The description of an image's noise that `estimate_noise` returns or the user states.

It holds stripes and groups of channels with random noise; `joint` cites the model of the latter.
"""

import math
from dataclasses import dataclass, replace
from typing import Annotated, TypeAlias

import numpy as np

from algorithms._core.options import NonNegative, check_value
from algorithms._core.types import Mask, Planes
from algorithms.estimation._noise.joint import JointNoise, deviations_of, mean_line
from algorithms.estimation._noise.white import WhiteNoise

# Noise is called correlated above this correlation between neighbours. Set by hand.
CORRELATED = 0.17
# It is called uneven above this deviation of its log variance over the image. Set by hand.
_UNEVEN = 0.15


@dataclass(frozen=True, eq=False, repr=False, init=False)
class NoiseModel:
    """An image's noise, without its impulses, in the image's own units.

    ``NoiseModel(sigma=3, gain=2, offset=100)`` states white noise of variance
    ``sigma² + gain·(value − offset)``: a read noise of 3 counts, 2 counts per photon or electron,
    and 100 counts without light. Each is 0 by default, and the model fits any image or volume.

    It is false if there is no noise. Only those keywords and the attributes below are public.

    Attributes
    ----------
    kind : str
        What was found, in words.
    sigma : float
        The random noise's standard deviation: its root mean square over the image.
        In a stated model it is the read noise.
    gain : float
        The increase of the variance per unit of intensity; for shot noise, the units per photon.
    correlation : float
        The greatest correlation between vertical or horizontal neighbours, or between channels.
    stripes : (float, float)
        The standard deviations of the offsets of rows and of columns.
    mosaic : bool
        Whether the image is a 2×2 colour mosaic, whose four planes share the model.
    """

    _shape: tuple[int, ...]  # Of the planes; a mosaic has four.
    _groups: tuple[JointNoise, ...] = ()
    stripes: tuple[float, float] = (0.0, 0.0)
    mosaic: bool = False
    _between_slices: float = 0.0  # The correlation of a volume's neighbouring slices.
    _stated: tuple[float, float, float] | None = None  # The user's sigma, gain and offset.

    def __init__(
        self,
        _shape: tuple[int, ...] = (),
        _groups: tuple[JointNoise, ...] = (),
        stripes: tuple[float, float] = (0.0, 0.0),
        mosaic: bool = False,
        _between_slices: float = 0.0,
        _stated: tuple[float, float, float] | None = None,
        *,
        sigma: float = 0.0,
        gain: float = 0.0,
        offset: float = 0.0,
    ) -> None:
        if not isinstance(_shape, tuple) or ((_shape or _stated) and (sigma or gain or offset)):
            raise ValueError("state a noise model by keywords, as in NoiseModel(sigma=3, gain=2)")
        if not _shape:
            _stated = _stated or (
                check_value("sigma", sigma, NonNegative),
                check_value("gain", gain, NonNegative),
                check_value("offset", offset, float),
            )
        vars(self).update(_shape=_shape, _groups=_groups, stripes=stripes, mosaic=mosaic)
        vars(self).update(_between_slices=_between_slices, _stated=_stated)

    def __bool__(self) -> bool:
        return bool(self._groups or self._line) or any(self.stripes)

    @property
    def sigma(self) -> float:
        variances = [variance for group in self._groups for variance in group.typical]
        return math.sqrt(np.mean(variances)) if variances else (self._stated or [0.0])[0]

    @property
    def gain(self) -> float:
        return self._line.gain

    @property
    def correlation(self) -> float:
        return max((group.correlation for group in self._groups), default=0.0)

    @property
    def kind(self) -> str:
        kinds = [
            f"{name} stripes" for name, s in zip(("row", "column"), self.stripes, strict=True) if s
        ]
        if self._groups or self._line:
            uneven = any(a.field.std() > _UNEVEN for group in self._groups for a in group.levels)
            if self.correlation > CORRELATED:
                name = "correlated noise"
            else:
                name = "Poisson-Gaussian noise" if self.gain else "Gaussian noise"
            kinds.append("uneven " * uneven + name)
        return " + ".join(kinds) or "none"

    @property
    def _channels(self) -> int:
        return 1 if self.mosaic else self._shape[0]

    @property
    def _line(self) -> WhiteNoise:
        if self._stated:
            sigma, gain, offset = self._stated
            return WhiteNoise(sigma**2 - gain * offset, gain)
        return mean_line([group.line for group in self._groups for _ in group.channels])

    def _deviations(self, u: Planes, channels: list[int] | None = None) -> Planes:
        """Return the deviation at each sample of an estimate, which may hold only some channels.

        Any axes between the channels and the rows hold slices that are all alike.
        """
        channels, deviations = channels or list(range(len(u))), np.zeros_like(u)
        for group in self._groups:
            own = [channels.index(c) for c in group.channels if c in channels]
            levels = [a for c, a in zip(group.channels, group.levels, strict=True) if c in channels]
            for index in np.ndindex(u.shape[1:-2]) if own else ():
                at = (own, *index)
                deviations[at] = deviations_of(levels, group.coupling, u[at])
        return deviations

    def _rescaled(self, offset: float, unit: float) -> "NoiseModel":
        """Return the model of ``(image − offset) / unit``."""
        if self._stated:
            sigma, gain, zero = self._stated
            return replace(self, _stated=(sigma / abs(unit), gain / unit, (zero - offset) / unit))
        groups = tuple(group.rescaled(offset, unit) for group in self._groups)
        rows, columns = self.stripes
        return replace(self, _groups=groups, stripes=(rows / unit, columns / unit))

    def _times(self, factor: float) -> "NoiseModel":
        """Return the measured model with its random noise's variance multiplied."""
        return replace(self, _groups=tuple(group.times(factor) for group in self._groups))

    def _unscaled(self, offset: float, unit: float) -> "NoiseModel":
        """Undo `_rescaled`: return the model of ``offset + unit * image``."""
        return self._rescaled(-offset / unit, 1 / unit)

    def _fitted_to(self, data: Planes, mask: Mask) -> "NoiseModel":
        """Return the model for an image or a volume that may be a tile of another size.

        A tile's position in the frame is not known. For an image the spatial field of the noise
        is therefore estimated again, and for a volume it is replaced by its median.
        """
        if data.shape[-2:] == self._shape[1:]:
            return self
        groups = (
            g.made_uniform() if data.ndim == 4 else g.for_tile(data, mask) for g in self._groups
        )
        return replace(self, _groups=tuple(groups))

    def _within(self, tile: tuple[slice, slice], shape: tuple[int, ...]) -> "NoiseModel":
        """Return the model of a tile whose place in a frame of this shape is known."""
        if self._stated:
            return self
        shares = [(side.start / n, side.stop / n) for side, n in zip(tile, shape, strict=True)]
        sides = (-((side.start - side.stop) // (1 + self.mosaic)) for side in tile)
        groups = tuple(group.within(*shares) for group in self._groups)
        return replace(self, _shape=(self._shape[0], *sides), _groups=groups)

    def __repr__(self) -> str:
        if self._stated:
            return "NoiseModel(sigma={:g}, gain={:g}, offset={:g})".format(*self._stated)
        figures = {
            "sigma": self.sigma,
            "gain": self.gain,
            "correlation": round(self.correlation, 2),
        }
        figures |= dict(zip(("row stripes", "column stripes"), self.stripes, strict=True))
        parts = [self.kind + " in a Bayer mosaic" * self.mosaic]
        parts += [f"{name} {value:.3g}" for name, value in figures.items() if value]
        return f"<NoiseModel: {', '.join(parts)}>"


# The annotation of an option that takes a model.
GivenNoise: TypeAlias = Annotated[NoiseModel, "noise_model"]
