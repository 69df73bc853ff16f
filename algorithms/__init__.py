"""Adaptive total-variation denoising: arrays in, arrays out.

The public interface is ``__all__``, every name in `METHODS` and `DETECTORS`
(``from algorithms import tv_l2``), and the modules `algorithms.noise`,
`algorithms.metrics`, `algorithms.estimation`, `algorithms.psf` and `algorithms.io`.
All else is private.
"""

from importlib import import_module as _import_module
from typing import Any as _Any

from algorithms._core.dispatch import denoise, detect, restore
from algorithms._core.moved import register_old_modules as _register_old_modules
from algorithms._core.registry import DETECTORS, METHODS
from algorithms._core.result import ConvergenceWarning, Restoration, RestorationWarning

__version__ = "0.1.0"
__all__ = [
    "DETECTORS",
    "METHODS",
    "ConvergenceWarning",
    "Restoration",
    "RestorationWarning",
    "denoise",
    "detect",
    "restore",
]
_MODULES = ("estimation", "io", "metrics", "noise", "psf")
_register_old_modules(__name__)


def __getattr__(name: str) -> _Any:
    # Methods load on first use, so that importing the package does not load Numba.
    for registry in (METHODS, DETECTORS):
        if name in registry:
            return registry[name]
    if name in _MODULES:
        return _import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *METHODS, *DETECTORS, *_MODULES])
