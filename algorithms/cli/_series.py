"""The files of a folder that are the slices of one volume, or the frames of one series."""

import re
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

from algorithms.cli._outputs import Task
from algorithms.io._api import stream_pages

_NUMBER = re.compile("([0-9]+)")
_WORDS = {
    "Z": re.compile(r"(z|slice|plane)[-_ ]?$", re.IGNORECASE),
    "T": re.compile(r"(?<![a-z])(t|time|frame)[-_ ]?$", re.IGNORECASE),
}


def series_among(tasks: list[Task], max_pixels: float, axes: str) -> list[list[Task]]:
    """Group the files of one image each that have the same folder, format, size and type.

    Any other file stands alone, also one that cannot be read, whose own task then says why.
    """
    alike: dict[Any, list[Task]] = defaultdict(list)
    for task in tasks:
        alike[_kind(task.source, max_pixels) or (None, task.source)].append(task)
    # DICOM's headers say where each file lies, and its names say nothing.
    return [
        s
        for kind, own in alike.items()
        for s in ([own] if kind[0] == "DICOM" else _by_name(own, axes))
    ]


def _kind(path: Path, max_pixels: float) -> tuple[Any, ...] | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            pages = stream_pages(path, max_pixels)
            first = next(pages)
            if next(pages, None) is not None:
                return None
    except ValueError:
        return None
    format = first.native.format
    words = () if format == "DICOM" else tuple(_NUMBER.split(path.name)[::2])
    return format, path.parent, words, first.pixels.shape, first.pixels.dtype, first.model


def _by_name(tasks: list[Task], axes: str) -> list[list[Task]]:
    """A number counts the files along each axis: that after its word, or else the last that varies.

    Other numbers count channels or fields.
    """
    words = _NUMBER.split(tasks[0].source.name)[::2]
    numbers = {task: list(map(int, _NUMBER.findall(task.source.name))) for task in tasks}
    varying = [k for k in range(len(words) - 1) if len({own[k] for own in numbers.values()}) > 1]
    named = {a: k for a in axes for k in varying if _WORDS[a].search(words[k])}
    others = [k for k in varying if k not in named.values()]
    for axis in reversed(axes):
        if axis not in named and others:
            named[axis] = others.pop()
    counting = [named[axis] for axis in axes if axis in named]
    series: dict[tuple[int, ...], list[Task]] = defaultdict(list)
    for task in sorted(tasks, key=lambda t: [numbers[t][k] for k in (*others, *counting)]):
        series[tuple(numbers[task][k] for k in others)].append(task)
    return list(series.values())
