"""Write algorithms/__init__.pyi, which shows editors and type checkers every public signature.

Methods and detectors are loaded on first use, where no static tool can see them. Run this after
adding one or changing its options; a test fails until you do.
"""

import inspect
import subprocess
import sys
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

import algorithms
from algorithms._core.options import options_of

STUB = Path(algorithms.__file__).with_suffix(".pyi")
_HEADER = """# Written by scripts/update_stub.py; do not edit.

from collections.abc import Callable
from typing import Any, Literal

from numpy.typing import ArrayLike, DTypeLike, NDArray

from algorithms._core.axes import ChannelAxis
from algorithms._core.scaling import DataRange
from algorithms.estimation import NoiseModel
"""
# What the user passes for the options that are converted before a method sees them. Any other
# such option is an array.
_BY_ROLE = {
    "callback": "Callable[[NDArray[Any]], object]",
    "level": "str",
    "value": "float",
    "noise_model": "NoiseModel",
    "start": "Restoration",
}


def _type(alternative: Any) -> str:
    if typing.get_origin(alternative) is Annotated:
        alternative, mark = typing.get_args(alternative)
        if isinstance(mark, str):
            return _BY_ROLE.get(mark, "ArrayLike")
    if typing.get_origin(alternative) is Literal:
        return f"Literal{list(typing.get_args(alternative))}"
    return "None" if alternative is type(None) else alternative.__name__


def _definition(name: str, function: Callable[..., Any]) -> str:
    own = [
        f"{option.name}: {' | '.join(map(_type, option.alternatives))} = {option.default!r}"
        for option in options_of(function).values()
    ]
    common = ["data_range: DataRange = None", "channel_axis: ChannelAxis = 'auto'"]
    common += ["axes: str | None = None"]
    common += ["dtype: DTypeLike | None = None"] * (name in algorithms.METHODS)
    summary = str(inspect.getdoc(function)).partition("\n")[0]
    parameters = ", ".join(["image: ArrayLike", "*", *own, *common])
    return f'def {name}({parameters}) -> NDArray[Any]:\n    """{summary}"""'


def stub() -> str:
    """Return the stub's text, formatted as the project's code is."""
    homes = {name: getattr(algorithms, name).__module__ for name in algorithms.__all__}
    homes |= dict.fromkeys(algorithms._MODULES, "algorithms")  # type: ignore[attr-defined]
    functions = {**algorithms.METHODS, **algorithms.DETECTORS}
    parts = [
        _HEADER,
        *(f"from {module} import {name} as {name}" for name, module in homes.items()),
        f"__version__: str\n__all__ = {algorithms.__all__}",
        *(_definition(*item) for item in functions.items()),
    ]
    text = "\n".join(parts)
    for command in (["check", "--select", "I", "--fix-only"], ["format"]):
        ruff = [sys.executable, "-m", "ruff", *command, "--stdin-filename", str(STUB)]
        text = subprocess.check_output(ruff, input=text, encoding="utf-8", cwd=STUB.parents[1])
    return text


if __name__ == "__main__":
    STUB.write_text(stub(), "utf-8")
