"""An image or a volume made ready for estimation: its defects masked, and its scene on 0-1."""

from dataclasses import replace

import numpy as np

from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._bayer import is_mosaic, join_mosaic, split_mosaic
from algorithms.estimation._defects.detect import Impulses, find_impulses
from algorithms.estimation._intensity_range import scene_range
from algorithms.estimation._noise.photon_counts import find_counts, impossible_counts
from algorithms.solvers.inpainting.nearest import fill_nearest


class Observation:
    """The measurements, without NaN, and with a mosaic split into its four planes.

    Attributes
    ----------
    image, data : ndarray
        The samples as given, and as ``(image − offset) / unit``.
    mask : ndarray of bool
        The `impulses` and the missing samples. A volume's are found slice by slice.
    counts : (float, float) or None
        For an image of low photon counts, the `data` of no photons and the step of one.
    untrusted : float
        After `measure_noise`, the deviation of any estimate that was mostly kept as scene.
    """

    def __init__(
        self,
        image: Planes,
        mask: Mask | None,
        mosaic: bool,
        sensitivity: float = 1.0,
        fast: bool = False,
        given_channels: int | None = None,
    ) -> None:
        self.channels, self.mosaic, self.fast = len(image), mosaic, fast
        self._given_shape = given_channels or len(image), *image.shape[1:]
        if mosaic:
            image, mask = split_mosaic(image), None if mask is None else split_mosaic(mask)
        missing, counts = np.isnan(image), None
        self.missing, self.untrusted = missing, 0.0
        self.image = fill_nearest(image, missing) if missing.any() else image
        if image.ndim == 4:
            self.impulses = impulses_by_slice(image, mask, False, sensitivity, fast)
        else:
            counts = find_counts(self.image, missing if mask is None else missing | mask)
            if mask is not None:
                self.impulses = Impulses(mask | missing, others=bool(mask.any()))
            elif counts:
                wild = impossible_counts(self.image, ~missing, *counts) & (sensitivity > 0)
                self.impulses = Impulses(wild | missing, others=bool(wild.any()))
            else:
                self.impulses = find_impulses(self.image, missing, sensitivity, fast, mosaic)
        self.mask = self.impulses.mask
        self.offset, self.unit = scene_range(self.image, self.mask)
        self.data = self.image - np.float32(self.offset)
        self.data /= np.float32(self.unit)
        self.counts = counts and ((counts[0] - self.offset) / self.unit, counts[1] / self.unit)

    @property
    def impulse_rate(self) -> float:
        """The share of samples that are impulses; missing ones do not count."""
        missing = int(np.count_nonzero(self.missing))
        return (int(np.count_nonzero(self.mask)) - missing) / max(self.mask.size - missing, 1)

    def means(self, channels: list[int]) -> list[float]:
        """Return the mean of each channel's unmasked `data`."""
        return [float(self.data[c].mean(dtype=float, where=~self.mask[c])) for c in channels]

    def known_channels(self) -> list[int]:
        """Return the channels that have any unmasked sample."""
        return [c for c, mask in enumerate(self.mask) if not mask.all()]

    def impulse_kinds(self) -> list[str]:
        """Name what is masked. Salt and pepper are fixed values at a plane's two extremes."""
        values, planes = self.impulses.values, (-2, -1)
        names = {"salt": self.image.max(axis=planes), "pepper": self.image.min(axis=planes)}
        extremes = [name for name, ends in names.items() if np.isin(values, ends).any()]
        others = self.impulses.others or not np.isin(values, list(names.values())).all()
        return [" and ".join(extremes)] * bool(extremes) + ["impulses"] * others

    def in_given_layout(self, planes: Array) -> Array:
        """Join the planes of a mosaic, and repeat a gray that was stored as colour."""
        planes = join_mosaic(planes, self._given_shape) if self.mosaic else planes
        copies = self._given_shape[0] // self.channels
        return planes.repeat(copies, axis=0) if copies > 1 else planes


def observe(
    image: Planes,
    mask: Mask | None,
    sensitivity: float = 1.0,
    fast: bool = False,
    *,
    mosaic: bool | None = None,
    merge_gray: bool = True,
) -> Observation:
    """Merge gray that is stored as colour, recognise a mosaic unless told, and mask the defects."""
    planes, mask = distinct_channels(image, mask) if merge_gray else (image, mask)
    if mosaic is None:
        mosaic = image.ndim == 3 and is_mosaic(planes)
    return Observation(planes, mask, mosaic, sensitivity, fast, len(image))


def impulses_by_slice(
    volume: Planes, mask: Mask | None, mosaic: bool, sensitivity: float, fast: bool
) -> Impulses:
    """Find the impulses of each slice alone, and return them together."""
    found, slices = np.ones(volume.shape, bool), []
    for z in range(volume.shape[1]):
        if not np.isnan(plane := np.ascontiguousarray(volume[:, z])).all():
            own = Observation(
                plane, None if mask is None else mask[:, z], mosaic, sensitivity, fast
            )
            found[:, z] = own.in_given_layout(own.mask)
            slices.append(replace(own.impulses, mask=found, doubted=None, expected=None))
    values = sorted({value for each in slices for value in each.values})
    ambiguous = sum(each.ambiguous for each in slices)
    return Impulses(found, values, any(each.others for each in slices), ambiguous=ambiguous)


def distinct_channels(image: Planes, mask: Mask | None) -> tuple[Planes, Mask | None]:
    """Return the first channel alone if all are equal, since they then share one noise."""
    if all(a is None or np.array_equal(a[1:], a[:-1], equal_nan=True) for a in (image, mask)):
        return image[:1], None if mask is None else mask[:1]
    return image, mask


def pick(planes: Array, channels: list[int]) -> Array:
    """Return some channels, without a copy if they are neighbours."""
    run = slice(channels[0], channels[-1] + 1)
    return planes[run] if run.stop - run.start == len(channels) else planes[channels]
