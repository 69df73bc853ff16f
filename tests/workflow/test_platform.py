"""`make` says in one line where the pins cannot be installed."""

import ast
import runpy
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "scripts" / "check_platform.py"
obstacle = runpy.run_path(str(SCRIPT))["obstacle"]


@pytest.mark.parametrize(
    "machine",
    [
        ((3, 11), "Linux", "x86_64", "2.28", False),
        ((3, 13), "Linux", "aarch64", "2.39", False),
        ((3, 14), "Darwin", "arm64", "15.1", True),
    ],
)
def test_platforms_with_wheels_pass(machine):
    assert not obstacle(*machine)


@pytest.mark.parametrize(
    ("machine", "cause"),
    [
        (((3, 9), "Linux", "x86_64", "2.36", True), "not Python 3.9"),
        (((3, 15), "Linux", "x86_64", "2.36", True), "not Python 3.15"),
        (((3, 14), "Linux", "x86_64", "2.36", False), "C compiler"),
        (((3, 12), "Linux", "x86_64", "2.17", True), "glibc 2.28"),
        (((3, 12), "Linux", "x86_64", "", True), "glibc 2.28"),  # As with musl.
        (((3, 12), "Linux", "ppc64le", "2.36", True), "ppc64le"),
        (((3, 12), "Darwin", "x86_64", "14.0", True), "Intel Mac"),
        (((3, 12), "Darwin", "arm64", "11.7", True), "macOS 12"),
        (((3, 12), "Windows", "AMD64", "", True), "WSL"),
    ],
)
def test_others_get_their_cause_in_one_line(machine, cause):
    assert cause in obstacle(*machine) and "\n" not in obstacle(*machine)


def test_an_old_python_can_read_the_check():
    assert ast.parse(SCRIPT.read_text(), feature_version=(3, 6)).body
