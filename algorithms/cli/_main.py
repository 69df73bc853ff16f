"""The `tv-denoise` command."""

import argparse
import copy
import gc
import io
import sys
from pathlib import Path
from typing import Any

from algorithms._core.atomic import discard_abandoned
from algorithms.cli._arguments import parse
from algorithms.cli._console import ProgressBar, announcing_compilation, as_json, printable, say
from algorithms.cli._outputs import Task
from algorithms.cli._resume import is_finished
from algorithms.cli._series import series_among
from algorithms.cli._signals import stopping_on_signals
from algorithms.cli._summary import as_line
from algorithms.cli._task import history_in, perform
from algorithms.io._api import cause_of
from algorithms.io._folders import contents_of
from algorithms.io._registry import BY_NAME, format_by_name, is_folder, is_store

_NAMES_SHOWN = 8


def main(words: list[str] | None = None) -> int:
    """Return 0 if every file was done and 1 if not; a wrong argument exits with 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with stopping_on_signals():
            arguments, options = parse(sys.argv[1:] if words is None else words)
            tasks, unreadable = _tasks(arguments)
            for path, cause in unreadable.items():
                _report({"input": str(path), "error": f"cannot read {path}: {cause}"}, arguments)
            for folder in {path.resolve().parent for task in tasks for path in task.outputs}:
                discard_abandoned(folder)
            failures, groups = 0, [[task] for task in tasks]
            names = arguments.axes.names if arguments.axes else "Z" * arguments.volume
            if (axes := "".join(name for name in names if name in "TZ")) and len(tasks) > 1:
                groups = series_among(tasks, arguments.max_pixels, axes)
            with announcing_compilation(), ProgressBar(len(groups)) as bar:
                for group in groups:
                    failures += 0 if _attempt(group, arguments, options) else len(group)
                    bar.next_file()
    except (ValueError, OSError) as error:
        say(f"error: {error}")
        return 1
    if failures and len(tasks) > 1:
        say(f"{failures} of {len(tasks)} files failed")
    return int(bool(failures or unreadable))


def command() -> int:
    """The entry point. Collecting garbage while Numba loads, and at exit, is a quarter of a run."""
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    return status


def _tasks(arguments: argparse.Namespace) -> tuple[list[Task], dict[Path, str]]:
    """Return a task for each file, and why a part of the folder cannot be read."""
    source, target = arguments.source, arguments.target
    others = (
        arguments.mask,
        arguments.reference,
        arguments.save_mask,
        arguments.panel,
        arguments.report,
    )
    if not is_folder(source):
        is_inside = is_folder(target) and target.suffix.lower() != ".zarr"
        target = (
            target / _output_name(Path(source.resolve().name if is_store(source) else source.name))
            if is_inside
            else target
        )
        return [Task(source, target, *others, arguments.given)], {}

    if arguments.report and arguments.report.suffix.lower() in (".html", ".htm"):
        raise ValueError(f"{source} is a folder, so --report must name one too, for a page a file")
    outputs = [path for path in (target, *others[2:]) if path]
    for folder in outputs:
        if folder.exists() and not is_folder(folder):
            raise ValueError(f"{source} is a folder, so {folder} must be one too")
    # Earlier results inside the source folder are not inputs.
    inner = [f.resolve() for f in outputs if source.resolve() in f.resolve().parents]
    found = contents_of(source)
    files = [p for p in found.images if not any(f in p.resolve().parents for f in inner)]
    if not files and not found.unreadable:
        raise ValueError(f"{source} holds no images")
    if found.skipped:
        names = [str(path.relative_to(source)) for path in found.skipped]
        more = f" and {len(names) - _NAMES_SHOWN} more" * (len(names) > _NAMES_SHOWN)
        shown = ", ".join(names[:_NAMES_SHOWN]) + more
        say(f"skipping what is hidden or lacks the ending of a format that is read: {shown}")

    def task(name: Path) -> Task:
        mask, reference, save_mask, panel, report = others
        png = name.with_name(f"{name.name}.png")
        # A mask must hold 8 bits exactly, and have as many pages as its image.
        format = format_by_name(name)
        mask_name = name if format and format.name in ("PNG", "TIFF", "GIF") else png
        if not format or not (format.is_for_viewing or mask_name is name):
            mask_name = name.with_name(f"{name.name}.tif")
        return Task(
            source / name,
            target / _output_name(name),
            mask / mask_name if mask and is_folder(mask) else mask,
            reference / name if reference and is_folder(reference) else reference,
            save_mask and save_mask / mask_name,
            panel and panel / png,
            report and report / name.with_name(f"{name.name}.html"),
            arguments.given,
        )

    return [task(path.relative_to(source)) for path in files], found.unreadable


def _output_name(name: Path) -> Path:
    format = format_by_name(name)
    return name.with_name(f"{name.name}.ome.tif") if format and not format.is_writable else name


def _attempt(tasks: list[Task], arguments: argparse.Namespace, options: dict[str, Any]) -> bool:
    task, failure = tasks[0], None
    records: list[dict[str, Any]] = [
        {"input": str(t.source), "output": str(t.target)} for t in tasks
    ]
    messages: list[str] = []
    if is_folder(arguments.source):  # An option for one format leaves the others alone.
        arguments, format = copy.copy(arguments), format_by_name(task.source)
        arguments.dataset = arguments.dataset if format is BY_NAME["HDF5"] else None
        arguments.zarr_version = arguments.zarr_version if is_store(task.source) else None
    try:
        for path in task.outputs if is_folder(arguments.source) else ():
            path.parent.mkdir(parents=True, exist_ok=True)
        if arguments.resume and is_finished(tasks, arguments, history_in(arguments, options)):
            for record in records:
                record["skipped"] = True
        else:
            done = perform(tasks, arguments, options, messages, arguments.force or arguments.resume)
            for record, pages in zip(records, done, strict=True):
                record |= {"method": arguments.method, "pages": pages}
                record |= {"deblurred": True} if "psf" in options else {}
    except ValueError as error:
        failure = cause_of(error)
    except Exception as error:  # Whatever one file does, the others are still done.
        failure = f"cannot make {task.target} from {task.source}: {cause_of(error)}"
    ending = ({} if failure is None else {"error": failure}) | {"warnings": messages}
    for record in records:
        _report(record | ending, arguments, repeats=record is not records[0])
    return failure is None


def _report(record: dict[str, Any], arguments: argparse.Namespace, repeats: bool = False) -> None:
    """The files of a series have the same error and warnings, which are said once."""
    if "error" in record and not repeats:
        say(f"error: {record['error']}")
    elif not repeats:
        for message in record["warnings"]:
            say(f"warning: {record['input']}: {message}")
    if arguments.json or "error" not in record:
        print(as_json(record) if arguments.json else printable(as_line(record)), flush=True)
