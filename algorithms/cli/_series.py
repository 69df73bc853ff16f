"""The files of a folder that are the slices of one volume."""

import re
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

from algorithms.cli._task import Task
from algorithms.io._files import stream_pages


def series_among(tasks: list[Task], max_pixels: float) -> list[list[Task]]:
    """Group the files of one image each by folder, format, size and type, in order of name.

    Any other file stands alone, also one that cannot be read, whose own task then says why.
    """
    groups: dict[Any, list[Task]] = defaultdict(list)
    for task in sorted(tasks, key=lambda task: _counted(task.source)):
        groups[_kind(task.source, max_pixels) or task.source].append(task)
    return list(groups.values())


def _kind(path: Path, max_pixels: float) -> tuple[Any, ...] | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            pages = stream_pages(path, max_pixels)
            first = next(pages)
            if next(pages, None) is not None:
                return None
    except ValueError:
        return None
    return path.parent, first.native.format, first.pixels.shape, first.pixels.dtype, first.model


def _counted(path: Path) -> list[tuple[str, int]]:
    """Let slice2 come before slice10."""
    return [
        (text, int(digits or 0)) for text, digits in re.findall(r"([^0-9]*)([0-9]*)", str(path))
    ]
