"""Noisy datasets on disk: every trial of every noise setting of a batch of images."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from algorithms._core.types import Array
from experiments.config.errors import UserError
from experiments.config.settings import LEVELS_OF_KIND, Setting
from experiments.data.geometry import FLAT, Geometry
from experiments.data.noise import draw, truth
from experiments.data.storage import compact, expand, key_of, save_arrays


@dataclass(frozen=True, kw_only=True)
class DatasetSpec:
    images: dict[str, str]  # The file that holds each.
    settings: list[Setting]
    trials: int
    seed: int
    functions: dict[str, str]  # For each kind of noise that is not built in.
    files: dict[str, str]  # The checksum of each file that those declare or are given.
    kernels: dict[str, list[Any]]  # For each blur.
    output: str


@dataclass(frozen=True)
class Case:
    """One noisy image with its ground truth."""

    setting: Setting
    clean: Array
    noisy: Array
    mask: Array
    kernel: Array | None = None
    geometry: Geometry = FLAT

    @property
    def deviation(self) -> float:
        """The RMS difference between the noisy image and the ground truth."""
        return float(np.sqrt(np.mean(np.square(self.noisy - self.clean))))

    def fact(self, name: str) -> Any:
        """Return something that a method may be told, on the scale of the image."""
        levels = self.setting.levels
        if name == "axes":
            return self.geometry.layout(self.clean.shape).names
        if name == "spacing":
            return self.geometry.spacing or ((1.0,) * 3 if self.geometry.is_volume else None)
        if name == "psf":
            return np.ones((1, 1)) if self.kernel is None else self.kernel.copy()
        if name == "sigma" and not LEVELS_OF_KIND.get(self.setting.kind):
            return self.deviation
        if name == "density" and self.setting.kind not in LEVELS_OF_KIND:
            return float(self.mask.mean())
        if name == "sigma":
            return levels.get("sigma", 0) / levels.get("peak", 255)
        return getattr(self, name).copy() if name in ("mask", "clean") else levels.get(name, 0)


def run(spec: DatasetSpec) -> None:
    save_arrays(spec.output, (item for image in spec.images for item in _arrays(spec, image)))


def _arrays(spec: DatasetSpec, image: str) -> Iterator[tuple[str, Array]]:
    stored = _opened(spec.images[image])
    yield key_of(image, "clean"), stored[key_of(image, "clean")]
    clean = load_clean(spec.images[image], image)
    geometry = load_geometry(spec.images[image], image)
    named = [geometry.as_array()] * bool(geometry.axes)
    yield from ((key_of(image, "geometry"), array) for array in named)
    clean_digest = _digest(clean, *named)
    for setting in spec.settings:
        function = spec.functions.get(setting.kind)
        kernel = stored.get(key_of(image, "kernel")) if setting.kind == "real" else None
        if setting.blur:
            kernel = geometry.arranged_kernel(np.array(spec.kernels[setting.blur]))
            space = geometry.layout(clean.shape).only("ZYX").shape
            if any(np.greater(kernel.shape, space[-kernel.ndim :])):
                raise UserError(
                    f"the blur {setting.blur} is larger than the image {image!r}: "
                    f"{kernel.shape} against {space}"
                )
        if kernel is not None:
            yield key_of(image, "kernel", setting.label), kernel
        for trial in setting.draws(spec.trials):
            if setting.kind == "real":
                noisy, mask = expand(stored[key_of(image, "noisy")]), np.zeros(clean.shape, bool)
            else:
                noisy, mask = draw(
                    clean, setting, spec.seed, image, trial, function, kernel, geometry
                )
            noisy, bits = compact(noisy, np.float32), np.packbits(mask)
            described = np.array(repr((setting.kind, setting.levels, setting.darkest)))
            digest = _digest(clean_digest, noisy, bits, described, *[kernel] * (kernel is not None))
            for name, array in {"noisy": noisy, "mask": bits, "digest": digest}.items():
                yield key_of(image, name, setting.label, trial), array


def _digest(*arrays: Any) -> Array:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(repr((array.shape, array.dtype)).encode() + array.tobytes())
    return np.array(digest.hexdigest())


def case_digest(path: str, image: str, setting: Setting, trial: int) -> str:
    """Return a hash of all that a case holds, without reading its images."""
    return str(_opened(path)[key_of(image, "digest", setting.label, trial)])


def load_clean(path: str, image: str) -> Array:
    """Read a clean image from a file of images or from a dataset."""
    return expand(_opened(path)[key_of(image, "clean")])


def load_geometry(path: str, image: str) -> Geometry:
    stored, key = _opened(path), key_of(image, "geometry")
    return Geometry.from_array(stored[key]) if key in stored else FLAT


def load_case(path: str, image: str, setting: Setting, trial: int) -> Case:
    clean = load_clean(path, image)
    noisy, mask = (_opened(path)[key_of(image, k, setting.label, trial)] for k in ("noisy", "mask"))
    mask = np.unpackbits(mask, count=clean.size).view(bool).reshape(clean.shape)
    kernel = _opened(path).get(key_of(image, "kernel", setting.label))
    return Case(
        setting, truth(clean, setting), expand(noisy), mask, kernel, load_geometry(path, image)
    )


@lru_cache(maxsize=1)
def _opened(path: str) -> Any:
    """Keep the last file open: reading its index for each image would take quadratic time."""
    return np.load(path)
