"""The decorators that compile kernels, with a fallback to plain `numba.njit`.

A kernel is compiled on its first call, in the first `_Mode` that works. An error that every mode
raises is a fault of the kernel, and reaches the caller. A plain kernel or a helper that allocates
an array fails in the tuned mode only, so it shows up as the fallback's warning, which the tests
treat as an error.

Compilation is most of a first run, so prefer `plain_kernel` and the pointers of `simd`. Each
version of a kernel has its own .nbi and .nbc files in __pycache__, which are safe to delete.
"""

import hashlib
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from enum import Enum, auto
from functools import cache, partial, update_wrapper
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.extending import typeof_impl

from algorithms.solvers.jit.disk_cache import guarded

# Why `internals` cannot be used in this process, once that is known.
_failure: Exception | None = None
try:
    from algorithms.solvers.jit import internals
except Exception as error:
    _failure = error

Function = TypeVar("Function", bound=Callable[..., Any])

_SOLVERS = "algorithms.solvers."
# Documented options only: every mode uses them.
_OPTIONS: dict[str, Any] = {"fastmath": True, "error_model": "numpy"}


class _Mode(Enum):
    """The ways to compile, in the order in which they are tried."""

    TUNED = auto()  # The pipelines of `internals`.
    STANDARD = auto()  # `numba.njit`, with Numba's disk cache.
    UNCACHED = auto()  # `numba.njit` alone.


# The mode of the kernel that this thread is calling. Its helpers must be compiled in the same one.
_mode = ContextVar("mode", default=_Mode.TUNED)
_modules_with_compiled_code: set[str] = set()
_warned = threading.Lock()  # Acquired by the first warning, and never released.


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and may assume finite numbers."""
    return _decorated(function, is_kernel=True, allocates=True, nogil=True)


def plain_kernel(function: Function) -> Function:
    """Compile a kernel that allocates nothing and has no loop for LLVM to vectorise or unroll.

    It compiles much faster than with `kernel`. Note that ``x**2`` is a loop.
    """
    return _decorated(function, is_kernel=True, nogil=True)


def helper(function: Function, forceinline: bool = False) -> Function:
    """Compile a function as part of the kernels that call it. It must not allocate arrays."""
    return _decorated(function, is_kernel=False, forceinline=forceinline)


def inlined(function: Function) -> Function:
    """Compile a helper that is inlined at each call, so that constant arguments remove branches."""
    return helper(function, forceinline=True)


def _decorated(
    function: Function, is_kernel: bool, allocates: bool = False, **options: bool
) -> Function:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    return cast(Function, _Compiled(function, is_kernel, allocates, _OPTIONS | options))


class _Compiled:
    """A function with one Numba dispatcher for each mode, created when it is first needed."""

    def __init__(
        self, function: Any, is_kernel: bool, allocates: bool, options: dict[str, Any]
    ) -> None:
        update_wrapper(self, function)
        _modules_with_compiled_code.add(function.__module__)
        self._function, self._is_kernel = function, is_kernel
        self._allocates, self._options = allocates, options
        self._dispatchers: dict[_Mode, Any] = {}
        self._run: Callable[..., Any] | None = None
        self._version = ""
        if is_kernel:
            with suppress(OSError):  # There is no source, so Numba will not cache either.
                # Hash now: the files may change between the import and the first call.
                self._version = _digest(function.__module__).hex()[:16]

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self._run is not None:
            try:
                return self._run(*arguments, **named)
            except Exception as error:  # New argument types are compiled within the call.
                if not _raised_by_compiler(error):
                    raise
        return self._call_in_first_working_mode(arguments, named)

    def _call_in_first_working_mode(self, arguments: Any, named: Any) -> Any:
        global _failure
        errors = {} if _failure is None else {_Mode.TUNED: _failure}
        for mode in (each for each in _Mode if each not in errors):
            run = None
            try:
                run = self.dispatcher(mode)
                run = run if mode is _Mode.TUNED else partial(_call_in_mode, mode, run)
                result = run(*arguments, **named)
            except Exception as error:
                if run is not None and not _raised_by_compiler(error):
                    raise
                errors[mode] = error
                continue
            if errors:
                _failure = errors[_Mode.TUNED]
                _warn_once(self._function.__name__, _failure, mode)
            self._run = run
            return result
        raise errors[_Mode.UNCACHED]

    def dispatcher(self, mode: _Mode = _Mode.TUNED) -> Any:
        """Return Numba's dispatcher for a mode, which has `stats`, `inspect_asm` and the like."""
        if mode not in self._dispatchers:
            # If threads race to create it, all of them use the first one.
            self._dispatchers.setdefault(mode, self._new_dispatcher(mode))
        return self._dispatchers[mode]

    def _new_dispatcher(self, mode: _Mode) -> Any:
        function, options = self._function, self._options
        if self._is_kernel:
            # Numba's cache notices edits to the kernel's own file only. It files entries by name,
            # so a name that includes the hash of the helpers' files never finds a stale one.
            function = _renamed(function, f"{mode.name.lower()}_{self._version}")
        if self._is_kernel and mode is _Mode.STANDARD:
            return guarded(numba.njit(**options, cache=True)(function))
        if mode is not _Mode.TUNED:
            return numba.njit(**options)(function)
        if self._is_kernel:
            return internals.kernel(function, self._allocates, options)
        return internals.helper(function, options)


@typeof_impl.register(_Compiled)
def _typeof_compiled(value: _Compiled, context: Any) -> Any:
    """Make a call from compiled code resolve to the callee's dispatcher in the caller's mode."""
    return typeof_impl(value.dispatcher(_mode.get()), context)


def _call_in_mode(mode: _Mode, dispatcher: Any, /, *arguments: Any, **named: Any) -> Any:
    token = _mode.set(mode)
    try:
        return dispatcher(*arguments, **named)
    finally:
        _mode.reset(token)


def _raised_by_compiler(error: Exception) -> bool:
    """Return whether an error passed through Numba's Python code, and so preceded the kernel's run.

    Only then is it safe to call again: a kernel that has started may have changed its arguments.
    """
    modules = (f.f_globals.get("__name__", "") for f, _ in traceback.walk_tb(error.__traceback__))
    return any(name.startswith("numba.") for name in modules)


def _warn_once(name: str, reason: Exception, mode: _Mode) -> None:
    if _warned.acquire(blocking=False):
        cause = " ".join(f"{type(reason).__name__}: {reason}".split())
        warnings.warn(
            "compilation will be slower"
            + (", and repeated in every run" if mode is _Mode.UNCACHED else "")
            + f": adaptive-tv's use of Numba's private interfaces failed for {name} with Numba "
            f"{numba.__version__}, so it falls back to plain numba.njit. Upgrade adaptive-tv, or "
            f"install the Numba of its constraints.txt. The cause was {cause:.300}",
            RuntimeWarning,
            stacklevel=4,
        )


def _renamed(function: FunctionType, suffix: str) -> FunctionType:
    """Return a copy of a function with a suffix on its qualified name."""
    copy = FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    copy.__qualname__ = f"{function.__qualname__}_{suffix}"
    return copy


@cache
def _digest(name: str) -> bytes:
    """Hash a module's source and, recursively, that of the modules whose code it may compile in.

    Those are the modules that it imports, or imports a function or class from, if they are in
    `algorithms.solvers` or define a kernel or helper.
    """
    module = sys.modules[name]
    imported = {
        value.__name__ if isinstance(value, ModuleType) else str(getattr(value, "__module__", ""))
        for value in vars(module).values()
    }
    ours = sorted(
        each
        for each in imported - {name}
        if each.startswith(_SOLVERS) or each in _modules_with_compiled_code
    )
    source = Path(str(getattr(module, "__file__", None))).read_bytes()
    return hashlib.sha256(b"".join([source, *map(_digest, ours)])).digest()
