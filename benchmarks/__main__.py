"""Run the benchmarks. All of them together rewrite docs/speed.md; named groups only print,
unless ``--record`` is given. The groups release, avx2 and studies compare with the latest release
and stay off that page. The last two run only when named, and studies takes the time of two `make`.
"""

import os

# Before any library starts its threads.
for _variable in (
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
):
    os.environ[_variable] = "1"
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"

import argparse
import ctypes
import platform
import tempfile
import warnings
from pathlib import Path

import matplotlib

from algorithms import ConvergenceWarning
from algorithms.solvers.jit.simd import WIDE_REGISTERS
from benchmarks import (
    accuracy,
    adaptive,
    deblurring,
    page,
    peers,
    release,
    richardson_lucy,
    rivals,
    scale,
    thorough,
    volumes,
    weights,
)
from benchmarks.harness import ROOT
from experiments.data.catalogue import catalogue
from experiments.report.figures.plotting import STYLE
from experiments.trials.machine import describe_machine
from tuning.photographs import FINDER

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
_PACKAGES = ("numpy", "scipy", "numba", "scikit-image", "sporco", "opencv-python-headless")


def _keep_freed_memory() -> None:
    """Stop glibc from returning each temporary to the system, which can double a peer's time."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        for parameter, size in ((_TRIM_THRESHOLD, 1 << 28), (_MMAP_THRESHOLD, 1 << 25)):
            mallopt(parameter, size)


def main() -> None:
    plot = ROOT / "docs/speed.png"
    groups = {
        "accuracy": lambda: accuracy.rows(plot),
        "rivals": rivals.rows,
        "weights": weights.rows,
        "adaptive": adaptive.rows,
        "peers": peers.rows,
        "iteration": scale.iteration_rows,
        "start_up": scale.start_up_rows,
        "large": scale.large_rows,
        "real_noise": scale.real_noise_rows,
        "impulses": scale.impulse_rows,
        "deblurring": deblurring.rows,
        "richardson_lucy": richardson_lucy.rows,
        "volumes": volumes.rows,
        "thorough": thorough.rows,
        "release": release.rows,
        "avx2": lambda: release.rows(avx2_only=True) if platform.machine() == "x86_64" else [],
        "studies": release.study_rows,
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=", ".join(groups))
    parser.add_argument("--record", action="store_true", help="rewrite these groups on the page")
    arguments = parser.parse_args()
    chosen, record = arguments.groups, arguments.record or not arguments.groups
    if unknown := set(chosen) - set(groups):
        parser.error(f"unknown group {unknown.pop()}; valid: {', '.join(groups)}")

    _keep_freed_memory()
    warnings.simplefilter("ignore", ConvergenceWarning)  # Iteration counts are fixed on purpose.
    # Virtual machines give unlike processors the same name.
    machine = describe_machine(_PACKAGES)
    machine += f" The kernels ran {'with' if WIDE_REGISTERS else 'without'} AVX-512."
    if not FINDER.find(catalogue()["lena"]) or not FINDER.find(volumes.BRAINWEB):
        machine += " Stand-ins took the place of some images."
    with tempfile.TemporaryDirectory() as scratch, matplotlib.rc_context(STYLE):
        plot = plot if record else Path(scratch, plot.name)
        for name in chosen or [each for each in groups if each not in ("avx2", "studies")]:
            rows = []
            for row in groups[name]():
                rows.append(row.cells())
                print(" | ".join(rows[-1]), flush=True)
            if record:
                page.record(name, rows, machine)


main()
