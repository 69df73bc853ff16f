"""The one way that a file is written: it is whole and on disk before it replaces anything."""

import io
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

_PARTIAL = re.compile(r"\.partial-[0-9a-f]{12}")
_MOST_REMOVALS = 20
_unfinished: set[Path] = set()
# The folders that are being replaced, and where each waits meanwhile.
_set_aside: dict[Path, Path] = {}


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Yield a new file beside `path`, which takes its place if the block succeeds.

    Hand it only to code that calls its ``write``. Pillow and NumPy write to the descriptor
    instead, and overlook a full disk; their output goes through `store` or `WithoutDescriptor`.
    """
    path = path.resolve()  # Through a link, the file is replaced and the link stays.
    path.parent.mkdir(parents=True, exist_ok=True)
    with _beside(path) as temporary:
        with temporary.open("r+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())  # A network drive may report a full disk only now.
            if os.fstat(file.fileno()).st_size < file.tell():
                raise OSError("the disk took only part of the file")
        if path.exists():
            shutil.copymode(path, temporary)
        os.replace(temporary, path)
    _sync(path.parent)


@contextmanager
def replacing_folder(path: Path) -> Iterator[Path]:
    """Yield a new folder beside `path`, which takes its place if the block succeeds.

    No portable call swaps two folders. If the process is killed between the two renames, the old
    one is whole under its name with ``.old-`` and a number appended.
    """
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    with _beside(path, is_folder=True) as temporary:
        yield temporary
        for folder, _, names in os.walk(temporary):
            for name in names:
                with Path(folder, name).open("r+b") as file:
                    os.fsync(file.fileno())
            _sync(Path(folder))
        old = path.with_name(f"{path.name}.old-{secrets.token_hex(3)}")
        _set_aside[path] = old
        try:
            if path.exists():
                shutil.copymode(path, temporary)
                path.rename(old)
            temporary.rename(path)
        finally:
            _put_back(path)
        _sync(path.parent)
        if old.exists():  # It is hidden first, so that no half of it is ever seen.
            old.rename(temporary)


def store(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)


def check_writable(path: Path) -> None:
    """Raise the OSError that writing would. `tempfile` retries for ever on Windows instead."""
    with _beside(path.resolve()):
        pass


@contextmanager
def scratch_beside(path: Path) -> Iterator[BinaryIO]:
    """Yield a hidden file on the disk of `path`, since a temporary folder may be in memory."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with _beside(path.resolve()) as temporary, temporary.open("r+b") as file:
        yield file


class WithoutDescriptor(io.RawIOBase):
    """A file that libraries can only write to through `write`, which reports a full disk."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def write(self, data: Any) -> int:
        return self._file.write(data)

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._file.seek(offset, whence)

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True


def discard_unfinished() -> None:
    """Remove the files that are being written, before the process ends."""
    for path in list(_set_aside):
        with suppress(OSError):
            _put_back(path)
    for path in list(_unfinished):
        for _ in range(_MOST_REMOVALS):  # A store's other threads may still be writing to it.
            is_folder = path.is_dir()
            _remove(path)
            if not is_folder:
                break
            time.sleep(0.1)


def discard_abandoned(folder: Path) -> None:
    """Remove what killed processes left in a folder. A living one holds a lock on its own."""
    with suppress(OSError):
        for path in [folder / name for name in os.listdir(folder) if _PARTIAL.fullmatch(name)]:
            with suppress(OSError), _locking(path, wait=False) as is_locked:
                if is_locked and path not in _unfinished:
                    _remove(path)


@contextmanager
def _beside(path: Path, is_folder: bool = False) -> Iterator[Path]:
    while True:
        temporary = path.with_name(f".partial-{secrets.token_hex(6)}")
        _unfinished.add(temporary)
        try:
            temporary.mkdir() if is_folder else temporary.touch(exist_ok=False)
            with _locking(temporary, wait=True):
                if temporary.exists():  # Before the lock, another process may have removed it.
                    yield temporary
                    return
        finally:
            _remove(temporary)
            _unfinished.discard(temporary)


@contextmanager
def _locking(path: Path, wait: bool) -> Iterator[bool]:
    """Yield whether this process has the lock, which ends with it. Some file systems have none."""
    descriptor, is_locked = None, False
    try:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                # NFS locks only what is open for writing.
                descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
                fcntl.flock(descriptor, fcntl.LOCK_SH if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
                is_locked = True
        yield is_locked
    finally:
        if descriptor is not None:
            os.close(descriptor)


def _put_back(path: Path) -> None:
    old = _set_aside.pop(path)
    if old.exists() and not path.exists():
        old.rename(path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        shutil.rmtree(path) if path.is_dir() else path.unlink()


def _sync(folder: Path) -> None:
    with suppress(OSError):  # Windows and some file systems cannot, and the file is whole anyway.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
