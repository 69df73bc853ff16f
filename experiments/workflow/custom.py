"""What a user adds under ``custom``, found on disk and checked before any job runs."""

import glob
import os
import shutil
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from experiments.config.custom import Custom, OwnImages, OwnMethod
from experiments.config.errors import UserError, warn
from experiments.config.settings import LEVELS_OF_KIND
from experiments.data.folders import FileIndex, OwnImage, scan
from experiments.data.geometry import Geometry
from experiments.data.loading import shortened
from experiments.trials.methods import Implementation
from experiments.trials.metrics import Metric, is_taken
from experiments.trials.programs import Program, placeholders
from experiments.workflow.code_hash import source_of


def file_of(reference: str) -> Path:
    place = reference.rpartition(":")[0]
    return Path(place).expanduser().resolve() if place.endswith(".py") else source_of(place)


def _checked_function(key: str, reference: str) -> str:
    file, _, function = reference.rpartition(":")
    if not file.endswith(".py") or not function.isidentifier():
        raise UserError(f"config key {key}.function: write it as path/to/file.py:function_name")
    if not file_of(reference).is_file():
        raise UserError(f"config key {key}.function: no such file: {file}")
    return reference


def declared_files(key: str, patterns: Iterable[str]) -> list[str]:
    """Return the files that paths and patterns name, or that lie in folders so named."""
    files: list[str] = []
    for pattern in map(os.path.expanduser, patterns):
        paths = [pattern] if os.path.exists(pattern) else glob.glob(pattern, recursive=True)
        if not paths:
            raise UserError(f"config key {key}.files: no such file: {pattern}")
        for path in paths:
            inside = glob.glob(os.path.join(glob.escape(path), "**"), recursive=True)
            files += [f for f in (path, *inside) if os.path.isfile(f) and "__pycache__" not in f]
    return sorted(set(files))


def _checked_python(key: str, python: str | None) -> str | None:
    """Links are not followed, since an environment's Python is a link to the system's."""
    if python is not None and not shutil.which(python := os.path.expanduser(python)):
        raise UserError(f"config key {key}.python: cannot find the interpreter {python}")
    return python and shortened(os.path.abspath(str(shutil.which(python))))


def own_method(key: str, given: OwnMethod) -> tuple[Implementation, list[Path]]:
    """Return what to run, and the files whose change runs it again."""
    if given.function is not None:
        reference = _checked_function(key, given.function)
        python = _checked_python(key, given.python)
        return Implementation("function", reference, python=python), [file_of(reference)]
    command = [os.path.expanduser(word) for word in given.command]
    if not (executable := shutil.which(command[0])):
        hint = "; it must be executable, with ./ before a name in this folder"
        problem = f"cannot find the program {command[0]}" + hint * os.path.isfile(command[0])
        raise UserError(f"config key {key}.command: {problem}")
    if lacking := {"input", "output"} - placeholders(command):
        raise UserError(f"config key {key}.command: it lacks the placeholder {{{min(lacking)}}}")
    files = [Path(word).resolve() for word in (executable, *command[1:]) if os.path.isfile(word)]
    return Implementation(
        "program", command[0], Program(command, given.format, given.timeout)
    ), files


def check_arguments(key: str, implementation: Implementation, names: Iterable[str]) -> None:
    """A program gets its options through placeholders, so one without would be dropped."""
    program = implementation.program
    if program and (unused := set(names) - placeholders(program.command)):
        raise UserError(f"config key {key}: the command lacks the placeholder {{{min(unused)}}}")


def warn_of_unknown(key: str, program: Program, known: Iterable[str]) -> None:
    """Braces may be the program's own syntax, but hardly round a whole word."""
    for name in sorted(placeholders(program.command) - {"input", "output", *known}):
        if f"{{{name}}}" in program.command:
            warn(f"config key {key}: nothing fills {{{name}}}, so the program gets it as it is.")


def own_noise(custom: Custom) -> dict[str, str]:
    """Return the function of each kind."""
    if taken := custom.noise.keys() & LEVELS_OF_KIND.keys():
        raise UserError(f"config key custom.noise.{min(taken)}: a built-in kind has that name")
    return {k: _checked_function(f"custom.noise.{k}", v.function) for k, v in custom.noise.items()}


def own_metrics(custom: Custom) -> dict[str, Metric]:
    metrics = {}
    for name, given in custom.metrics.items():
        key, better = f"custom.metrics.{name}", {"higher": 1, "lower": -1, None: 0}[given.better]
        if is_taken(name):
            raise UserError(f"config key {key}: the tables use that name already")
        files = tuple(declared_files(key, given.files))
        metrics[name] = Metric(name, better, _checked_function(key, given.function), files)
    return metrics


def own_images(label: str, given: OwnImages, index: FileIndex, named: bool) -> dict[str, OwnImage]:
    """Return a folder's images. A bad file stops the run if it is paired or a study names it."""
    key, folder = f"custom.images.{label}", Path(given.folder).expanduser()
    noisy = None if given.noisy is None else Path(given.noisy).expanduser()
    if not folder.is_dir():
        raise UserError(f"config key {key}.folder: no images in {folder}, which is no folder")
    if noisy and not noisy.is_dir():
        raise UserError(f"config key {key}.noisy: no images in {noisy}, which is no folder")
    if noisy and noisy.samefile(folder):
        raise UserError(f"config key {key}.noisy: it is the folder of the clean images")
    geometry = Geometry(given.axes or "", tuple(given.spacing or ()) or None)
    try:
        images = scan(folder, noisy, index, named or noisy is not None, geometry)
    except UserError as error:
        raise UserError(f"config key {key}:\n  {error}") from None
    if not images:
        raise UserError(f"config key {key}.folder: no images in {folder}")
    return {f"{label}/{k}": replace(image, white=given.data_range) for k, image in images.items()}
