"""Calling what a trial tests: a method, a detector, a baseline or a user's function."""

import importlib.util
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np

from algorithms._core.entry import detect, restore
from algorithms._core.result import ConvergenceWarning, Restoration
from algorithms._core.types import Array
from experiments.config.errors import UserError


@dataclass(frozen=True)
class Implementation:
    """A registry's entry, or for a user's function ``path/to/file.py:name``."""

    origin: Literal["method", "baseline", "detector", "function"]
    name: str

    @property
    def is_ours(self) -> bool:
        return self.origin in ("method", "baseline", "detector")


@dataclass(frozen=True)
class CompileSpec:
    implementation: Implementation
    output: str


@cache
def load_function(reference: str) -> Callable[..., Any]:
    """Return the function named by ``path/to/file.py:name``; it may import the files beside it."""
    file, _, name = reference.rpartition(":")
    path = Path(file).expanduser().resolve()
    sys.path.append(str(path.parent))
    spec = importlib.util.spec_from_file_location(f"user_{path.stem}", path)
    assert spec is not None and spec.loader is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    function = getattr(module, name, None)
    if not callable(function):
        raise UserError(f"{file} defines no function {name!r}")
    return function


def find(implementation: Implementation) -> Callable[..., Any]:
    """Return a function of an image on 0-1 and options, with its code already loaded."""
    name = implementation.name
    if implementation.origin == "function":
        return load_function(name)
    if implementation.origin == "baseline":
        return getattr(importlib.import_module(f"experiments.trials.baselines.{name}"), name)
    if implementation.origin == "detector":
        return lambda image, **options: detect(image, name, **options)

    def method(image: Array, **options: Any) -> Restoration:
        with warnings.catch_warnings():
            # Each trial records whether it converged, and the tables report it.
            warnings.simplefilter("ignore", ConvergenceWarning)
            return restore(image, name, data_range=1, **options)

    return method


def checked(output: Any, like: Array) -> Array:
    """Return the output as an array, if it has the image's shape and is finite."""
    array = np.asarray(output)
    if array.dtype.kind not in "buif":
        raise UserError(f"it returned {type(output).__name__}, not an array of real numbers")
    if array.shape != like.shape:
        raise UserError(f"it returned shape {array.shape} for an image of shape {like.shape}")
    if bad := np.count_nonzero(~np.isfinite(array)):
        raise UserError(f"it returned {bad} NaN or infinite values")
    return array


def warm_up(function: Callable[..., Any], options: dict[str, Any] | None = None) -> None:
    """Compile or load the kernels on small images, so that no timing includes that."""
    rng = np.random.default_rng(0)
    image = np.linspace(0.3, 0.7, 48) + 0.05 * rng.standard_normal((48, 48))
    image[rng.random(image.shape) < 0.2] = 1
    function(image, **options or {})


def run(spec: CompileSpec) -> None:
    """The job that fills Numba's cache before the trials fan out."""
    warm_up(find(spec.implementation))
    Path(spec.output).touch()
