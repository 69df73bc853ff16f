"""Where a study's blur comes from: a shape and its width, Levin's set, or the user's file."""

import re
from pathlib import Path

import numpy as np

from algorithms._core.psf import checked_kernel
from algorithms._core.types import Array
from algorithms.io import read
from experiments.config.errors import UserError
from experiments.data.blurs import SHAPES, kernel_of
from experiments.data.catalogue import Download
from experiments.data.finder import Finder

# The eight measured camera shakes of Levin, Weiss, Durand and Freeman (CVPR 2009).
_LEVIN = Download(
    file="kernels/Levin09.mat",
    url="https://raw.githubusercontent.com/cszn/DPIR/15bca3fcc1f3cc51a1f99ccf027691e278c19354"
    "/kernels/Levin09.mat",
    sha256="377ce2fa5c95784cf454eb1c6e286038dc2ace76fb94a15ba6383a8f7b48aa1d",
)
_LEVIN_NAMES = [f"levin:{number}" for number in range(1, 9)]
_ANY_SIDE = 1 << 30
_WIDTH = r"\d{0,3}\.?\d+"
_SHAPE = rf"(gaussian|disc):{_WIDTH}|gaussian:{_WIDTH}(x{_WIDTH}){{2}}|\w+:[1-9]\d{{0,2}}"


def axes_of_blur(name: str) -> int:
    """Return how many axes the kernel has. Raise a ValueError if the name is that of no kernel."""
    return 2 if name in _LEVIN_NAMES else _local_kernel(name).ndim


def can_be_had(name: str, finder: Finder) -> bool:
    return name not in _LEVIN_NAMES or bool(finder.find(_LEVIN, has_stand_in=False))


def find_kernel(name: str, finder: Finder) -> Array:
    """Return the kernel, with a sum of 1."""
    if name not in _LEVIN_NAMES:
        return _local_kernel(name)
    if (path := finder.find(_LEVIN, has_stand_in=False)) is None:
        raise UserError(f"{_LEVIN.file} is not at hand, cannot be downloaded and has no stand-in")
    import h5py

    with h5py.File(path) as file:
        # MATLAB stores columns first.
        kernel = np.array(file[np.ravel(file["kernels"])[_LEVIN_NAMES.index(name)]]).T
    return checked_kernel(kernel, (_ANY_SIDE,) * 2)


def _local_kernel(name: str) -> Array:
    if re.fullmatch(_SHAPE, name) and name.partition(":")[0] in SHAPES:
        return kernel_of(name)
    if not Path(name).is_file():
        shapes = ", ".join(f"{shape}:N" for shape in SHAPES)
        raise ValueError(
            f"{name!r} is no file, nor one of {shapes}, gaussian:NxNxN or levin:1 to levin:8"
        )
    pixels = read(name).pixels
    return checked_kernel(pixels, (_ANY_SIDE,) * min(pixels.ndim, 3))
