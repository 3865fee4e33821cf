"""Compiling kernels before their first call, in other processes. Numba uses one core in each."""

import contextlib
import os
import re
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba

from approxpart.primitives import cache, jit, signatures

_WORKER = (
    "import sys; sys.path.insert(0, sys.argv[1]); from approxpart.primitives.ahead import serve; "
    "serve(sys.argv[2:] or sys.stdin)"
)
_INTERPRETER = re.compile(r"(platform-)?python[\d.]*[dtw]*(_d)?(\.exe)?", re.IGNORECASE)


def serve(names: Iterable[str]) -> None:
    """Compile each kernel that is named, and answer with a line."""
    jit.NOTICE.told = True
    for name in names:
        _compile(name.strip())
        print(flush=True)


def _compile(name: str) -> None:
    for signature in _signatures(name):
        signatures.resolve(name).compile(signature)


def _signatures(wanted: str) -> Iterator[tuple[Any, ...]]:
    for name, arguments in signatures.listed():
        if name == wanted:
            yield tuple(map(signatures.rebuild, arguments))


def _has_interpreter() -> bool:
    """Where Python is embedded or frozen, `sys.executable` is the application."""
    name = os.path.basename(sys.executable or "")
    return bool(_INTERPRETER.fullmatch(name)) and not getattr(sys, "frozen", False)


def _worker(*names: str, **streams: Any) -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-P", "-c", _WORKER, str(cache.ROOT), *names]
    environment = os.environ | {"NUMBA_CACHE_DIR": numba.config.CACHE_DIR}
    return subprocess.Popen(command, env=environment, **streams)


def begin(*kernels: Any) -> None:
    """Let another core compile kernels that will soon be needed, in this order. The first call of
    each waits for that."""
    if numba.config.DISABLE_JIT:
        return
    missing = [k for k in kernels if not (k.signatures or k.files.helper or k.files.has_files())]
    if missing and _has_interpreter() and not cache.obstacle():
        with contextlib.suppress(OSError):
            # The helper reads no pipe, since a forked child could keep that open for ever.
            streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            helper = _worker(*(f"{k.__module__}:{k.__name__}" for k in missing), **streams)
            for kernel in missing:
                kernel.files.helper = helper
            threading.Thread(target=helper.wait, daemon=True).start()


def compile_all(processes: int) -> int:
    """Return the number of kernels. Raise `OSError` unless all of them are then on disk."""
    if numba.config.DISABLE_JIT:
        raise ValueError("NUMBA_DISABLE_JIT is set, so there is nothing to compile")
    names = list(dict.fromkeys(name for name, _ in signatures.listed()))
    missing = [name for name in names if not _is_stored(name)]
    if missing and (obstacle := cache.obstacle()):
        raise OSError(f"{len(missing)} kernels could not be stored, as {obstacle}")
    if _has_interpreter():
        with ThreadPoolExecutor(processes) as pool:
            list(pool.map(_feed, [iter(missing)] * processes))
    else:
        for name in missing:
            _compile(name)
    if missing := [name for name in missing if not _is_stored(name)]:
        raise OSError(
            f"{len(missing)} kernels could not be stored in {cache.folders()[0]}: "
            "make room there, or set NUMBA_CACHE_DIR to another folder"
        )
    return len(names)


def _is_stored(wanted: str) -> bool:
    return all(map(signatures.resolve(wanted).files.read, _signatures(wanted)))


def _feed(names: Iterator[str]) -> None:
    if (name := next(names, None)) is None:
        return
    with _worker(stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as worker:
        assert worker.stdin is not None and worker.stdout is not None
        while name and worker.stdin.write(f"{name}\n".encode()) and worker.stdout.readline():
            name = next(names, None)
