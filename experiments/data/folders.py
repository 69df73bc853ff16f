"""A user's folder of images, paired and checked before any job runs."""

import contextlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from algorithms.io._folders import contents_of
from algorithms.io._registry import without_ending
from experiments.config.errors import UserError, warn
from experiments.data.geometry import FLAT, Geometry
from experiments.data.reading import read_with_remarks
from experiments.data.storage import checksum, write_text

_PROBLEMS_SHOWN = 20


@dataclass(frozen=True)
class OwnFile:
    path: str
    sha256: str
    shape: list[int]
    problem: str  # Why it cannot be used; usually empty.


@dataclass(frozen=True)
class OwnImage:
    clean: OwnFile
    noisy: OwnFile | None
    white: float | None = None
    geometry: Geometry = FLAT


class FileIndex:
    """Each file's checksum and shape. They are kept on disk, so a file is decoded only once."""

    def __init__(self, path: Path) -> None:
        self._path, self._changed = path, False
        self._known: dict[str, Any] = {}
        with contextlib.suppress(OSError, ValueError):
            self._known = json.loads(path.read_bytes())

    def describe(self, path: Path, geometry: Geometry = FLAT) -> OwnFile:
        key = f"{path}\0{geometry.stored_axes}"
        try:
            status = path.stat()
            stamp = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
            if self._known.get(key, [None])[0] != stamp:
                self._known[key], self._changed = [stamp, *_examine(path, geometry)], True
        except OSError as error:
            raise UserError(f"cannot read {path}: {error.strerror}") from None
        _, sha256, shape, problem, *remarks = self._known[key]
        for remark in remarks:
            warn(f"{path}: {remark}.")
        return OwnFile(str(path), sha256, shape, problem)

    def save(self) -> None:
        if self._changed:
            write_text(self._path, json.dumps(self._known))


def _examine(path: Path, geometry: Geometry) -> list[Any]:
    """Return its checksum, its shape, why it cannot be used, and any remarks."""
    sha256 = checksum(path)
    try:
        frame, remarks = read_with_remarks(path, None, geometry)
    except UserError as error:
        return [sha256, [], str(error)]
    return [sha256, list(frame.source.shape), "", *remarks]


def scan(
    folder: Path, noisy: Path | None, index: FileIndex, strict: bool, geometry: Geometry = FLAT
) -> dict[str, OwnImage]:
    """Return the images by relative name. Unless `strict`, a bad file is left to its job."""
    clean_files = _files(folder, noisy)
    partners: dict[str, Path] = {}
    if noisy:
        partners = _pair(clean_files, _files(noisy, folder), folder, noisy)
    images = {
        name: OwnImage(
            index.describe(path, geometry),
            index.describe(partners[name], geometry) if noisy else None,
            geometry=geometry,
        )
        for name, path in clean_files.items()
    }
    index.save()
    if strict:
        _refuse([problem for image in images.values() if (problem := _problem(image))])
    return images


def _files(folder: Path, other: Path | None) -> dict[str, Path]:
    """Return a folder's images, less those of the `other` folder if that lies inside it."""
    # Weights and results often lie in HDF5 files beside the images.
    found = contents_of(folder, containers=False)
    _refuse([f"cannot read {path}: {cause}" for path, cause in found.unreadable.items()])
    paths = found.images
    if other and folder.resolve() in other.resolve().parents:
        inner = folder / other.resolve().relative_to(folder.resolve())
        paths = [path for path in paths if not path.is_relative_to(inner)]
    return {path.relative_to(folder).as_posix(): path for path in paths}


def _pair(
    clean: dict[str, Path], noisy: dict[str, Path], clean_folder: Path, noisy_folder: Path
) -> dict[str, Path]:
    """Return each clean image's noisy file, which has the same name but for its ending."""
    problems: list[str] = []
    sides: list[dict[str, Path]] = [{}, {}]
    for files, by_stem in zip((clean, noisy), sides, strict=True):
        for name, path in files.items():
            if (first := by_stem.setdefault(without_ending(name), path)) != path:
                problems.append(f"{first} and {path} differ only in their ending")
    for own, other, folder in zip(sides, sides[::-1], (noisy_folder, clean_folder), strict=True):
        problems += [f"{own[stem]} has no partner in {folder}" for stem in own if stem not in other]
    _refuse(problems)
    return {name: sides[1][without_ending(name)] for name in clean}


def _problem(image: OwnImage) -> str:
    clean, noisy = image.clean, image.noisy or image.clean
    if clean.problem or noisy.problem or clean.shape == noisy.shape:
        return clean.problem or noisy.problem
    return f"{noisy.path} has shape {tuple(noisy.shape)}, but {clean.path} {tuple(clean.shape)}"


def _refuse(problems: list[str]) -> None:
    if problems:
        more = len(problems) - _PROBLEMS_SHOWN
        raise UserError("\n  ".join(problems[:_PROBLEMS_SHOWN] + [f"and {more} more"] * (more > 0)))
