"""What all benchmarks share: their clock and their rows."""

import math
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from algorithms._core.types import Array

ROOT = Path(__file__).resolve().parents[1]
DENOISE = [sys.executable, "-c", "import sys, algorithms.cli._main as m; sys.exit(m.command())"]


@dataclass(frozen=True)
class Row:
    """`ratio` must be at least `least` and at most `most`."""

    work: str
    against: str
    ours: str
    theirs: str
    ratio: float
    least: float = 0
    most: float = math.inf
    unit: str = "×"

    def cells(self) -> list[str]:
        target = f"≥ {self.least:g}" if self.least else f"≤ {self.most:g}" * (self.most < math.inf)
        is_met = (self.least or -math.inf) <= self.ratio <= self.most
        met = "" if not target else "yes" if is_met else "NO"
        figure = f"{self.ratio:.0f}" if self.ratio >= 20 else f"{self.ratio:.2f}"
        return [self.work, self.against, self.ours, self.theirs, figure + self.unit, target, met]


def tiled(image: Array, rows: int, columns: int) -> Array:
    margins = [(0, rows - image.shape[0]), (0, columns - image.shape[1])]
    return np.pad(image, margins + [(0, 0)] * (image.ndim - 2), mode="symmetric")


def best_time(
    work: Callable[[], Any],
    budget: float = 2.0,
    least_runs: int = 2,
    clock: Callable[[], float] = time.perf_counter,
) -> float:
    """Return the shortest of the runs that fit the budget in seconds."""
    times: list[float] = []
    while len(times) < least_runs or (sum(times) < budget and len(times) < 200):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def duration(seconds: float) -> str:
    if seconds >= 600:
        return f"{seconds / 60:.3g} min"
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def race(work: str, against: str, ours: float, theirs: float, least: float = 0) -> Row:
    return Row(work, against, duration(ours), duration(theirs), theirs / ours, least)


def output_of(command: list[str], threads: int) -> str:
    environment = os.environ | {"NUMBA_NUM_THREADS": str(threads)}
    return subprocess.run(
        command, env=environment, check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def processor_time(
    command: list[str], folder: Path, environment: dict[str, str]
) -> tuple[float, str]:
    """Return the processor time of a command and all that it starts, and what they print."""

    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = used()
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stdout[-4000:]}")
    return used() - before, done.stdout
