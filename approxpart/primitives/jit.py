"""The one place where Numba is configured: the decorators, and the compile clock."""

import functools
import gc
import sys
import time
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import codegen, compiler, event

from approxpart.primitives.cache import Cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Widens an index inside a kernel. A subroutine is compiled anew for each type it is given.
wide = cast(Callable[[Any], int], np.int64)
# An index that is known not to be negative, which spares the test for one that wraps around.
index = cast(Callable[[Any], int], np.uint32)

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

KERNELS: dict[str, Any] = {}  # of the modules imported so far


def kernel(function: Function) -> Function:
    """Compile `function` at its first call, without the GIL, and keep the code on disk.

    A kernel does a bounded amount of work and never returns a tuple that holds an array, so
    Ctrl-C reaches the caller soon and as a plain KeyboardInterrupt.
    """
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = Cache(function)
    KERNELS[f"{function.__module__}:{function.__name__}"] = dispatcher
    return cast(Function, dispatcher)


class _Unemitted(codegen.JITCodeLibrary):
    """A subroutine's code. Each kernel optimises and emits its own copy, so this does neither."""

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # it keeps that copy for the kernels
        self._finalized = False
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"


class _InnerCompiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _Unemitted(self.state.targetctx.codegen(), "subroutine")
        return super().define_pipelines()


_INNER = {"no_cpython_wrapper": True, "_nrt": False, "pipeline_class": _InnerCompiler}


def subroutine(function: Function) -> Function:
    """Compile a step that only kernels call and that allocates nothing.

    It counts no references, which would otherwise dominate a call that takes tuples of arrays.
    """
    return cast(Function, numba.njit(**_OPTIONS, **_INNER)(function))


def inline(function: Function) -> Function:
    """Like `subroutine`, for a few lines in an inner loop."""
    return cast(Function, numba.njit(**_OPTIONS, **_INNER, forceinline=True)(function))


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
    """Tells the user, once in a process, why a call is slow. It also holds the garbage collector
    back, which would scan the compiler's objects again and again."""

    told, depth, collected = False, 0, False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.depth and module.startswith("approxpart."):
            self.collected = gc.isenabled()
            gc.disable()
        self.depth += 1
        if not self.told and module.startswith("approxpart."):
            self.told = True
            print(
                "approxpart: compiling kernels for this machine; later runs skip this step.",
                file=sys.stderr,
                flush=True,
            )

    def on_end(self, _: Any) -> None:
        self.depth = max(0, self.depth - 1)
        if not self.depth and self.collected:
            self.collected = False
            gc.enable()


_CLOCK, NOTICE = _CompileClock(), _CompileNotice()
event.register("numba:compiler_lock", _CLOCK)
event.register("numba:compile", NOTICE)


def clock() -> float:
    """Seconds on a clock that stands still while kernels are compiled."""
    return time.perf_counter() - _CLOCK.seconds()
