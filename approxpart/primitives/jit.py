"""The one place where Numba is configured: the decorators, and what happens while it compiles."""

import contextlib
import functools
import gc
import sys
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from approxpart.primitives import cache
from approxpart.primitives.compile_clock import CLOCK
from approxpart.primitives.numba_private import EVENTS, STORAGE, TUNING

Function = TypeVar("Function", bound=Callable[..., Any])

# Widens an index inside a kernel. A subroutine is compiled anew for each type it is given.
wide = cast(Callable[[Any], int], np.int64)
# An index that is known not to be negative, which spares the test for one that wraps around.
index = cast(Callable[[Any], int], np.uint32)

_PLAIN = {"nogil": True, "error_model": "numpy"}
_KERNEL = _PLAIN | (TUNING.kernel_options if TUNING else {})
_INNER = _PLAIN | (TUNING.subroutine_options if TUNING else {})

KERNELS: dict[str, Any] = {}  # of the modules imported so far


def kernel(function: Function) -> Function:
    """Compile `function` at its first call, without the GIL, and keep the code on disk.

    A kernel does a bounded amount of work and never returns a tuple that holds an array, so
    Ctrl-C reaches the caller soon and as a plain KeyboardInterrupt.
    """
    dispatcher = numba.njit(**_KERNEL)(function)
    dispatcher.files = cache.Cache(function)
    if STORAGE:
        STORAGE.attach(dispatcher, dispatcher.files, CLOCK)
    KERNELS[f"{function.__module__}:{function.__name__}"] = dispatcher
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """Compile a step that only kernels call and that allocates nothing.

    It counts no references, which would otherwise dominate a call that takes tuples of arrays.
    """
    return cast(Function, numba.njit(**_INNER)(function))


def inline(function: Function) -> Function:
    """Like `subroutine`, for a few lines in an inner loop."""
    return cast(Function, numba.njit(**_INNER, forceinline=True)(function))


def view(function: Function) -> Function:
    """For one expression that returns part of an array, which a subroutine may not do."""
    return cast(Function, numba.njit(**_PLAIN, inline="always")(function))


def compiled_as(generate: Callable[..., Any], result: Any) -> Callable[[Function], Function]:
    """In kernels, replace a function by the LLVM code that `generate` emits: see `Tuning`.

    Where that cannot be done, the function's plain body is compiled.
    """

    def register(function: Function) -> Function:
        if TUNING:
            TUNING.replace(function, result, generate)
        else:
            register_jitable(function)
        return function

    return register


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


class _CompileNotice:
    """Tells the user, once in a process, why a call is slow. It also holds the garbage collector
    back, which would scan the compiler's objects again and again."""

    told, depth, collected = False, 0, False

    def begin(self, dispatcher: Any) -> None:
        is_ours = str(getattr(dispatcher, "__module__", "")).startswith("approxpart.")
        if is_ours and not self.depth:
            self.collected = gc.isenabled()
            gc.disable()
        self.depth += 1
        if is_ours and not self.told and sys.stderr is not None:
            self.told = True
            obstacle = cache.obstacle()
            outlook = (
                f"so will every run, as {obstacle}" if obstacle else "later runs skip this step"
            )
            with contextlib.suppress(OSError, ValueError):  # a closed stream must not end the call
                notice = f"approxpart: compiling kernels for this machine; {outlook}."
                print(notice, file=sys.stderr, flush=True)

    def end(self) -> None:
        self.depth = max(0, self.depth - 1)
        if not self.depth and self.collected:
            self.collected = False
            with CLOCK:  # the compiler's garbage must not use up a time limit
                gc.collect(0)
                gc.enable()


NOTICE = _CompileNotice()
if EVENTS:
    EVENTS(lambda _: CLOCK.stop(), CLOCK.resume)
    EVENTS(NOTICE.begin, NOTICE.end)


def clock() -> float:
    """Seconds on a clock that stands still while kernels are compiled."""
    return CLOCK.read()
