"""Compiled kernels on disk.

A file is named by a hash of all that its code depends on, is written whole or not at all, and
begins with a checksum. So processes need no lock, and a fault costs only a compilation.
"""

import contextlib
import functools
import hashlib
import os
import re
import subprocess
import sys
import time
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

import llvmlite
import numba

from approxpart.primitives import live_code, signatures
from approxpart.primitives.numba_private import STORAGE

ROOT = Path(__file__).resolve().parents[2]  # a folder, or a zip file
_PACKAGE = resources.files("approxpart")
PATIENCE = 120  # seconds to wait for another process's kernel
_IMPORT = re.compile(rb"^from (approxpart[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


class Cache:
    """One kernel's files. `helper` is a process that is compiling it."""

    def __init__(self, function: Any) -> None:
        self._function = function
        self._helpers: dict[int, subprocess.Popen[bytes]] = {}  # by the process that started each
        self._name = f"{function.__module__}.{function.__name__}".removeprefix("approxpart.")
        self._edition = ""
        with contextlib.suppress(OSError):  # now, as an upgrade may replace the sources later
            self._edition = _digest(function.__module__)

    @property
    def helper(self) -> "subprocess.Popen[bytes] | None":
        """None in a forked child, which can neither wait for its parent's helper nor end it."""
        return self._helpers.get(os.getpid())

    @helper.setter
    def helper(self, process: "subprocess.Popen[bytes]") -> None:
        self._helpers[os.getpid()] = process

    def has_files(self) -> bool:
        for folder in folders():
            with contextlib.suppress(OSError):
                if any(folder.glob(f"{self._name}-{self._edition}-*.nbc")):
                    return True
        return False

    def _file_name(self, signature: Any) -> str | None:
        """None if the cache cannot be trusted with this kernel."""
        if not (STORAGE and self._edition):
            return None
        try:
            code = live_code.digest(self._function)
        except live_code.Changed:
            return None
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        tools = sys.version, numba.__version__, llvmlite.__version__, STORAGE.processor()
        arguments = getattr(signature, "args", signature)
        types = [signatures.describe(kind, fields=True) for kind in arguments]
        key = _hash(repr((code, tools, settings, types)).encode())
        return f"{self._name}-{self._edition}-{key}.nbc"

    def load(self, signature: Any) -> bytes:
        """Like `read`, once the helper has stored that code or has ended."""
        if (helper := self.helper) is not None:
            end = time.monotonic() + PATIENCE
            while not self.read(signature) and helper.poll() is None:
                time.sleep(0.02)
                if time.monotonic() > end:
                    helper.kill()
                    break
            del self._helpers[os.getpid()]
        return self.read(signature)

    def read(self, signature: Any) -> bytes:
        """Empty unless a sound file is there."""
        if (name := self._file_name(signature)) is None:
            return b""
        for folder in folders():
            with contextlib.suppress(OSError):
                checksum, _, payload = (folder / name).read_bytes().partition(b"\n")
                if checksum.decode("latin-1") == _hash(name.encode() + payload):
                    return payload
        return b""

    def save(self, signature: Any, payload: bytes) -> None:
        if (name := self._file_name(signature)) is None:
            return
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
    name = f"approxpart-{_hash(os.fsencode(ROOT))}"
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR, name)]
    home = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    return [ROOT / "approxpart" / "__pycache__", Path(home or os.path.expanduser("~/.cache"), name)]


def obstacle() -> str | None:
    """Why compiled kernels cannot be kept, if they cannot, with the remedy."""
    if not STORAGE:
        return f"they cannot be stored with Numba {numba.__version__}: upgrade approxpart"
    try:
        _source(__name__)
    except OSError:
        return "they are stored only if the package is installed with its source files"
    if not any(map(_takes_a_file, folders())):
        return f"{folders()[-1]} cannot be written: set NUMBA_CACHE_DIR to a folder that can"
    return None


def _takes_a_file(folder: Path) -> bool:
    """Only a real write tells: `os.access` knows neither a full disk nor Windows permissions."""
    trial = folder / f"trial.{os.urandom(8).hex()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.write_bytes(b"\n")
    except OSError:
        return False
    finally:
        with contextlib.suppress(OSError):
            trial.unlink()
    return True


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


@functools.cache
def _source(module: str) -> tuple[bytes, list[str]]:
    """A module's text, and the modules of this package that it takes anything from."""
    is_package = _place(module).is_dir()
    text, used = _place(f"{module}.__init__" if is_package else module, ".py").read_bytes(), []
    for found, names in _IMPORT.findall(text):
        if not _place(owner := found.decode()).is_dir():
            used.append(owner)
            continue
        for name in re.findall(r"(?:^|[(,])\s*(\w+)", names.decode()):
            inner = f"{owner}.{name}"
            is_module = _place(inner, ".py").is_file() or _place(inner).is_dir()
            used.append(inner if is_module else owner)
    return text, used


def _place(module: str, suffix: str = "") -> Traversable:
    """Where a module of this package lies, in a folder or in a zip file."""
    inner = module.partition(".")[2].replace(".", "/")
    return _PACKAGE.joinpath(inner + suffix) if inner else _PACKAGE


@functools.cache
def _digest(module: str) -> str:
    """Numba copies in what a kernel calls, and the constants that it names."""
    seen, waiting = {module}, [module]
    while waiting:
        found = set(_source(waiting.pop())[1]) - seen
        seen |= found
        waiting.extend(found)
    return _hash(b"".join(_source(name)[0] for name in sorted(seen)))
