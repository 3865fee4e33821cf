"""The one place where Numba is configured: options, the disk cache and the compile clock."""

import contextlib
import functools
import hashlib
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event

Function = TypeVar("Function", bound=Callable[..., Any])

# Widens an index inside a kernel. A subroutine is compiled anew for each type it is given.
wide = cast(Callable[[Any], int], np.int64)
# An index that is known not to be negative, which spares the test for one that wraps around.
index = cast(Callable[[Any], int], np.uint32)

_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(rb"^from (approxpart[\w.]+) import", re.MULTILINE)
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile `function` at its first call, without the GIL, and keep the code on disk.

    A kernel does a bounded amount of work and never returns a tuple that holds an array, so
    Ctrl-C reaches the caller soon and as a plain KeyboardInterrupt.
    """
    dispatcher = numba.njit(**_OPTIONS)(function)
    with contextlib.suppress(RuntimeError, OSError):  # no writable folder: compile in each process
        dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """Compile a step that only kernels call and that allocates nothing.

    It counts no references, which would otherwise dominate a call that takes tuples of arrays.
    """
    return cast(Function, numba.njit(**_OPTIONS, no_cpython_wrapper=True, _nrt=False)(function))


def inline(function: Function) -> Function:
    """Like `subroutine`, for a few lines in an inner loop."""
    options = {"no_cpython_wrapper": True, "_nrt": False, "forceinline": True}
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


@functools.cache
def uncompiled(compiled: Function) -> Function:
    """A kernel and all that it calls as plain Python, for arrays of integers beyond 64 bits."""
    plain: Any = getattr(compiled, "py_func", None)
    if plain is None:
        return compiled
    scope = {**plain.__globals__, "wide": int}
    for name in plain.__code__.co_names:
        if hasattr(scope.get(name), "py_func"):
            scope[name] = uncompiled(scope[name])
    return cast(Function, FunctionType(plain.__code__, scope))


class _Cache(caching.FunctionCache):
    """Numba's cache, made stale by a change to any module that the kernel's module imports."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _digest(function.__module__)


@functools.cache
def _source(module: str) -> bytes:
    path = _ROOT.joinpath(*module.split("."))
    return (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()


@functools.cache
def _digest(module: str) -> str:
    seen, waiting = {module}, [module]
    while waiting:
        found = {name.decode() for name in _IMPORT.findall(_source(waiting.pop()))} - seen
        seen |= found
        waiting.extend(found)
    return hashlib.sha256(b"".join(_source(name) for name in sorted(seen))).hexdigest()


class _CompileClock(event.Listener):
    """Adds up the time during which any thread compiles or loads a kernel."""

    def __init__(self) -> None:
        self.holders: list[None] = []
        self.since = 0.0
        self.total = 0.0

    def on_start(self, _: Any) -> None:
        if not self.holders:
            self.since = time.perf_counter()
        self.holders.append(None)

    def on_end(self, _: Any) -> None:
        if len(self.holders) == 1:
            self.total += time.perf_counter() - self.since
        if self.holders:
            self.holders.pop()

    def seconds(self) -> float:
        return self.total + (time.perf_counter() - self.since if self.holders else 0.0)


class _CompileNotice(event.Listener):
    """Tells the user, once in a process, why a call is slow."""

    told = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.told and module.startswith("approxpart."):
            self.told = True
            print(
                "approxpart: compiling kernels for this machine; later runs skip this step.",
                file=sys.stderr,
                flush=True,
            )

    def on_end(self, _: Any) -> None:
        pass


_CLOCK = _CompileClock()
event.register("numba:compiler_lock", _CLOCK)
event.register("numba:compile", _CompileNotice())


def clock() -> float:
    """Seconds on a clock that stands still while kernels are compiled."""
    return time.perf_counter() - _CLOCK.seconds()
