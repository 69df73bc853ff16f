"""Processor time against the latest release, whose source comes from git."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image

from algorithms import metrics, noise
from algorithms._core.types import Array
from benchmarks.harness import DENOISE, ROOT, Row, processor_time, race
from experiments.data import simulated
from tuning.photographs import photograph

RELEASE = "069362c"
_AGAINST = f"release {RELEASE}"
_ROUNDS = 7
# Neither Numba, NumPy nor OpenBLAS then uses anything newer than AVX2.
_AVX2_ONLY = {
    "NUMBA_CPU_NAME": "x86-64-v3",
    "NUMBA_CPU_FEATURES": "",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    "OPENBLAS_CORETYPE": "Haswell",
}
# As in the workflow: glibc would otherwise hand each freed image back to the system.
_KEEP_MEMORY = dict.fromkeys(("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"), str(1 << 28))
_STUDIES = ("rojas2011", "rojas2012", "jehan2010", "pham2019", "li2012", "leaderboard", "all")

# A clean image and its noisy version.
_Case = tuple[Array, Array]


@contextmanager
def _trees() -> Iterator[tuple[Path, Path]]:
    """Yield a copy of today's source and one of the release's, both with the release's config."""
    with tempfile.TemporaryDirectory() as scratch:
        ours, theirs, archive = (Path(scratch, name) for name in ("ours", "theirs", "theirs.tar"))
        subprocess.run(["git", "archive", "--output", archive, RELEASE], cwd=ROOT, check=True)
        with tarfile.open(archive) as files:
            files.extractall(theirs, filter="data")
        for name in ("results", "figures"):
            shutil.rmtree(theirs / name)
        for name in ("algorithms", "experiments", "profiles"):
            shutil.copytree(ROOT / name, ours / name, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "Snakefile", ours)
        shutil.copy(theirs / "config.yaml", ours)
        subprocess.run([sys.executable, "-m", "compileall", "-q", ours, theirs], check=True)
        yield ours, theirs


def _environment(tree: Path, **more: str) -> dict[str, str]:
    return {**os.environ, "PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(tree / "cache"), **more}


def rows(avx2_only: bool = False) -> Iterator[Row]:
    limits, note = (_AVX2_ONLY, ", AVX2 only") if avx2_only else ({}, "")
    gray, colour = (photograph(name) for name in ("lena", "lena_color"))
    white = [(a, noise.gaussian(a, 25 / 255, rng=0)) for a in (gray, colour)]
    in_bytes = [(a, np.rint(255 * np.clip(f, 0, 1)) / 255) for a, f in white]
    camera = [(colour, simulated.camera(colour, np.random.default_rng(0), level=6, quality=95))]
    comparisons: tuple[tuple[str, dict[str, Any], list[_Case], float], ...] = (
        ("auto on white noise", {}, white, 1.3),
        ("the same, clipped to 8 bits", {}, in_bytes, 0),
        ("auto on a camera's noise", {}, camera, 1.3),
        ("auto, fast, on white noise", {"fast": True}, white, 2),
        ("the same, clipped to 8 bits", {"fast": True}, in_bytes, 0),
    )
    with _trees() as trees, ExitStack() as stack:
        times = np.min([[_first_use(t, white[0][1], limits) for t in trees] for _ in "12"], 0)
        yield race(f"The first tv-denoise, which compiles{note}", _AGAINST, *times)

        command = [sys.executable, "-P", str(Path(__file__).with_name("timed_calls.py"))]
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        environments = (_environment(tree, **limits, **_KEEP_MEMORY) for tree in trees)
        workers = [
            stack.enter_context(subprocess.Popen(command, env=e, **pipes)) for e in environments
        ]
        for work, options, cases, least in comparisons:
            ours, theirs, loss = _compare(workers, trees[0], "auto", options, cases)
            yield race(work + note, _AGAINST, ours, theirs, 0 if avx2_only else least)
            yield Row("its greatest loss in PSNR", "the same", "", "", loss, most=0.05, unit=" dB")


def _first_use(tree: Path, f: Array, limits: dict[str, str]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        Image.fromarray(np.uint8(np.rint(255 * np.clip(f, 0, 1)))).save(f"{folder}/in.png")
        environment = _environment(tree, **limits) | {"NUMBA_CACHE_DIR": folder}
        return processor_time([*DENOISE, "in.png", "out.png"], Path(folder), environment)[0]


def _compare(
    workers: list[Any], folder: Path, method: str, options: dict[str, Any], cases: list[_Case]
) -> tuple[float, float, float]:
    """Return both versions' mean time, and our greatest loss. They take turns at each case."""
    files = [str(folder / name) for name in ("noisy.npy", "restored.npy")]
    times, scores = np.full((len(cases), 2), np.inf), np.zeros((len(cases), 2))
    for n, (clean, f) in enumerate(cases):
        np.save(files[0], f)
        for _, k in np.ndindex(_ROUNDS, 2):
            print(json.dumps([*files, method, options]), file=workers[k].stdin, flush=True)
            times[n, k] = min(times[n, k], float(workers[k].stdout.readline()))
            scores[n, k] = metrics.psnr(clean, np.load(files[1]))
    ours, theirs = times.mean(axis=0)
    return ours, theirs, float(np.max(scores[:, 1] - scores[:, 0]))


def study_rows() -> Iterator[Row]:
    """Run the release's whole reproduction with both versions, which take turns at each paper."""
    with _trees() as trees:
        times = np.zeros(2)
        for target, (k, tree) in ((t, each) for t in _STUDIES for each in enumerate(trees)):
            command = [sys.executable, "-m", "snakemake", target]
            times[k] += processor_time(command, tree, _environment(tree))[0]
            print(f"{target}, {tree.name}: {times[k]:.0f} s so far", file=sys.stderr, flush=True)
        work = "The studies, tables and figures of that release"
        yield race(work, _AGAINST, times[0], times[1], 1)
        # Doing less must not pass for being faster.
        for name, listed in (("trials", _trials_in), ("tables and figures", _outputs_in)):
            ours, theirs = map(listed, trees)
            counts = str(len(ours)), str(len(theirs))
            yield Row(
                f"the share of its {name} that we did",
                "the same",
                *counts,
                len(ours & theirs) / len(theirs),
                1,
            )


def _trials_in(tree: Path) -> set[Any]:
    names = ["image", "setting", "method", "variant", "trial"]
    return {
        (file.parts[-3], *row)
        for file in tree.glob("results/trials/*/*/*.csv")
        for row in pd.read_csv(file, dtype=str, keep_default_na=False)[names].itertuples(
            index=False
        )
    }


def _outputs_in(tree: Path) -> set[Any]:
    return {
        file.name for kind in ("results/tables/*.csv", "figures/*.png") for file in tree.glob(kind)
    }
