"""The noise of real instruments, simulated.

Each function takes floats on 0-1, gray or with channels last, and a generator. Unless it says
otherwise, `level` is a standard deviation in gray levels of 255, and the result is neither
clipped nor rounded.
"""

import io
from typing import Any, Literal

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage
from skimage import transform

Array = NDArray[Any]

_TO_YCC = np.array([[0.299, 0.587, 0.114], [-0.1687, -0.3313, 0.5], [0.5, -0.4187, -0.0813]])
_WHITE_BALANCE = np.array([2.0, 1.0, 1.6])
_TENT = np.outer([1, 2, 1], [1, 2, 1]) / 4
_CROSS = np.array([[0, 1, 0], [1, 4, 1], [0, 1, 0]]) / 4


def white(image: Array, rng: Generator, *, level: float) -> Array:
    """Add white Gaussian noise."""
    return image + level / 255 * rng.standard_normal(image.shape)


def blurred(
    image: Array, rng: Generator, *, level: float, width: float | tuple[float, float] = 0.8
) -> Array:
    """Add noise blurred by a Gaussian of `width` pixels; `level` is its deviation afterwards.

    A pair of widths is (down, across): (0, 1) is the lag of a scanning detector.
    """
    noise = ndimage.gaussian_filter(rng.standard_normal(image.shape), width, axes=(0, 1))
    return _with(image, noise, level)


def resized(image: Array, rng: Generator, *, level: float, factor: float = 2.0) -> Array:
    """Add white noise enlarged by cubic interpolation; `level` is its deviation afterwards."""
    small = (*(max(round(n / factor), 1) for n in image.shape[:2]), *image.shape[2:])
    noise = transform.resize(rng.standard_normal(small), image.shape, order=3, clip=False)
    return _with(image, noise, level)


def jpeg(image: Array, rng: Generator, *, level: float, quality: int = 75) -> Array:
    """Add white noise, and store the result as a JPEG with halved chroma."""
    return _compressed(white(image, rng, level=level), quality)


def stripes(
    image: Array, rng: Generator, *, level: float, sigma: float = 5.0, rows: bool = False
) -> Array:
    """Add an offset of deviation `level` to each column, or row, and white noise of `sigma`."""
    shape = list(image.shape)
    shape[1 if rows else 0] = 1
    return white(image, rng, level=sigma) + level / 255 * rng.standard_normal(shape)


def rising(image: Array, rng: Generator, *, level: float, start: float = 3.0) -> Array:
    """Add white noise whose deviation rises from `start` at the left to `level` at the right."""
    ramp = np.linspace(start, level, image.shape[1]).reshape(-1, *[1] * (image.ndim - 2))
    return image + ramp / 255 * rng.standard_normal(image.shape)


def poisson(image: Array, rng: Generator, *, level: float) -> Array:
    """Count photons, `level` of them at white, and divide by `level`."""
    return np.asarray(rng.poisson(level * image) / level)


def counts(
    image: Array, rng: Generator, *, gain: float, offset: float = 0.0, sigma: float = 0.0
) -> Array:
    """Count photons of `gain` gray levels each above an `offset`, with read noise of `sigma`."""
    light = np.maximum(image - offset / 255, 0)
    return white(image - light + poisson(light, rng, level=255 / gain), rng, level=sigma)


def rician(image: Array, rng: Generator, *, level: float) -> Array:
    """Return the magnitude, as in MRI, after adding white noise to a real and an imaginary part."""
    return np.asarray(np.hypot(white(image, rng, level=level), white(0 * image, rng, level=level)))


def speckle(image: Array, rng: Generator, *, level: float, width: float = 0.0) -> Array:
    """Multiply by the mean of `level` looks of fully developed speckle, `width` pixels in grain."""
    looks = max(round(level), 1)
    power = np.zeros(image.shape)
    for _ in range(2 * looks):  # A look has a real and an imaginary part.
        field = ndimage.gaussian_filter(rng.standard_normal(image.shape), width, axes=(0, 1))
        power += field**2 / np.mean(field**2)
    return image * power / (2 * looks)


def streaks(image: Array, rng: Generator, *, level: float, views: int = 180) -> Array:
    """Add CT noise: the filtered back-projection of noise that grows with a ray's attenuation."""
    gray = image.mean(axis=2) if image.ndim == 3 else image
    side, angles = max(gray.shape), np.linspace(0, 180, views, endpoint=False)
    square = np.pad(gray, [(0, side - n) for n in gray.shape])
    paths = transform.radon(square, angles, circle=False)
    rays = np.exp(2 * paths / max(paths.max(), 1e-9)) * rng.standard_normal(paths.shape)
    noise = transform.iradon(rays, angles, side, filter_name="hann", circle=False)
    noise = noise[: gray.shape[0], : gray.shape[1]]
    return _with(image, noise.reshape(gray.shape + (1,) * (image.ndim - 2)), level)


def mosaic(image: Array) -> Array:
    """Return what a sensor behind an RGGB Bayer filter sees of a colour image."""
    return np.asarray((image * _bayer_sites(image.shape)).sum(axis=2))


def camera(
    image: Array,
    rng: Generator,
    *,
    level: float,
    demosaic: Literal["bilinear", "differences"] = "differences",
    read: float = 0.1,
    gamma: float = 2.2,
    saturation: float = 1.4,
    chroma_blur: float = 1.0,
    sharpening: float = 0.5,
    quality: int | None = None,
) -> Array:
    """Add the noise that a camera's pipeline makes of its sensor's; the result has 8 bits.

    `level` is the shot noise of a green site at mid-gray, as the tone curve `gamma` shows it, and
    the read noise equals the shot noise of `read` times that light. There follow white balance,
    demosaicing, a colour matrix, the tone curve, chroma smoothing, an unsharp mask, and JPEG if
    there is a `quality`. Only the noise takes this way, so `image` stays the truth.
    """
    colour = image if image.ndim == 3 else np.dstack([image] * 3)
    matrix = saturation * np.eye(3) + (1 - saturation) / 3
    light, gray = np.clip(colour, 0, 1) ** gamma, 0.5**gamma
    sensed = mosaic(light @ np.linalg.inv(matrix) / _WHITE_BALANCE)
    gain = (level / 255 * gamma * 0.5 ** (gamma - 1)) ** 2 / (gray * (1 + read))
    raw = np.sqrt(gain * (sensed + read * gray)) * rng.standard_normal(sensed.shape)
    balanced = raw * (_bayer_sites(colour.shape) @ _WHITE_BALANCE)
    noise = _demosaiced(balanced, demosaic) @ matrix
    # A real tone curve has a finite slope at black.
    toe = 0.02
    slope = (light + toe) ** (1 / gamma - 1) / gamma
    ycc = (slope * noise) @ _TO_YCC.T
    ycc[..., 1:] = ndimage.gaussian_filter(ycc[..., 1:], chroma_blur, axes=(0, 1))
    ycc[..., 0] += sharpening * (ycc[..., 0] - ndimage.gaussian_filter(ycc[..., 0], 1.2))
    noisy = colour + ycc @ np.linalg.inv(_TO_YCC).T if image.ndim == 3 else image + ycc[..., 0]
    return _compressed(noisy, quality) if quality else _eight_bits(noisy) / 255


def _with(image: Array, noise: Array, level: float) -> Array:
    return np.asarray(image + level / 255 * noise / noise.std())


def _eight_bits(image: Array) -> Array:
    return np.rint(255 * np.clip(image, 0, 1)).astype(np.uint8)


def _compressed(image: Array, quality: int) -> Array:
    file = io.BytesIO()
    Image.fromarray(_eight_bits(image)).save(file, "JPEG", quality=int(quality))
    return np.asarray(Image.open(file)) / 255


def _bayer_sites(shape: tuple[int, ...]) -> Array:
    y, x = np.indices(shape[:2])
    return np.asarray((y % 2 + x % 2)[..., np.newaxis] == np.arange(3))


def _demosaiced(raw: Array, method: str) -> Array:
    """Interpolate each colour, or green and then the others' differences from it."""
    sites = np.moveaxis(_bayer_sites(raw.shape), 2, 0)
    green = ndimage.convolve(raw * sites[1], _CROSS, mode="mirror")
    if method == "differences":
        # The other colour's curvature tells what green does between its sites.
        far = np.zeros((5, 5))
        far[2, ::4] = far[::4, 2] = 0.25
        green += ~sites[1] * (raw - ndimage.convolve(raw, far, mode="mirror")) / 2
    base = green if method == "differences" else 0
    red, blue = (
        base + ndimage.convolve((raw - base) * sites[c], _TENT, mode="mirror") for c in (0, 2)
    )
    return np.dstack([red, green, blue])
