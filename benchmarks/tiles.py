"""Measure what `--memory 1G` costs in quality, and its peak memory on a very large image.

Run ``python -m benchmarks.tiles [quality|memory]``. The figures are in docs/volumes.md.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import tifffile
from scipy import ndimage
from skimage import color, data

from algorithms._core.types import Array

_COMMAND = "import sys; from algorithms.cli._main import command; sys.exit(command())"
_PHOTOGRAPHS = "camera", "astronaut", "brick", "moon", "immunohistochemistry", "grass", "gravel"
_SIDE, _LARGE_SIDE, _SQUARE = 4096, 20_000, 512
_RNG = np.random.default_rng(0)


def _white(clean: Array, sigma: float | Array) -> Array:
    return np.asarray(sigma * _RNG.standard_normal(clean.shape, np.float32))


def _with_impulses(clean: Array) -> Array:
    draws, noisy = _RNG.random(clean.shape), clean + _white(clean, 10)
    return np.where(draws < 0.1, 0, np.where(draws > 0.9, 255, noisy))


_NOISES: dict[str, Callable[[Array], Array]] = {
    "Gaussian": lambda u: u + _white(u, 20),
    "Poisson": lambda u: 4 * _RNG.poisson(u / 4),
    "uneven": lambda u: u + _white(u, np.linspace(8, 30, len(u))),
    "correlated": lambda u: u + ndimage.gaussian_filter(_white(u, 50), 1),
    "impulses": _with_impulses,
    "stripes": lambda u: u + _white(u, 10) + _white(u[0], 6),
}


def _scene(rows: int, columns: int) -> Array:
    """Return a quilt of photographs, each chosen and turned at random."""
    photos = [getattr(data, name)() for name in _PHOTOGRAPHS]
    photos = [255 * color.rgb2gray(each) if each.ndim == 3 else each for each in photos]
    draws = _RNG.integers(4 * len(photos), size=(-(-rows // _SQUARE), -(-columns // _SQUARE)))
    quilt = np.block([[np.rot90(photos[k // 4], k) for k in row] for row in draws])
    return np.asarray(quilt[:rows, :columns], np.float32)


def _run(source: Path, *options: str) -> tuple[Path, float, float]:
    """Return the output, the seconds, and the peak resident memory in MB."""
    target, start = source.with_name("out.tif"), time.perf_counter()
    words = [sys.executable, "-c", _COMMAND, str(source), str(target), "--force", *options]
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"tv-denoise {' '.join(options)} failed")
    unit = 1 if sys.platform == "darwin" else 1024
    return target, time.perf_counter() - start, usage.ru_maxrss * unit / 1e6


def quality(folder: Path) -> None:
    clean = _scene(_SIDE, _SIDE)
    for name, add_noise in _NOISES.items():
        tifffile.imwrite(folder / "in.tif", np.rint(add_noise(clean)).clip(0, 255).astype(np.uint8))
        runs = (_run(folder / "in.tif", "--memory", size)[0] for size in ("100G", "1G"))
        whole, tiled = (tifffile.imread(path).astype(np.float32) for path in runs)
        scores = [10 * np.log10(255**2 / np.mean((u - clean) ** 2)) for u in (whole, tiled)]
        # A seam is a row or a column across which the difference from the whole image steps.
        step = max(np.abs(np.diff(tiled - whole, axis=k).mean(axis=1 - k)).max() for k in (0, 1))
        print(f"{name}: {scores[0]:.3f} dB, {scores[1] - scores[0]:+.3f} in tiles, step {step:.2f}")


def memory(folder: Path) -> None:
    # A child counts its parent's peak as its own, so this process holds only a band.
    shape, source = (_LARGE_SIDE, _LARGE_SIDE), folder / "in.tif"
    bands = (_scene(min(_SQUARE, shape[0] - k), shape[1]) for k in range(0, shape[0], _SQUARE))
    rows = (row for band in bands for row in (16 * (band + _white(band, 20) + 200)).astype("u2"))
    with tifffile.TiffWriter(source) as tiff:
        tiff.write((row.tobytes() for row in rows), shape=shape, dtype="u2", rowsperstrip=1)
    for options in (["--method", "tv_l2", "--weight", "0.004"], ["--fast"], ["--method", "auto"]):
        _, seconds, peak = _run(source, "--memory", "1G", *options)
        print(f"{' '.join(options)}: {peak:.0f} MB, {seconds:.0f} s", flush=True)


if __name__ == "__main__":
    for part in (memory, quality):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory(dir=".") as scratch:
                part(Path(scratch))
