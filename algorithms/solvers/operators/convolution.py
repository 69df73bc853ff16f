"""The blur operator K: circular convolution by FFT on a padded domain, in two or three dimensions.

With unknown borders, the scene is the image plus the margin that the kernel draws on, after Almeida
and Figueiredo (2013), "Deconvolving images with unknown boundaries". The padded domain extends the
scene to a fast FFT size. With periodic borders all three have the same size.
"""

from functools import cached_property

import numpy as np
from scipy import fft

from algorithms._core.psf import light_of
from algorithms._core.threads import thread_count
from algorithms._core.types import Array, Planes
from algorithms.solvers.operators.dct import BLOCK, resampling

_SAMPLES_A_THREAD = 1 << 19  # The fewest samples that justify another thread; set by hand.


class Blur:
    """Convolution on the padded domain, along as many last axes as the kernel has.

    `kernel` has a sum of 1, and is centred as in `scipy.ndimage.convolve`. `shape` is that of the
    planes.
    """

    def __init__(self, kernel: Array | None, shape: tuple[int, ...], border: str) -> None:
        self.kernel = np.ones((1,) * (len(shape) - 1)) if kernel is None else kernel
        self.periodic, self.axes = border == "periodic", tuple(range(-self.kernel.ndim, 0))
        shape = shape[-self.kernel.ndim :]
        reach = tuple(0 if self.periodic else n - 1 for n in self.kernel.shape)
        self.scene = tuple(n + more for n, more in zip(shape, reach, strict=True))
        self.shape = tuple(n if self.periodic else fft.next_fast_len(n, True) for n in self.scene)
        self._margins = [
            (more // 2, size - n - more // 2)
            for n, more, size in zip(shape, reach, self.shape, strict=True)
        ]
        placed = np.zeros(self.shape)
        placed[tuple(map(slice, self.kernel.shape))] = self.kernel
        centred = np.roll(placed, [-(n // 2) for n in self.kernel.shape], self.axes)
        self.transfer = fft.rfftn(centred).astype(np.complex64)
        self.frequencies = np.ix_(*map(fft.fftfreq, self.shape[:-1]), fft.rfftfreq(self.shape[-1]))
        self._workers = max(min(placed.size // _SAMPLES_A_THREAD, thread_count()), 1)

    def of_light(self) -> "Blur":
        """Return the blur without the negative noise that a measured kernel has round its light."""
        if self.kernel.min() >= 0:
            return self
        shape = tuple(side.stop - side.start for side in self._inside)
        return Blur(light_of(self.kernel), shape, "periodic" if self.periodic else "unknown")

    @cached_property
    def power(self) -> Array:
        return np.asarray(np.abs(self.transfer) ** 2)

    @cached_property
    def _conjugate(self) -> Array:
        return np.asarray(self.transfer.conj())

    def laplacian(self, spacing: tuple[float, ...] | None = None) -> Array:
        """Return the spectrum of DᵀD."""
        sides = zip(self.frequencies, spacing or (1,) * len(self.axes), strict=True)
        return np.asarray(sum(4 * (np.sin(np.pi * f) / side) ** 2 for f, side in sides), np.float32)

    def in_blocks(self, spectrum: Array) -> tuple[Array, Array]:
        """Return a spectrum's sum at each DCT frequency of a block, and the number of terms."""
        down, across = (resampling(2 * BLOCK * np.abs(f).ravel()) for f in self.frequencies[-2:])
        in_plane = spectrum.reshape(-1, *spectrum.shape[-2:]).mean(axis=0)
        return down.T @ in_plane @ across, np.outer(down.sum(axis=0), across.sum(axis=0))

    def to_spectrum(self, padded: Planes) -> Array:
        return np.asarray(fft.rfftn(padded, axes=self.axes, workers=self._workers))

    def from_spectrum(self, spectrum: Array) -> Planes:
        """Return the inverse FFT. It overwrites `spectrum`."""
        return np.asarray(
            fft.irfftn(spectrum, self.shape, self.axes, overwrite_x=True, workers=self._workers)
        )

    def filtered(self, padded: Planes, response: Array) -> Planes:
        spectrum = self.to_spectrum(padded)
        spectrum *= response
        return self.from_spectrum(spectrum)

    def __call__(self, padded: Planes) -> Planes:
        return self.filtered(padded, self.transfer)

    def adjoint(self, padded: Planes) -> Planes:
        return self.filtered(padded, self._conjugate)

    def predict(self, padded: Planes) -> Planes:
        """Return ``cropped(K padded)``. Each inverse transform skips what the last has cropped."""
        spectrum = self.to_spectrum(padded)
        spectrum *= self.transfer
        for axis, inside in zip(self.axes[:-1], self._inside, strict=False):
            spectrum = fft.ifft(spectrum, axis=axis, overwrite_x=True, workers=self._workers)
            spectrum = spectrum[(..., inside, *[slice(None)] * (-1 - axis))]
        rows = fft.irfft(spectrum, self.shape[-1], workers=self._workers)
        return np.ascontiguousarray(rows[..., self._inside[-1]])

    def back_project(self, image: Planes) -> Planes:
        """Return ``Kᵀ zero_padded(image)``. No transform runs over rows that hold only zeros."""
        spectrum = image
        for axis in reversed(self.axes):
            margins = [self._margins[k] if k == axis else (0, 0) for k in range(-image.ndim, 0)]
            transform = fft.rfft if axis == -1 else fft.fft
            padded = np.pad(spectrum, margins)
            spectrum = transform(padded, axis=axis, overwrite_x=True, workers=self._workers)
        spectrum *= self._conjugate
        return self.from_spectrum(spectrum)

    @property
    def _inside(self) -> tuple[slice, ...]:
        sides = zip(self._margins, self.shape, strict=True)
        return tuple(slice(before, size - after) for (before, after), size in sides)

    def _widths(self, image: Array) -> list[tuple[int, int]]:
        return [(0, 0)] * (image.ndim - len(self.axes)) + self._margins

    def zero_padded(self, image: Array) -> Array:
        """Return the image zero-padded to the padded domain, in float32."""
        return np.pad(image.astype(np.float32), self._widths(image))

    def edge_padded(self, image: Array) -> Array:
        """Return the image extended to the padded domain by repeating its edge."""
        return np.pad(image, self._widths(image), mode="edge")

    def cropped(self, padded: Array) -> Array:
        """Return a copy of the image's part of an array on the padded domain."""
        before = (slice(None),) * (padded.ndim - len(self.axes))
        return padded[before + self._inside].copy()

    def edges(self) -> list[Array]:
        """Return 1 for each column, row and slice whose forward difference stays in the scene."""
        return [
            (np.arange(size) < n - (not self.periodic)).astype(np.float32)
            for size, n in zip(self.shape[::-1], self.scene[::-1], strict=True)
        ]

    def weights(self, weight: float | Array) -> Array:
        """Return a TV weight for each pixel of the padded domain, zero beyond the scene."""
        result = np.zeros(self.shape, np.float32)
        scene = tuple(map(slice, self.scene))
        result[scene] = self.edge_padded(np.asarray(weight))[scene] if np.ndim(weight) else weight
        return result
