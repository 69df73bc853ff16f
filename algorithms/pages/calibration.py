"""What a file says of an image's physical size and of its channels, in any format."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

# The names of its parts, in the warning for a format that cannot hold them.
CALIBRATION = AXES, VOXEL_SIZE, _ = "axes", "voxel size", "channel names"
_PREFIXES = {"": 1.0, "k": 1e3, "c": 1e-2, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_SPELLINGS = {"kilo": "k", "centi": "c", "milli": "m", "micro": "u", "nano": "n", "pico": "p"}
_SPELLINGS |= {"µ": "u", "μ": "u", "\\u00B5": "u", "meter": "m", "metre": "m", "second": "s"}
_MICRONS = {f"{prefix}m": 1e6 * size for prefix, size in _PREFIXES.items()}
_MICRONS |= {"micron": 1, "microns": 1, "Å": 1e-4, "angstrom": 1e-4, "inch": 25400}
_SECONDS = {f"{prefix}s": size for prefix, size in _PREFIXES.items()}
_SECONDS |= {"sec": 1, "min": 60, "minute": 60, "h": 3600, "hour": 3600, "day": 86400}


@dataclass(frozen=True)
class Channel:
    name: str = ""
    colour: str = ""  # As RRGGBB.
    excitation: float | None = None  # In nanometres, as the emission is.
    emission: float | None = None

    @classmethod
    def of(
        cls, name: Any, colour: Any = "", excitation: Any = None, emission: Any = None
    ) -> "Channel":
        """Return the channel with those of a file's values that make sense."""
        digits = str(colour).lstrip("#").upper()
        colour = digits if re.fullmatch("[0-9A-F]{6}", digits) else ""
        return cls(_printable(name), colour, positive(excitation), positive(emission))


@dataclass(frozen=True)
class Calibration:
    # The known distances between samples: in micrometres for Z, Y and X, and in seconds for T.
    steps: Mapping[str, float] = field(default_factory=dict)
    channels: tuple[Channel, ...] = ()
    title: str = ""

    @classmethod
    def of(
        cls, steps: Mapping[str, Any], channels: Iterable[Channel] = (), title: Any = ""
    ) -> "Calibration":
        """Return the calibration with those of a file's values that make sense."""
        known = {name: size for name, step in steps.items() if (size := positive(step))}
        return cls(known, tuple(channels), _printable(title))


def in_microns(length: Any, unit: str | None) -> float | None:
    return _converted(length, unit, _MICRONS)


def in_seconds(time: Any, unit: str | None) -> float | None:
    return _converted(time, unit, _SECONDS)


def positive(value: Any) -> float | None:
    try:
        number = float(f"{float(value):.12g}")  # A change of unit leaves noise in the last digits.
    except (TypeError, ValueError):
        return None
    return number if 0 < number < math.inf else None


def _converted(value: Any, unit: str | None, sizes: Mapping[str, float]) -> float | None:
    symbol = str(unit)
    for word, short in _SPELLINGS.items():
        symbol = symbol.replace(word, short)
    return positive((positive(value) or 0) * sizes.get(str(unit), sizes.get(symbol, 0)))


def _printable(text: Any) -> str:
    return "".join(filter(str.isprintable, str(text or "")))
