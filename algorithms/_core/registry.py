"""The registries of methods and detectors, read from the folders that hold them."""

import difflib
import pkgutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib import import_module

from algorithms._core.types import Array


def unknown_name(kind: str, name: object, valid: Iterable[str]) -> str:
    """Return a one-line message that lists the valid names and suggests the nearest."""
    names = list(valid)
    near = difflib.get_close_matches(str(name), names, n=1)
    hint = f" (did you mean {near[0]!r}?)" if near else ""
    return f"unknown {kind} {name!r}{hint}; valid: {', '.join(names) or 'none'}"


class Registry(Mapping[str, Callable[..., Array]]):
    """Maps a name to the function of that name in the file of that name, loaded on first use."""

    def __init__(self, kind: str, package: str = "algorithms") -> None:
        self._kind, self._package = kind, f"{package}.{kind}s"
        modules = pkgutil.iter_modules(import_module(self._package).__path__)
        self._names = sorted(m.name for m in modules if not m.name.startswith("_"))

    def __getitem__(self, name: str) -> Callable[..., Array]:
        if name not in self._names:
            raise KeyError(unknown_name(self._kind, name, self._names))
        function: Callable[..., Array]
        function = getattr(import_module(f"{self._package}.{name}"), name)
        return function

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<{self._kind}s: {', '.join(self._names)}>"


METHODS = Registry("method")
DETECTORS = Registry("detector")
