"""A method that is an outside program: files in and out, no shell, and a time limit."""

import contextlib
import re
import signal
import subprocess
import tempfile
import threading
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from algorithms._core.types import Array
from algorithms.io._api import read_pages, write_pages
from algorithms.pages.page import Page
from experiments.config.errors import UserError
from experiments.data.geometry import FLAT, Geometry
from experiments.trials.pictures import as_tiff

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_LAST_WORDS = 400  # Characters of a failed program's output that its error quotes.


def placeholders(command: Iterable[str]) -> set[str]:
    return {name for word in command for name in _PLACEHOLDER.findall(word)}


@dataclass(frozen=True)
class Program:
    command: list[str]
    format: str
    timeout: float = field(compare=False)  # A longer limit changes no finished result.

    def __call__(self, image: Array, /, **options: Any) -> Array:
        # A user's own option may have this name too.
        is_named = isinstance(options.get("geometry"), Geometry)
        geometry = options.pop("geometry") if is_named else FLAT
        if is_named and self.format != "tiff":
            raise UserError(f"an image with the axes {geometry.axes} needs `format: tiff`")
        with tempfile.TemporaryDirectory(prefix="adaptive-tv-") as folder:
            ending = {"tiff": "tif", "pnm": "ppm" if image.ndim == 3 else "pgm"}
            suffix = ending.get(self.format, self.format)
            output = Path(folder, f"output.{suffix}")
            texts = {"output": str(output)}
            for name, value in {**options, "input": image}.items():
                is_image = isinstance(value, np.ndarray)
                texts[name] = str(Path(folder, f"{name}.{suffix}") if is_image else value)
                if is_image:
                    own = Geometry("ZYX"[-value.ndim :]) if name == "psf" else geometry
                    self._write(Path(texts[name]), value, own if is_named else FLAT)
                elif isinstance(value, tuple):
                    texts[name] = ",".join(map(str, value))
            # Other braces belong to the program's own language.
            words = [_PLACEHOLDER.sub(lambda m: texts.get(m[1], m[0]), w) for w in self.command]
            said = self._run(words, Path(folder, "messages"))
            if not output.exists():
                raise UserError(f"it wrote no file at {{output}}{said}")
            return _read_stack(output, image, geometry) if is_named else _read(output, image)

    def _write(self, path: Path, image: Array, geometry: Geometry) -> None:
        if self.format == "tiff":
            path.write_bytes(as_tiff(image, geometry))
        else:
            image = image / image.max() if path.stem == "psf" else image  # Or it would round to 0.
            levels = np.rint(255 * np.clip(image, 0, 1.0)).astype(np.uint8)
            write_pages(path, [Page(levels, "rgb" if image.ndim == 3 else "gray")])

    def _run(self, words: list[str], log: Path) -> str:
        """Run to a successful end, and return the last that the program printed."""
        with log.open("wb") as file:
            try:
                process = subprocess.Popen(
                    words, stdin=subprocess.DEVNULL, stdout=file, stderr=file
                )
            except OSError as error:
                raise UserError(f"cannot start {words[0]}: {error.strerror}") from None
        # `wait` with a timeout polls, which would add up to 50 ms to the time measured.
        waiter = threading.Thread(target=process.wait, daemon=True)
        waiter.start()
        try:
            waiter.join(min(self.timeout, threading.TIMEOUT_MAX))
            status = process.returncode
        finally:
            _end(process)
        if status is None:
            raise UserError(
                f"it ran over its time limit of {self.timeout:g} s, which `timeout` sets"
            )
        printed = " ".join(log.read_text("utf-8", "replace").split())[-_LAST_WORDS:]
        said = f"; it printed: {printed}" if printed else ""
        if status:
            raise UserError(f"it {ending_of(status)}{said}")
        return said


def ending_of(status: int) -> str:
    if status < 0:
        return f"was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"ended with exit status {status}"


def _end(process: subprocess.Popen[bytes]) -> None:
    """End a program that still runs, with all that it started."""
    if process.returncode is None:
        with contextlib.suppress(psutil.NoSuchProcess):
            parent = psutil.Process(process.pid)
            for member in [parent, *parent.children(recursive=True)]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()


def _read_stack(path: Path, like: Array, geometry: Geometry) -> Array:
    import tifffile

    try:
        with tifffile.TiffFile(path) as file:
            pages = np.stack([page.asarray() for page in file.pages])
            # A writer may take three slices for colours, which the series undoes.
            pixels = file.asarray() if file.series[0].shape == like.shape else pages
    except ValueError as error:
        raise UserError(f"cannot read its output as a stack of TIFF pages: {error}") from None
    if pixels.dtype.kind in "ui":
        pixels = pixels / np.iinfo(pixels.dtype).max
    fits = pixels.squeeze().shape == geometry.images(like).squeeze().shape
    return pixels.reshape(like.shape) if fits else pixels


def _read(path: Path, like: Array) -> Array:
    try:
        with warnings.catch_warnings(action="ignore"):
            page = read_pages(path)[0]
    except ValueError as error:
        raise UserError(str(error).replace(str(path), "its output")) from None
    pixels = page.pixels
    if pixels.dtype.kind in "ui":
        pixels = pixels / (page.data_range or np.iinfo(pixels.dtype).max)
    # Some writers store gray as three equal channels.
    if like.ndim == 2 and pixels.ndim == 3 and (pixels == pixels[..., :1]).all():
        pixels = pixels[..., 0]
    return pixels
