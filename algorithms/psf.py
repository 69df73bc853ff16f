"""Blur kernels for ``psf=``: from a microscope's optics, from beads, or from a width.

Each has a sum of 1, odd sides and its centre in the middle. A volume's axes are (Z, Y, X).
"""

import math
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from algorithms._core.constants import NORMAL_MAD
from algorithms._core.options import Positive, check_value
from algorithms._core.psf import disc_kernel, gaussian_kernel, light_of
from algorithms._core.types import Array

__all__ = ["confocal", "disc", "from_beads", "gaussian", "widefield"]

# The diameter of the Airy disc, in pixels, beyond which the units must be mixed up. Set by hand.
_AIRY_PIXELS = 0.05, 200
# By default a kernel reaches so many Airy diameters sideways, and so many of index·λ/NA² in depth.
_REACH, _DEPTH = 4, 6
_MOST_SAMPLES = 1 << 25
# The radial profile has so many samples across the Airy disc or a pixel, whichever is smaller.
_FINENESS = 12
# A bead stands this many deviations of the noise above the background. Set by hand.
_LEAST_HEIGHT = 8
# It has at least this share of the height of a typical bright one. Set by hand.
_LEAST_SHARE = 0.1


def gaussian(*deviations: float) -> Array:
    """Return a Gaussian, given its deviation in pixels for each axis, or one for an image."""
    if not 1 <= len(deviations) <= 3:
        raise ValueError(f"a Gaussian needs one to three deviations, not {len(deviations)}")
    return gaussian_kernel(*deviations)


def disc(radius: float) -> Array:
    """Return the blur of a defocused lens, given its radius in pixels."""
    return disc_kernel(radius)


def widefield(
    *,
    na: float,
    wavelength: float,
    pixel: float,
    step: float | None = None,
    index: float = 1.0,
    shape: tuple[int, ...] | None = None,
) -> Array:
    """Return the kernel of a wide-field fluorescence microscope without aberrations.

    It is the diffraction integral of Richards and Wolf (1959), from the package ``psf``, averaged
    over each pixel. All lengths must be in one unit.

    Parameters
    ----------
    na : float
        The objective's numerical aperture.
    wavelength : float
        Of the emitted light.
    pixel, step : float
        A pixel's side in the sample, and the distance between slices. Without a `step` the
        kernel is that of the focal plane.
    index : float
        The refractive index of the immersion: 1 for air, 1.33 for water and 1.515 for oil.
    shape : tuple of int, optional
        The kernel's size. Even sides lose one. Haze from deeper than it reaches is not removed.

    Examples
    --------
    >>> widefield(na=1.2, wavelength=0.52, pixel=0.1, step=0.3, index=1.33).shape
    (21, 63, 63)
    """
    return _from_optics("EMISSION", na, wavelength, pixel, step, index, shape, {})


def confocal(
    *,
    na: float,
    wavelength: float,
    excitation: float,
    pixel: float,
    step: float | None = None,
    index: float = 1.0,
    pinhole: float = 1.0,
    shape: tuple[int, ...] | None = None,
) -> Array:
    """Return the kernel of a confocal microscope, with the parameters of `widefield`.

    `excitation` is the laser's wavelength, and `pinhole` the diameter in Airy units.
    """
    if check_value("excitation", excitation, Positive) > check_value(
        "wavelength", wavelength, Positive
    ):
        raise ValueError("excitation must not be longer than the emitted wavelength")
    more = {"ex_wavelen": 1000 * excitation / wavelength}
    more["pinhole_radius"] = (
        0.61 * check_value("pinhole", pinhole, Positive) / check_value("na", na, Positive)
    )
    return _from_optics("CONFOCAL", na, wavelength, pixel, step, index, shape, more)


def from_beads(image: ArrayLike, shape: tuple[int, ...] | int = 31) -> Array:
    """Return the median of the lone beads in a gray image or a volume (Z, Y, X).

    Each bead loses its background and is centred to a fraction of a pixel. Beads with a neighbour
    or the border inside the kernel's `shape`, and saturated beads are left out. The beads
    should be smaller than the blur, since their own size stays in the kernel.
    """
    beads = np.asarray(image)
    if beads.dtype.kind not in "uif" or beads.ndim not in (2, 3) or not np.isfinite(beads).all():
        raise ValueError("the beads must be an array of finite numbers with 2 or 3 axes")
    sides = (shape,) * beads.ndim if isinstance(shape, int) else shape
    reach = np.minimum(_radii(sides, beads.ndim), (np.array(beads.shape) - 1) // 2)
    light = beads - np.float64(np.median(beads))
    peaks = _bright_points(light)
    crops = []
    for peak in peaks:
        is_inside = np.all((peak >= reach) & (peak + reach < beads.shape))
        if is_inside and np.sum(np.all(np.abs(peaks - peak) <= reach, axis=1)) == 1:
            crop = light[tuple(map(slice, peak - reach, peak + reach + 1))]
            if np.count_nonzero(crop == light.max()) < 3:
                crops.append(_centred(crop))
    if not crops:
        raise ValueError(
            f"none of the {len(peaks)} beads found is unsaturated and alone in a box of "
            f"{tuple((2 * reach + 1).tolist())} within the image; try a smaller shape"
        )
    kernel = np.median([crop / np.sum(crop, where=crop > crop.max() / 4) for crop in crops], axis=0)
    kernel = light_of(kernel)
    return np.asarray(kernel / kernel.sum())


def _bright_points(light: Array) -> Array:
    from skimage.feature import peak_local_max

    smooth = ndimage.gaussian_filter(light, 1)
    noise = np.median(np.abs(smooth)) / NORMAL_MAD
    peaks = peak_local_max(smooth, 2, _LEAST_HEIGHT * noise, exclude_border=False)
    heights = smooth[tuple(peaks.T)]
    # The rings and the haze of a bead have peaks too, which are many but hold little light.
    typical = np.sum(heights**3) / np.sum(heights**2) if len(peaks) else 0
    return np.asarray(peaks[heights > _LEAST_SHARE * typical])


def _centred(bead: Array) -> Array:
    core = np.maximum(bead - bead.max() / 4, 0)
    offset = (np.array(bead.shape) - 1) / 2 - ndimage.center_of_mass(core)
    return np.asarray(ndimage.shift(bead, offset, mode="nearest"))


def _radii(shape: Any, axes: int) -> Array:
    sides = np.asarray(shape)
    if sides.shape != (axes,) or sides.dtype.kind not in "ui" or sides.min() < 1:
        raise ValueError(f"shape must be {axes} positive whole numbers, not {shape!r}")
    return np.asarray((sides - 1) // 2)


def _from_optics(
    kind: str,
    na: float,
    wavelength: float,
    pixel: float,
    step: float | None,
    index: float,
    shape: tuple[int, ...] | None,
    more: dict[str, float],
) -> Array:
    given = {"na": na, "wavelength": wavelength, "pixel": pixel, "index": index, "step": step}
    for name, value in given.items():
        check_value(name, 1 if name == "step" and value is None else value, Positive)
    if na >= index:
        raise ValueError(
            f"na={na:g} needs an immersion whose index is higher than {index:g}; "
            "give index=1.33 for water or index=1.515 for oil"
        )
    # Lengths are in wavelengths from here on.
    airy, pixel, depth = 1.22 / na, pixel / wavelength, (step or wavelength) / wavelength
    if not _AIRY_PIXELS[0] < airy / pixel < _AIRY_PIXELS[1]:
        raise ValueError(
            f"the Airy disc would be {airy / pixel:.3g} pixels wide; "
            "give wavelength, pixel and step in one unit"
        )
    deep = _DEPTH * index / na**2 if step else 0
    # Out of focus, a wide-field microscope's light fills a cone.
    cone = deep * min(math.tan(math.asin(na / index)), 1) * (kind == "EMISSION")
    wide = math.ceil(max(_REACH * airy, cone + airy / 4) / pixel)
    radii = [math.ceil(deep / depth), wide, wide]
    if shape is not None:
        radii = [0, *_radii(shape, 3 if step else 2).tolist()][-3:]
    if math.prod(2 * radius + 1 for radius in radii) > _MOST_SAMPLES:
        raise ValueError("the kernel would be too large; check the unit of step, or give a shape")
    try:
        library = import_module("psf")
    except ImportError:
        raise ValueError(
            "kernels from optics need the package psf: pip install 'adaptive-tv[science]'"
        ) from None
    fine = min(pixel, airy) / _FINENESS
    size = (
        max(radii[0] + 1, 2),
        math.ceil(math.hypot(radii[1] + 1, radii[2] + 1) * pixel / fine) + 1,
    )
    profile = library.PSF(
        library.ISOTROPIC | getattr(library, kind),
        size,
        ((size[0] - 1) * depth, (size[1] - 1) * fine),
        em_wavelen=1000,
        num_aperture=na,
        refr_index=index,
        **more,
    ).data
    kernel = _revolved(profile[: radii[0] + 1], radii[1:], pixel / fine)
    kernel = np.concatenate([kernel[:0:-1], kernel]) if step else kernel[0]
    return np.asarray(kernel / kernel.sum())


def _revolved(profiles: Array, radii: list[int], samples_a_pixel: float) -> Array:
    """Turn each radial profile into a plane, averaged over points within each pixel."""
    count = math.ceil(samples_a_pixel / 3)
    within = (np.arange(count) + 0.5) / count - 0.5
    y, x = (np.add.outer(np.arange(radius + 1), within) for radius in radii)
    distances = np.hypot.outer(y, x) * samples_a_pixel
    steps = np.arange(profiles.shape[1])
    quarters = [np.interp(distances, steps, profile).mean(axis=(1, 3)) for profile in profiles]
    return np.pad(quarters, [(0, 0), *((radius, 0) for radius in radii)], mode="reflect")
