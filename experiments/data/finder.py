"""Where the catalogue's files are found."""

import logging
import os
import threading
from collections.abc import Sequence
from pathlib import Path

import pooch
import requests

from experiments.config.errors import UserError, warn
from experiments.data.catalogue import Download
from experiments.data.storage import checksum

_PATIENCE_SECONDS = 4


class Finder:
    """Looks for a file in the user's folders, then in the cache, then on the network."""

    def __init__(
        self, folder: Sequence[str] | None, download: bool, mirror: str | None = None
    ) -> None:
        listed = os.environ.get("ADAPTIVE_TV_IMAGES", "")
        # One folder may have the separator in its name.
        named = [listed] if os.path.isdir(listed) else listed.split(os.pathsep)
        self.folders = [Path(name).expanduser() for name in (*named, *(folder or ())) if name]
        self.cache = Path(os.environ.get("ADAPTIVE_TV_CACHE") or pooch.os_cache("adaptive-tv"))
        self.mirror = mirror
        self._online: bool | None = None if download else False
        self._found: dict[str, Path | None] = {}
        self._said: set[str] = set()

    def find(self, entry: Download, has_stand_in: bool = True) -> Path | None:
        """Return the checked file, or None if it cannot be had."""
        if entry.file not in self._found:
            self._found[entry.file] = self.find_local(entry) or self._download(entry, has_stand_in)
        return self._found[entry.file]

    def find_local(self, entry: Download) -> Path | None:
        for folder in self.folders:
            if not folder.is_dir():
                self._say_once(f"The image folder {folder} does not exist.")
        for path in (folder / entry.file for folder in (*self.folders, self.cache)):
            if path.is_file():
                found = checksum(path)
                if found != entry.sha256:
                    raise UserError(
                        f"wrong checksum: {path} has SHA-256 {found}, not {entry.sha256}; "
                        "replace or remove the file"
                    )
                return path
        return None

    def _download(self, entry: Download, has_stand_in: bool) -> Path | None:
        url = f"{self.mirror.rstrip('/')}/{entry.file}" if self.mirror else entry.url
        if self._online is None:
            self._online = _answers(url)
        if not self._online:
            if has_stand_in:
                self._say_once(
                    "Test images cannot be downloaded, so stand-ins replace the missing ones. "
                    "To use the real ones, set ADAPTIVE_TV_IMAGES to a folder that holds them."
                )
            return None
        pooch.get_logger().setLevel(logging.WARNING)
        downloader = pooch.HTTPDownloader(timeout=4 * _PATIENCE_SECONDS)
        try:
            known = f"sha256:{entry.sha256}"
            return Path(pooch.retrieve(url, known, entry.file, self.cache, downloader=downloader))
        except OSError as error:  # Every error of `requests` is one.
            if has_stand_in:
                self._say_once(f"A stand-in replaces {entry.file}: {error}")
            return None
        except ValueError as error:
            raise UserError(f"wrong checksum of {url}: {error}") from None

    def _say_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            warn(message)


def _answers(url: str) -> bool:
    """Ask in a thread, because no timeout of `requests` covers a name look-up that hangs."""
    answered = threading.Event()

    def ask() -> None:
        try:
            requests.head(url, timeout=_PATIENCE_SECONDS)
        except requests.RequestException:
            return
        answered.set()

    thread = threading.Thread(target=ask, daemon=True)
    thread.start()
    thread.join(_PATIENCE_SECONDS)
    return answered.is_set()
