"""Calling what a trial tests: a method, a detector, a baseline, or what a user added."""

import functools
import importlib
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from algorithms._core.dispatch import detect, on_planes, run_on
from algorithms._core.registry import METHODS
from algorithms._core.result import ConvergenceWarning, Restoration, RestorationWarning
from algorithms._core.scaling import Frame
from algorithms._core.types import Array
from experiments.data.geometry import FLAT, Geometry
from experiments.data.loading import is_ours, is_pythons
from experiments.data.storage import write_text
from experiments.data.user_code import load_function
from experiments.trials.calls import Host
from experiments.trials.programs import Program
from experiments.trials.remote import RemoteHost
from experiments.trials.stacks import for_stacks, with_geometry

# The baselines that are other people's work, each with the packages that run it.
RIVALS = {"bm3d": ("bm3d", "bm4d"), "ffdnet": ()}


@dataclass(frozen=True)
class Implementation:
    """A registry's entry, a paper's variant as ``paper.name``, a user's function, or a program."""

    origin: Literal["method", "baseline", "detector", "variant", "function", "program"]
    name: str
    program: Program | None = None
    python: str | None = None  # The interpreter of a function that does not run in ours.
    # A network's files by the number of channels. Their checksums are in its code.
    weights: dict[int, str] = field(default_factory=dict, compare=False)

    @property
    def is_ours(self) -> bool:
        return self.origin in ("method", "baseline", "detector", "variant")

    @property
    def is_rival(self) -> bool:
        return self.origin == "baseline" and self.name in RIVALS


@dataclass(frozen=True)
class CompileSpec:
    implementation: Implementation
    output: str


def host_of(implementation: Implementation) -> Host | RemoteHost:
    if implementation.python:
        return RemoteHost(implementation.python, implementation.name)

    def is_tracked(file: str) -> bool:
        """Leave out a program's temporary files, and our own source, which the code hash covers."""
        is_known = implementation.origin == "function" and is_ours(file)
        return not (implementation.program or is_known or is_pythons(file))

    return Host(functools.partial(find, implementation), is_tracked)


def find(implementation: Implementation) -> Callable[..., Any]:
    """Return a function of an image on 0-1 and options, with its code already loaded.

    All but a user's function and a detector take the keyword `geometry`.
    """
    name = implementation.name
    if implementation.program:
        return implementation.program
    if implementation.origin == "function":
        return load_function(name)
    if implementation.origin == "baseline":
        baseline = getattr(importlib.import_module(f"experiments.trials.baselines.{name}"), name)
        weights = implementation.weights
        return for_stacks(
            name, functools.partial(baseline, weights=weights) if weights else baseline
        )
    if implementation.origin == "detector":
        return lambda image, **options: detect(image, name, data_range=1, **options)
    function = variant(name) if implementation.origin == "variant" else on_planes(METHODS[name])

    @functools.wraps(function)
    def method(image: Array, geometry: Geometry = FLAT, **options: Any) -> Restoration:
        with warnings.catch_warnings():
            # Each trial records whether it converged, and the tables report it.
            warnings.simplefilter("ignore", ConvergenceWarning)
            # A trial is scored against the truth, which settles any doubt.
            warnings.simplefilter("ignore", RestorationWarning)
            frame = Frame(image, 1, axes=geometry.axes)
            return run_on(function, frame, with_geometry(function, options, geometry))

    return method


def variant(name: str) -> Callable[..., Restoration]:
    """Return the function of planes ``paper.name``, from that paper's variants.py."""
    paper, _, function = name.partition(".")
    return load_function(f"experiments.papers.{paper}.variants:{function}")


def run(spec: CompileSpec) -> None:
    """The job that fills Numba's cache on a small image, before the trials fan out."""
    rng = np.random.default_rng(0)
    image = np.linspace(0.3, 0.7, 48) + 0.05 * rng.standard_normal((48, 48))
    image[rng.random(image.shape) < 0.2] = 1
    find(spec.implementation)(image)
    write_text(spec.output, "")
