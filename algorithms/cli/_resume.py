"""Which work an earlier run has finished. An output is whole if it exists, but may be stale."""

import argparse
import filecmp
import os
import warnings
from contextlib import closing
from pathlib import Path

from algorithms.cli._outputs import Task, check_places
from algorithms.io._api import record_of, stream_pages
from algorithms.io._registry import record_in, version_of
from algorithms.pages.large import spilling_beside

_LARGEST_IN_MEMORY = 1 << 24


def is_finished(tasks: list[Task], arguments: argparse.Namespace, history: str) -> bool:
    """Whether all outputs of these tasks are there. Without --force, a stale one is an error."""
    for task in tasks:
        check_places(task)
        if task.is_in_place:
            raise ValueError("--resume needs an OUT other than IN")
    made = [task for task in tasks if task.target.exists() and not _is_copy(task)]
    faults = {task.target: _fault(task, arguments, history) for task in made}
    stale = {path: fault for path, fault in faults.items() if fault}
    if stale and not arguments.force:
        path, fault = next(iter(stale.items()))
        raise ValueError(f"{path} exists, but {fault}; --force overwrites it")
    # The files of a series have one report.
    wanted = [p for t in tasks for p in t.outputs if t is tasks[0] or p is not t.report]
    return len(made) == len(tasks) and not stale and all(path.exists() for path in wanted)


def _is_copy(task: Task) -> bool:
    """A JPEG without noise is copied, but a copy proves no work. Replacing it loses nothing."""
    return task.source.is_file() and filecmp.cmp(task.source, task.target, shallow=False)


def _last_change(path: Path) -> int:
    """A store changes with any of its files."""
    parts = (Path(folder, name) for folder, _, names in os.walk(path) for name in names)
    return max(each.stat().st_mtime_ns for each in (path, *parts))


def _fault(task: Task, arguments: argparse.Namespace, history: str) -> str | None:
    made = _last_change(task.target)
    if newer := [path for path in task.inputs if path.exists() and _last_change(path) > made]:
        return f"is older than {newer[0]}"
    try:
        recorded = _recorded(task, arguments)
    except ValueError:
        return "cannot be read"
    # Some formats break the line, so spaces do not count.
    wanted = "".join(record_of(history).split())
    is_alike = recorded is None or "".join(recorded.split()).endswith(wanted)
    if is_alike and arguments.zarr_version in (None, version_of(task.target)):
        return None
    return "was not made with this version, method and options"


def _recorded(task: Task, arguments: argparse.Namespace) -> str | None:
    path: Path = task.target
    dataset = arguments.dataset if path.suffix == task.source.suffix else None
    with (
        warnings.catch_warnings(action="ignore"),
        spilling_beside(path, _LARGEST_IN_MEMORY),
        closing(stream_pages(path, arguments.max_pixels, dataset)) as pages,
    ):
        return record_in(next(pages))
