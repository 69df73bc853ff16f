"""Reading the lists of rules, and running the package with one of them switched off."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import CodeType
from typing import Any

import yaml

import algorithms

_PACKAGE = Path(algorithms.__file__).parent
# These hold the rules or import them. The solvers stay loaded, with their compiled kernels.
_FOLDERS = "solvers.series", "estimation", "detectors", "blind", "methods"
_RELOADED = tuple(f"algorithms.{name}" for name in _FOLDERS)


@dataclass(frozen=True)
class Rule:
    """In the `file` of the package, the text `without` in place of `code` switches it off.

    A rule that no case is `needed_by` has to say what else it is `kept_for`.
    """

    name: str
    file: str
    code: str
    without: str
    needed_by: str | None = None
    kept_for: str | None = None

    def edited_source(self) -> str:
        source = (_PACKAGE / self.file).read_text("utf-8")
        if (count := source.count(self.code)) != 1:
            raise ValueError(
                f"{self.name}: {self.file} holds {self.code!r} {count} times, not once"
            )
        return source.replace(self.code, self.without)


def listed_rules(folder: Path = Path(__file__).parent) -> list[Rule]:
    """Return the rules of the folder's YAML files, which list them under the path of their file."""
    return [
        Rule(file=file, **entry)
        for path in sorted(folder.glob("*.yaml"))
        for file, entries in yaml.safe_load(path.read_text("utf-8")).items()
        for entry in entries
    ]


@contextmanager
def switched_off(rule: Rule) -> Iterator[None]:
    """Import the package's rules anew within the block, with one edit. No file changes."""
    finder, original = _Finder(rule), _unload()
    attributes = dict(vars(algorithms))
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        _unload()
        sys.modules.update(original)
        vars(algorithms).update(attributes)


def _unload() -> dict[str, Any]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith(_RELOADED)}


class _Finder(SourceFileLoader, MetaPathFinder):  # type: ignore[misc]
    def __init__(self, rule: Rule) -> None:
        module = ".".join(("algorithms", *Path(rule.file).with_suffix("").parts))
        super().__init__(module, str(_PACKAGE / rule.file))
        # A name that is no file's keeps the edited kernels out of Numba's disk cache.
        self._code = compile(rule.edited_source(), f"<{rule.file} without {rule.name}>", "exec")

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return spec_from_file_location(name, self.path, loader=self) if name == self.name else None

    def get_code(self, name: str) -> CodeType:
        return self._code
