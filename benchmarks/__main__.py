"""Run the benchmarks. All of them together rewrite docs/speed.md; named groups only print."""

import os

# Before any library starts its threads.
for _variable in (
    "NUMBA_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
):
    os.environ[_variable] = "1"

import argparse
import ctypes
import tempfile
import warnings
from pathlib import Path

import matplotlib

from algorithms import ConvergenceWarning
from benchmarks import accuracy, deblurring, peers, scale, volumes
from benchmarks.harness import FINDER
from experiments.data.catalogue import catalogue
from experiments.data.storage import write_text
from experiments.report.machine import describe_machine
from experiments.report.markup import markdown_table
from experiments.report.plotting import STYLE

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3
_DOCS = Path(__file__).resolve().parents[1] / "docs"
_HEADER = ["Work", "Against", "Ours", "Theirs", "Figure", "Target", "Met"]
_PACKAGES = ("numpy", "scipy", "numba", "scikit-image", "sporco", "opencv-python-headless")
_PAGE = """# Speed

`make bench` writes this page; `python -m benchmarks GROUP` prints one group of it
({groups}). [solvers.md](solvers.md) explains the design.

{table}

![Objective error against time](speed.png)

## Method

- A figure is how many times sooner we finish, unless its row says otherwise. Each peer is measured
  in the same run, on one thread unless the row says two, and each time is the best of several.
- The image is {image}, 512×512 and float64, mirrored to reach the larger sizes. Our times include
  the checks and the conversion to and from float32, and exclude compilation.
- `tv_l2` has σ = 0.1 and weight 0.1; `tv_l1` has 30 % impulses and weight 1. The error is the
  objective's relative distance from its value after 4,000 of our iterations. Every solver runs
  the fewest iterations that reach the error, with its own stop rule off.
- By default `ramf` flags a channel's least and greatest value, for which it needs no windows. The
  row with local extremes does all the work of the adaptive median's detector.
- The camera's noise is simulated on the colour Lena: demosaiced, sharpened and stored as JPEG.
- Deblurring is periodic, as SPORCO's is. `tv_l2` has a 9×9 box, σ = 2/255 and weight 0.001; `tv_l1`
  has a disc of radius 7, 30 % impulses and weight 0.02. SPORCO runs with its own choice of penalty
  or the best of five fixed ones, whichever is ahead. The rows on borders are means over the six
  [scenarios](deblurring.md#results), on the middle of Cameraman 512.
- The volume is {volume}, with σ = 0.11. TV takes its middle 128³, at weight 0.1.
  `auto` takes [58:122, 76:140, 58:122] and is scored above 10/255. The slabs cut 128×64×64 in four.
- Peak memory is above the interpreter's, and includes the float64 input and output.

Measured on {machine}
"""


def _keep_freed_memory() -> None:
    """Stop glibc from returning each temporary to the system, which can double a peer's time."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        for parameter, size in ((_TRIM_THRESHOLD, 1 << 28), (_MMAP_THRESHOLD, 1 << 25)):
            mallopt(parameter, size)


def main() -> None:
    plot = _DOCS / "speed.png"
    groups = {
        "accuracy": lambda: accuracy.rows(plot),
        "peers": peers.rows,
        "iteration": scale.iteration_rows,
        "start_up": scale.start_up_rows,
        "large": scale.large_rows,
        "real_noise": scale.real_noise_rows,
        "impulses": scale.impulse_rows,
        "deblurring": deblurring.rows,
        "volumes": volumes.rows,
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=", ".join(groups))
    chosen = parser.parse_args().groups
    if unknown := set(chosen) - set(groups):
        parser.error(f"unknown group {unknown.pop()}; valid: {', '.join(groups)}")

    _keep_freed_memory()
    warnings.simplefilter("ignore", ConvergenceWarning)  # Iteration counts are fixed on purpose.
    rows = []
    with tempfile.TemporaryDirectory() as scratch, matplotlib.rc_context(STYLE):
        plot = Path(scratch, plot.name) if chosen else plot
        for row in (row for name in chosen or groups for row in groups[name]()):
            rows.append(row.cells())
            print(" | ".join(rows[-1]), flush=True)
    if not chosen:
        page = _PAGE.format(
            groups=", ".join(f"`{name}`" for name in groups),
            table=markdown_table(_HEADER, rows, 2),
            image="Lena" if FINDER.find(catalogue()["lena"]) else "a stand-in for Lena",
            volume="BrainWeb's T1 phantom" if FINDER.find(volumes.BRAINWEB) else "simulated",
            machine=describe_machine(_PACKAGES),
        )
        write_text(_DOCS / "speed.md", page)


main()
