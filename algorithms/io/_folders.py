"""The image files in a folder, and an account of everything else in it."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from algorithms.io._registry import (
    BY_NAME,
    SIGNATURE_LENGTH,
    format_by_content,
    format_by_name,
    is_store,
)


@dataclass
class Contents:
    images: list[Path] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)  # Hidden, or no images.
    unreadable: dict[Path, str] = field(default_factory=dict)  # With the cause.


def contents_of(folder: Path, containers: bool = True) -> Contents:
    """Look in the folder and all below it, through links too."""
    found = Contents()
    _visit(folder, set(), found)
    for path in [] if containers else list(found.images):
        if is_store(path) or ((format := format_by_name(path)) and format.is_container):
            found.images.remove(path)
    return found


def _visit(folder: Path, above: set[Path], found: Contents) -> None:
    try:
        if (real := folder.resolve()) in above:  # A link back to here adds no file.
            return
        paths = sorted(folder / name for name in os.listdir(folder))
    except OSError as error:
        found.unreadable[folder] = str(error.strerror).lower()
        return
    for path in paths:
        try:
            if path.name.startswith(".") or path.name == "DICOMDIR":
                found.skipped.append(path)
            elif is_store(path):
                found.images.append(path)
            elif path.is_dir():
                _visit(path, above | {real}, found)
            elif path.is_symlink() and not path.exists() and not format_by_name(path):
                found.unreadable[path] = "it is a link to nothing"
            else:
                (found.images if _is_image(path) else found.skipped).append(path)
        except OSError as error:
            found.unreadable[path] = str(error.strerror).lower()


def _is_image(path: Path) -> bool:
    if path.exists() and not path.is_file():  # Reading a pipe would wait for ever.
        return False
    if format_by_name(path):
        return True
    with path.open("rb") as file:
        return format_by_content(file.read(SIGNATURE_LENGTH)) is BY_NAME["DICOM"]
