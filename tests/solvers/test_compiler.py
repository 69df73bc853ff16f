"""The fallback to plain Numba. Each case breaks Numba's internals in a process of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numba import TypingError

import algorithms
from algorithms.solvers.jit import compiler
from algorithms.solvers.jit.compiler import helper, kernel

INNER = """
from algorithms.solvers.jit.compiler import helper, inlined
from algorithms.solvers.jit.simd import splat, sum_of

@inlined
def scaled(x):
    return sum_of(splat(x) * splat({factor})) / 16

@helper
def shifted(x):
    return scaled(x) + 1
"""
OUTER = """
import inner
from algorithms.solvers.jit.compiler import kernel, plain_kernel

@plain_kernel
def first(x):
    return inner.shifted(x)

@kernel
def second(x):
    return -x
"""
RUN = """
import warnings
from numba.core import caching, codegen, event

def gone(*arguments):
    raise AttributeError("gone")

{breakage}
with warnings.catch_warnings(record=True) as caught, event.install_recorder("numba:compile") as log:
    warnings.simplefilter("always")
    import outer
    print(outer.first(3), outer.second(3), outer.first(3), "compiled" if log.buffer else "cached")
for each in caught:
    print(each.message)
"""
# Starting Numba takes far longer than these kernels do, so it starts once and forks for each case.
SERVER = """
import json, os, sys, traceback
import numba

numba.njit(lambda: 0)()
for line in sys.stdin:
    if os.fork() == 0:
        folder, script = json.loads(line)
        sys.path.insert(0, folder)
        try:
            exec(script)
        except Exception:
            traceback.print_exc()
        os._exit(0)
    os.wait()
    print()
"""
TUNING = "from algorithms.solvers.jit import internals\n"
NO_IMPORT = "del codegen.JITCodeLibrary"


@pytest.fixture(scope="module")
def server():
    environment = os.environ | {"PYTHONPATH": str(Path(algorithms.__file__).parents[1])}
    environment.pop("NUMBA_CACHE_DIR", None)
    command, pipe = [sys.executable, "-B", "-u", "-c", SERVER], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, text=True) as process:
        yield process


@pytest.fixture
def run(server, tmp_path):
    def run(breakage="", factor=2):
        """Return the line of results, and the warnings."""
        (tmp_path / "inner.py").write_text(INNER.format(factor=factor))
        request = str(tmp_path), RUN.format(breakage=breakage)
        print(json.dumps(request), file=server.stdin, flush=True)
        results, *warnings = iter(lambda: server.stdout.readline().strip(), "")
        return results, warnings

    (tmp_path / "outer.py").write_text(OUTER)
    return run


@pytest.mark.parametrize(
    ("breakage", "cause"),
    [
        (TUNING + "internals.unliteral = gone", "gone"),
        (TUNING + "internals._OptimisedOnce._optimize_final_module = gone", "gone"),
        (TUNING + "del internals.guarded", "guarded"),
        ("del caching.IndexDataCacheFile._dump", "repeated in every run"),
        ("caching.FunctionCache.save_overload = gone", "repeated in every run"),
        ("caching.FunctionCache.load_overload = gone", "repeated in every run"),
    ],
    ids=["typing", "optimising", "creating", "sealing", "saving", "loading"],
)
def test_broken_internals_give_the_same_results_and_one_warning(run, breakage, cause):
    results, (warning,) = run(breakage)
    assert results == "7.0 -3 7.0 compiled"
    assert warning.startswith("compilation will be slower") and cause in warning


def test_the_fallback_caches_but_not_across_an_edit_to_a_helper_in_another_file(run):
    results, (warning,) = run(NO_IMPORT)
    assert results == "7.0 -3 7.0 compiled" and "JITCodeLibrary" in warning
    assert run(NO_IMPORT) == ("7.0 -3 7.0 cached", [warning])
    assert run(NO_IMPORT, factor=30)[0] == "91.0 -3 91.0 compiled"


def test_a_damaged_cache_is_replaced_without_falling_back(run, tmp_path):
    assert run() == ("7.0 -3 7.0 compiled", [])
    for path in tmp_path.glob("__pycache__/*.nbc"):
        path.write_bytes(path.read_bytes()[:100])
    assert run() == ("7.0 -3 7.0 compiled", [])
    assert run() == ("7.0 -3 7.0 cached", [])


@pytest.mark.parametrize("breakage", ["", NO_IMPORT], ids=["tuned", "standard"])
def test_zeros_inside_cached_machine_code_cost_only_a_compilation(run, tmp_path, breakage):
    _, warnings = run(breakage)
    for path in tmp_path.glob("__pycache__/*.nbc"):
        data = bytearray(path.read_bytes())
        data[100:612] = bytes(512)  # The pickle around the code stays valid.
        path.write_bytes(data)
    assert run(breakage) == ("7.0 -3 7.0 compiled", warnings)
    assert run(breakage) == ("7.0 -3 7.0 cached", warnings)


@helper
def _misspelt(x):
    return x.no_such_attribute


def test_a_typing_error_is_raised_and_starts_no_fallback():
    @kernel
    def faulty(x):
        return _misspelt(x)

    with pytest.raises(TypingError, match="no_such_attribute"):
        faulty(1)
    assert compiler._failure is None


def test_a_kernel_that_raises_is_not_run_again():
    @kernel
    def count_and_fail(calls, size):
        calls[0] += 1
        return np.empty(size)

    calls = np.zeros(1)
    for expected, size in enumerate((-1, 1, -1), 1):  # Before and after its first success.
        if size < 0:
            with pytest.raises(ValueError, match="negative"):
                count_and_fail(calls, size)
        else:
            count_and_fail(calls, size)
        assert calls[0] == expected
