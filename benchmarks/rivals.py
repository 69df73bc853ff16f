"""Two further rivals of `tv_l2`: its own iteration in plain C, and split Bregman."""

import ctypes
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from skimage.restoration import denoise_tv_bregman

from algorithms import noise
from algorithms._core.types import Array
from algorithms.solvers.tv.primal_dual import l2_steps, take
from benchmarks.accuracy import Problem, Solver
from benchmarks.harness import Row, race
from tuning.photographs import photograph

_TARGET, _BREGMAN_ITERATIONS = 1e-4, 400


def rows() -> Iterator[Row]:
    problem = Problem("tv_l2", noise.gaussian(photograph(), 0.1, rng=0), 0.1)
    ideal = problem.time_to(_TARGET, "ours", problem.ours)
    if shutil.which("cc"):
        theirs = problem.time_to(_TARGET, "C", _plain_c(problem))
        work = "tv_l2, told the number of iterations"
        yield race(work, "the same iteration in plain C", ideal, theirs)
    else:
        print("Leaving out the loop in C, because there is no `cc`.", file=sys.stderr)

    # Its documentation puts the weight at λ/2, and its result is nearest to ours at λ.
    bregman = partial(denoise_tv_bregman, problem.f, eps=1e-12, max_num_iter=_BREGMAN_ITERATIONS)
    least = min(problem.objective(bregman(weight=k / problem.weight)) for k in (0.5, 1))
    work = f"The error that is left after {_BREGMAN_ITERATIONS} iterations of"
    error = 100 * (least / problem.minimum - 1)
    yield Row(work, "scikit-image denoise_tv_bregman", "", "", error, unit=" %")


def _plain_c(problem: Problem) -> Solver:
    with tempfile.TemporaryDirectory() as folder:
        flags = ["-O3", "-march=native", "-ffast-math", "-fPIC"]
        source = Path(__file__).with_name("plain_loop.c")
        subprocess.run(["cc", *flags, "-c", source, "-o", f"{folder}/loop.o"], check=True)
        # Linked with -ffast-math, the library would turn off denormal numbers for the process.
        subprocess.run(["cc", "-shared", f"{folder}/loop.o", "-o", f"{folder}/loop.so"], check=True)
        iterate = ctypes.CDLL(f"{folder}/loop.so").iterate

    def solve(iterations: int) -> Array:
        rows, columns = problem.f.shape
        planes = np.zeros((5, rows + 2, columns), np.float32)[:, 1:-1]
        planes[:2] = problem.f
        steps = take(l2_steps(), iterations)
        pointers = (ctypes.c_void_p(array.ctypes.data) for array in (*planes, steps))
        iterate(*pointers, iterations, rows, columns, ctypes.c_float(problem.weight))
        return planes[1].astype(float)

    return solve
