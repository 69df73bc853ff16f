"""Imports point one way: a folder imports only those listed before it."""

import ast

import pytest
from workflows import ROOT

LIBRARY = (
    "_core noise psf solvers metrics estimation detectors blind methods report pages batch io cli"
)
REPRODUCTION = "config data trials report papers comparisons workflow reproduce"
ORDER = [
    *(f"algorithms.{name}" for name in LIBRARY.split()),
    *(f"experiments.{name}" for name in REPRODUCTION.split()),
]


def folder_of(module):
    return ".".join(module.split(".")[:2])


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "the hash of a job's code follows only absolute imports"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", ["algorithms", "experiments"])
def test_imports_point_one_way(package):
    for path in (ROOT / package).rglob("*.py"):
        own = folder_of(".".join(path.relative_to(ROOT).with_suffix("").parts))
        if own != f"{package}.__init__":
            later = ORDER[ORDER.index(own) + 1 :]
            assert not [name for name in imports_of(path) if folder_of(name) in later], path
