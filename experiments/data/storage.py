"""The workflow's files: their names, and how they are written and read. Writes are atomic."""

import csv
import hashlib
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from algorithms._core.types import Array
from algorithms.io._atomic import replacing

# A spreadsheet would take text that starts so for a formula, or drop its apostrophe.
_UNSAFE_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def slug(name: str) -> str:
    """Return a file name for any text, distinct even where the file system ignores case."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_]{0,39}", name):
        return name
    stem = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[:30]
    return f"{stem or 'x'}-{hashlib.sha256(name.encode()).hexdigest()[:10]}"


def write_text(path: str | Path, text: str) -> None:
    with replacing(Path(path)) as temporary:
        temporary.write_text(text, "utf-8", newline="\n")


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with replacing(Path(path)) as temporary, temporary.open("w", encoding="utf-8", newline="") as f:
        writer = csv.writer(f, lineterminator="\n")
        writer.writerow(header)
        writer.writerows([_to_cell(value) for value in row] for row in rows)


def read_csv(path: str | Path) -> list[dict[str, str]]:
    with open(path, encoding="utf-8", newline="") as file:
        return [{k: v.removeprefix("'") for k, v in row.items()} for row in csv.DictReader(file)]


def _to_cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_UNSAFE_STARTS) else value
    return "" if value != value else value


def save_arrays(path: str | Path, arrays: Mapping[str, Array]) -> None:
    with replacing(Path(path)) as temporary, temporary.open("wb") as file:
        np.savez(file, allow_pickle=False, **arrays)


def compact(image: Array) -> Array:
    """Return bytes if the image has 8-bit levels, else single precision."""
    levels = np.rint(np.clip(image, 0, 1) * 255).astype(np.uint8)
    return levels if np.array_equal(levels / 255, image) else image.astype(np.float32)


def expand(stored: Array) -> Array:
    return stored / 255 if stored.dtype == np.uint8 else stored.astype(np.float64)
