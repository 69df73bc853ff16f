"""Loading a user's function, and checking the image that it returns."""

import inspect
import sys
from collections.abc import Callable, Iterable
from contextlib import ContextDecorator, nullcontext, suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from algorithms._core.types import Array
from experiments.config.errors import UserError
from experiments.data.loading import described, import_roots, load_module

_OURS = ("algorithms", "experiments")
_sources: set[str] = set()
_roots: set[Path] = set()


def load_function(reference: str) -> Callable[..., Any]:
    """Return the function named by ``path/to/file.py:name``, or by ``our.module:name``."""
    file, _, name = reference.rpartition(":")
    _sources.add(file)
    if file.endswith(".py"):
        module, imports = _loaded(Path(file).expanduser().resolve())
    else:
        module, imports = import_module(file), None
    function: Callable[..., Any] | None = getattr(module, name, None)
    if not callable(function):
        raise UserError(f"{file} defines no function {name!r}")
    return imports(function) if imports else function


def axes_for(function: Callable[..., Any], axes: str | None) -> dict[str, Any]:
    """Return the keyword that tells a function an array's named axes, if it asks for them."""
    with suppress(ValueError):  # A compiled function may have no signature.
        if axes and "axes" in inspect.signature(function).parameters:
            return {"axes": axes}
    return {}


class _OwnImports(ContextDecorator):
    """Lets a file have its own `utils`, when another user's folder has a module of that name."""

    def __init__(self, roots: list[Path], names: set[str]) -> None:
        self._roots, self._names = list(map(str, roots)), names
        self._hidden: dict[str, ModuleType] = {}

    def __enter__(self) -> None:
        sys.path[:0] = self._roots
        self._swap()

    def __exit__(self, *_: object) -> None:
        self._swap()
        for root in self._roots:
            sys.path.remove(root)

    def _swap(self) -> None:
        names = [name for name in sys.modules if name.partition(".")[0] in self._names]
        shown, self._hidden = self._hidden, {name: sys.modules.pop(name) for name in names}
        sys.modules.update(shown)


@cache
def _loaded(path: Path) -> tuple[ModuleType, _OwnImports | None]:
    roots = import_roots(path)
    shared = set(filter(_is_users, _modules_in(roots) & _modules_in(_roots - set(roots))))
    imports = _OwnImports(roots, shared) if shared else None
    _roots.update(roots)
    with imports or nullcontext():
        return load_module(path), imports


def _modules_in(roots: Iterable[Path]) -> set[str]:
    return {path.stem for root in roots for path in (*root.glob("*.py"), *root.glob("*/"))}


def _is_users(name: str) -> bool:
    """Whether a module's name resolves to a user's folder, and not to an installed library."""
    spec = find_spec(name) if name.isidentifier() and not name.startswith("__") else None
    places = [spec.origin, *(spec.submodule_search_locations or ())] if spec else []
    return any(Path(place).parent in _roots for place in places if place) and name not in _OURS


def has_run() -> bool:
    """Tell whether this process has run a user's file or module, or tried to."""
    return any(not source.startswith("experiments.") for source in _sources)


def cause_of(error: BaseException) -> str:
    return str(error) if isinstance(error, UserError) else described(error)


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


def checked_image(output: Any, like: Array) -> Array:
    """Return a checked image with white at 1. In 8 or 16 bits, white is the largest integer."""
    array = checked(output, like)
    if array.dtype.kind in "ui" and array.itemsize <= 2:
        return np.asarray(array / np.iinfo(array.dtype).max)
    return array if array.dtype.kind == "f" else array.astype(float)
