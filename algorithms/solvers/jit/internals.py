"""Shorter compilation pipelines, built on Numba's private interfaces.

Any Numba release may break this module. `compiler` then does without it.
"""

import gc
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types import unliteral

from algorithms.solvers.jit.disk_cache import guarded

# Numba's passes for comprehensions and whole-array expressions, both of which allocate.
_ARRAY_PASSES = ("inline_closure_likes", "nopython_rewrites")


def kernel(function: Callable[..., Any], allocates: bool, options: dict[str, Any]) -> Any:
    """Return the dispatcher of a function that Python calls, with a disk cache if possible."""
    options = options | {"no_cfunc_wrapper": True, "pipeline_class": _KernelCompiler}
    if not allocates:  # Without Numba's runtime (NRT), no array's references are counted.
        options |= {"pipeline_class": _PlainCompiler, "_nrt": False}
    try:
        compiled: Any = numba.njit(**options, cache=True)(function)
    except (RuntimeError, OSError):  # No folder is writable, or there is no source.
        return numba.njit(**options)(function)
    return guarded(compiled)


def helper(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Return the dispatcher of a function that only kernels call."""
    options = options | {"no_cfunc_wrapper": True, "no_cpython_wrapper": True, "_nrt": False}
    compiled: Any = numba.njit(**options, pipeline_class=_HelperCompiler)(function)
    resolve = compiled.get_call_template
    # Numba would compile it again for each constant that it is called with.
    compiled.get_call_template = lambda kinds, named: resolve([*map(unliteral, kinds)], named)
    return compiled


class _LinkedOnly(JITCodeLibrary):
    """A code library that is optimised and assembled only after it is linked into its caller."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _OptimisedOnce(JITCodeLibrary):
    """A code library that runs LLVM's optimiser once, where Numba's own runs it three times."""

    vectorise = True
    _optimize_functions = _LinkedOnly._optimize_functions

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.slp_vectorization = False
        tuning.loop_vectorization = tuning.loop_unrolling = self.vectorise
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)


class _KernelCompiler(Compiler):
    """Numba's pipeline, with one run of the optimiser and the garbage collector paused."""

    vectorise = True

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _OptimisedOnce(self.state.targetctx.codegen(), function.__name__)
        self.state.library.vectorise = self.vectorise
        self.state.library.enable_object_caching()
        # Compiling makes millions of objects and little garbage.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


class _WithoutArrays(Compiler):
    """Numba's pipeline without its passes for code that allocates arrays."""

    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        for each in pipelines:
            each.passes = [step for step in each.passes if step[0].name() not in _ARRAY_PASSES]
            each.finalize()
        return pipelines


class _PlainCompiler(_KernelCompiler, _WithoutArrays):
    vectorise = False


class _HelperCompiler(_WithoutArrays):
    """A pipeline that stops at LLVM IR, for functions that only kernels call."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), function.__name__)
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        key = [0].copy  # Numba needs a unique built-in function as a key. It is never called.
        self.state.targetctx.insert_user_function(key, result.fndesc, [result.library])
        return result._replace(entry_point=key)
