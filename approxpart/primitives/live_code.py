"""A digest of the code that a kernel really consists of.

That can differ from the source files: after a module is reloaded, or under a stale `.pyc`.
"""

import hashlib
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_FIRST_SEEN: dict[FunctionType, str] = {}


class Changed(Exception):
    """A function is not what it was, and Numba may hold either form of it."""


def digest(function: FunctionType) -> str:
    """Of its bytecode, the constants that it names, and likewise the functions that it calls."""
    return _digest(function, {})


def _digest(function: FunctionType, done: dict[FunctionType, str]) -> str:
    if function not in done:
        done[function] = "itself"
        codes = list(_codes(function.__code__))
        names = list(dict.fromkeys(name for code in codes for name in code.co_names))
        pieces = [(code.co_code, code.co_names, code.co_consts) for code in codes]
        used = [function.__globals__.get(name) for name in names]
        modules = [
            item for item in used if isinstance(item, ModuleType) and _is_ours(item.__name__)
        ]
        used += [vars(module).get(name) for module in modules for name in names]
        done[function] = hashlib.sha256(_spell((pieces, used), done).encode()).hexdigest()
        if _FIRST_SEEN.setdefault(function, done[function]) != done[function]:
            raise Changed
    return done[function]


def _is_ours(module: str | None) -> bool:
    return str(module).startswith("approxpart.")


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _spell(value: Any, done: dict[FunctionType, str]) -> str:
    if isinstance(value, tuple | list | frozenset):
        items = [_spell(item, done) for item in value]
        return str(sorted(items) if isinstance(value, frozenset) else items)
    if isinstance(value, int | float | str | bytes | np.generic | None):
        return repr(value)
    if isinstance(value, np.ndarray):
        return repr((value.dtype.str, value.shape, value.tobytes()))
    value = value if isinstance(value, ModuleType) else getattr(value, "py_func", value)
    if isinstance(value, FunctionType) and _is_ours(value.__module__):
        return _digest(value, done)
    fields = getattr(value, "_fields", ()) if isinstance(value, type) else ()
    return repr((getattr(value, "__name__", None), fields))
