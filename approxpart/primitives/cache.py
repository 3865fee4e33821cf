"""Compiled kernels on disk.

A file is named by a hash of all that its code depends on, is written whole or not at all, and
begins with a checksum. So processes need no lock, and a fault costs only a compilation.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, compiler, runtime, serialize

from approxpart.primitives import live_code, signatures

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 120  # seconds to wait for another process's kernel
_IMPORT = re.compile(rb"^from (approxpart[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


class Cache(caching.NullCache):
    """One kernel's files, for Numba's dispatcher. `helper` is a process that is compiling it."""

    def __init__(self, function: Any) -> None:
        self._function = function
        self.helper: subprocess.Popen[bytes] | None = None
        self._name = f"{function.__module__}.{function.__name__}".removeprefix("approxpart.")
        self._edition = ""
        with contextlib.suppress(OSError):  # now, as an upgrade may replace the sources later
            self._edition = _digest(function.__module__)

    def has_files(self) -> bool:
        return any(any(own.glob(f"{self._name}-{self._edition}-*.nbc")) for own in folders())

    def _file_name(self, signature: Any, codegen: Any) -> str | None:
        """None if the cache cannot be trusted with this kernel."""
        try:
            code = live_code.digest(self._function)
        except live_code.Changed:
            return None
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        tools = sys.version, numba.__version__, llvmlite.__version__, codegen.magic_tuple()
        types = [
            signatures.describe(own, fields=True) for own in getattr(signature, "args", signature)
        ]
        key = _hash(repr((code, tools, settings, types)).encode())
        return f"{self._name}-{self._edition}-{key}.nbc" if self._edition else None

    def load_overload(self, signature: Any, context: Any) -> Any:
        if self.helper is not None:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.helper.wait(PATIENCE)
            self.helper.kill()
            self.helper = None
        if not (payload := self.read(signature, context)):
            return None
        runtime.rtsys.initialize(context)
        return compiler.CompileResult._rebuild(context, *pickle.loads(payload))

    def read(self, signature: Any, context: Any) -> bytes:
        """Empty unless a sound file is there."""
        if (name := self._file_name(signature, context.codegen())) is None:
            return b""
        for folder in folders():
            with contextlib.suppress(OSError):
                checksum, _, payload = (folder / name).read_bytes().partition(b"\n")
                if checksum.decode("latin-1") == _hash(name.encode() + payload):
                    return payload
        return b""

    def save_overload(self, signature: Any, result: Any) -> None:
        name = self._file_name(signature, result.codegen)
        if name is None or result.library.has_dynamic_globals:
            return
        payload = serialize.dumps(result._reduce())
        for folder in folders():
            draft = folder / f"{name}.{os.urandom(8).hex()}"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(_hash(name.encode() + payload).encode() + b"\n" + payload)
                draft.replace(folder / name)
                for other in folder.glob(f"{self._name}-*"):
                    if not other.name.startswith(f"{self._name}-{self._edition}-"):
                        other.unlink(missing_ok=True)
                return
            except OSError:
                with contextlib.suppress(OSError):
                    draft.unlink()


def folders() -> list[Path]:
    """All are read, and the first that allows it is written."""
    own = f"approxpart-{_hash(os.fsencode(ROOT))}"
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR, own)]
    home = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    return [ROOT / "approxpart" / "__pycache__", Path(home or os.path.expanduser("~/.cache"), own)]


def can_write() -> bool:
    for folder in folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return True
    return False


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


@functools.cache
def _source(module: str) -> tuple[bytes, list[str]]:
    """A module's text, and the modules of this package that it takes anything from."""
    path = ROOT.joinpath(*module.split("."))
    text, used = (
        (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes(),
        [],
    )
    for owner, names in _IMPORT.findall(text):
        folder = ROOT.joinpath(*owner.decode().split("."))
        if not folder.is_dir():
            used.append(owner.decode())
            continue
        for name in re.findall(r"(?:^|[(,])\s*(\w+)", names.decode()):
            is_module = (folder / f"{name}.py").exists() or (folder / name).is_dir()
            used.append(f"{owner.decode()}.{name}" if is_module else owner.decode())
    return text, used


@functools.cache
def _digest(module: str) -> str:
    """Numba copies in what a kernel calls, and the constants that it names."""
    seen, waiting = {module}, [module]
    while waiting:
        found = set(_source(waiting.pop())[1]) - seen
        seen |= found
        waiting.extend(found)
    return _hash(b"".join(_source(name)[0] for name in sorted(seen)))
