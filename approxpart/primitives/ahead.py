"""Compiling kernels before their first call, in other processes. Numba uses one core in each."""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba

from approxpart.primitives import cache, jit, signatures

_WORKER = (
    "import sys; sys.path[:0] = sys.argv[1:]; from approxpart.primitives.ahead import serve; "
    "serve()"
)


def serve() -> None:
    """Compile each kernel that standard input names, and answer with a line."""
    jit.NOTICE.told = True
    for line in sys.stdin:
        for signature in _signatures(name := line.strip()):
            signatures.resolve(name).compile(signature)
        print(flush=True)


def _signatures(wanted: str) -> Iterator[tuple[Any, ...]]:
    for name, arguments in signatures.listed():
        if name == wanted:
            yield tuple(map(signatures.rebuild, arguments))


def _worker(**streams: Any) -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-P", "-c", _WORKER, str(cache.ROOT)]
    environment = os.environ | {"NUMBA_CACHE_DIR": numba.config.CACHE_DIR}
    return subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, **streams)


def begin(kernel: Any) -> None:
    """Let another core compile a kernel that will soon be needed. Its first call waits for that."""
    own = kernel._cache
    if numba.config.DISABLE_JIT or kernel.overloads or own.helper or own.has_files():
        return
    if sys.executable and not getattr(sys, "frozen", False) and cache.can_write():
        with contextlib.suppress(OSError):
            helper = _worker(stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            assert helper.stdin is not None
            with helper.stdin:
                helper.stdin.write(f"{kernel.__module__}:{kernel.__name__}\n".encode())
            own.helper = helper
            threading.Thread(target=helper.wait, daemon=True).start()


def compile_all(processes: int) -> int:
    """Return the number of kernels. Raise `OSError` unless all of them are then on disk."""
    if numba.config.DISABLE_JIT:
        raise ValueError("NUMBA_DISABLE_JIT is set, so there is nothing to compile")
    names = list(dict.fromkeys(name for name, _ in signatures.listed()))
    if cache.can_write():
        waiting = iter([name for name in names if not _is_stored(name)])
        with ThreadPoolExecutor(processes) as pool:
            list(pool.map(_feed, [waiting] * processes))
    if missing := [name for name in names if not _is_stored(name)]:
        raise OSError(
            f"{len(missing)} kernels could not be stored in {cache.folders()[0]}: "
            "make room there, or set NUMBA_CACHE_DIR to another folder"
        )
    return len(names)


def _is_stored(wanted: str) -> bool:
    kernel = signatures.resolve(wanted)
    return all(kernel._cache.read(own, kernel.targetctx) for own in _signatures(wanted))


def _feed(names: Iterator[str]) -> None:
    if (name := next(names, None)) is None:
        return
    with _worker(stdout=subprocess.PIPE, bufsize=0) as worker:
        assert worker.stdin is not None and worker.stdout is not None
        while name and worker.stdin.write(f"{name}\n".encode()) and worker.stdout.readline():
            name = next(names, None)
