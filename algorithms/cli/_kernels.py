"""The blur kernels that `--psf` takes."""

import inspect
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from algorithms._core.registry import unknown_name
from algorithms._core.types import Array
from algorithms.io._api import read_pages
from algorithms.pages.page import stacked_shape
from algorithms.pages.sample_values import real_values

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e-?\d{1,2})?"
FORMS = (
    "a file that holds the blur kernel, gaussian:SIGMA, gaussian:Z,Y,X, disc:RADIUS, "
    "beads:FILE[,SIDE], widefield:na=…,wavelength=…,pixel=…[,step=…,index=…]"
    ", or confocal: with excitation=… too"
)
OPTICS = "widefield", "confocal"


def kernel_from(text: str, max_pixels: float) -> Array:
    """Return an image's kernel in the order of its `pixels`, and a volume's as (Z, Y, X)."""
    if Path(text).is_file():
        return _read(text, max_pixels)
    from algorithms import psf  # It loads SciPy.

    kind, _, rest = text.partition(":")
    if kind == "beads":
        found = re.fullmatch(r"(.*?)((?:,\d{1,4})*)", rest)
        assert found is not None
        path, sides = found[1], [int(side) for side in found[2].split(",")[1:]] or [31]
        return psf.from_beads(_read(path, max_pixels), tuple(sides) if sides[1:] else sides[0])
    if kind in OPTICS:
        return _of_optics(getattr(psf, kind), rest)
    if kind == "gaussian" and re.fullmatch(rf"({NUMBER},)(({NUMBER},){{2}})?", f"{rest},"):
        return psf.gaussian(*map(float, rest.split(",")))
    if kind in ("disc", "disk") and re.fullmatch(NUMBER, rest):
        return psf.disc(float(rest))
    raise ValueError(f"--psf must be {FORMS}, but {text!r} is none of these")


def _read(path: str, max_pixels: float) -> Array:
    pages = read_pages(Path(path), max_pixels)
    stacked_shape(pages)
    if pages[0].pixels.dtype.kind == "c":
        raise ValueError(f"{path} is complex, but a kernel of light is real")
    kernel = np.array([real_values(page) for page in pages], float)
    kernel = kernel.mean(axis=3) if kernel.ndim == 4 else kernel
    if len(pages) > 1:
        return kernel
    return np.asarray(kernel[0].T if pages[0].native.transposed else kernel[0])


def _of_optics(function: Callable[..., Array], text: str) -> Array:
    parameters = {k: v for k, v in inspect.signature(function).parameters.items() if k != "shape"}
    given = {}
    for name, _, value in (item.partition("=") for item in text.split(",") if item):
        if (name := name.strip().lower()) not in parameters:
            raise ValueError(unknown_name(f"{function.__name__} parameter", name, parameters))
        if not re.fullmatch(NUMBER, value.strip()):
            raise ValueError(f"{name} in --psf must be a number without a unit, not {value!r}")
        given[name] = float(value)
    if missing := [k for k, v in parameters.items() if v.default is v.empty and k not in given]:
        raise ValueError(f"--psf {function.__name__}: needs {', '.join(f'{k}=' for k in missing)}")
    return function(**given)
