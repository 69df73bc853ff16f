"""Stop `make` in one line where the versions of constraints.txt cannot be installed.

It has to run on any Python 3, so it keeps to old syntax.
"""

import platform
import shutil
import sys

_OLDEST, _NEWEST_WITH_WHEELS, _NEWEST = (3, 11), (3, 13), (3, 14)
_MACHINES = {"Linux": ("x86_64", "aarch64"), "Darwin": ("arm64",)}
_OLDEST_SYSTEMS = {"Linux": ("glibc", (2, 28)), "Darwin": ("macOS", (12,))}
_OTHER_PYTHON = "name another, as in make PYTHON=python3.13"


def obstacle(python: "tuple[int, ...]", system: str, machine: str, release: str, cc: bool) -> str:
    """Return what is in the way, if anything. `release` is that of glibc or of macOS."""
    version = "Python " + ".".join(map(str, python))
    if system not in _MACHINES:
        return "the workflow needs Linux or macOS; use WSL, or pip install . for the library alone"
    if (system, machine) == ("Darwin", "x86_64"):
        return "Numba has no wheel for an Intel Mac or an Intel Python; try environment.yml"
    if machine not in _MACHINES[system]:
        return "Numba has no wheel for " + machine + " processors"
    name, oldest = _OLDEST_SYSTEMS[system]
    if tuple(int(part) for part in release.split(".") if part.isdigit()) < oldest:
        return "the pinned wheels need " + name + " " + ".".join(map(str, oldest)) + " or later"
    if not _OLDEST <= python <= _NEWEST:
        return "the pinned versions need Python 3.11 to 3.14, not " + version + "; " + _OTHER_PYTHON
    if python > _NEWEST_WITH_WHEELS and not cc:
        return version + " needs a C compiler for immutables; install one, or " + _OTHER_PYTHON
    return ""


def main() -> None:
    release = platform.mac_ver()[0] or platform.libc_ver()[1]
    has_compiler = any(map(shutil.which, ("cc", "gcc", "clang")))
    python = tuple(sys.version_info[:2])
    found = obstacle(python, platform.system(), platform.machine(), release, has_compiler)
    if found:
        sys.exit("Cannot install adaptive-tv: " + found + ".")


if __name__ == "__main__":
    main()
