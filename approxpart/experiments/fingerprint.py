"""Digests of graphs and methods that follow their content, and agree between processes.

A pickle would not do: it holds a function's name and not its code, and the order of its sets
depends on the hash seed.
"""

import copyreg
import dis
import hashlib
import os
import sys
from collections.abc import Iterable, Iterator
from functools import cached_property
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from approxpart.experiments.packages import edition, is_library
from approxpart.graph.inputs.convert import as_tables

PLAIN = frozenset({type(None), type(...), bool, int, float, complex, str, bytes, range})
CLASS_BOOKKEEPING = frozenset(
    {"__dict__", "__weakref__", "__doc__", "__firstlineno__", "__slotnames__", "_abc_impl"}
    | {"__dataclass_fields__", "__dataclass_params__", "__annotations__", "__annotate_func__"}
)


def fingerprint(thing: Any) -> str:
    """Raises where `thing` holds something whose state cannot be read, such as an open file."""
    return _Reader().digest(thing)


def graph_fingerprint(G: Any) -> str:
    """As `fingerprint`, but a path stands for what its file holds."""
    if isinstance(G, str | os.PathLike) and os.path.isfile(G):
        with open(G, "rb") as stream:
            return fingerprint((os.fspath(G), hashlib.file_digest(stream, "sha256").digest()))
    return fingerprint(G)


class _Reader:
    def __init__(self) -> None:
        self._depths: dict[int, int] = {}  # of the objects being read, to which a cycle may return
        self._definitions: dict[int, tuple[Any, str]] = {}  # kept alive, so that ids stay theirs

    def digest(self, thing: Any) -> str:
        if type(thing) in PLAIN:
            return repr(thing)
        if id(thing) in self._definitions:
            return self._definitions[id(thing)][1]
        if id(thing) in self._depths:
            return f"<up {len(self._depths) - self._depths[id(thing)]}>"
        self._depths[id(thing)] = len(self._depths)
        pieces = [type(thing).__name__, *map(self.digest, self._content(thing))]
        del self._depths[id(thing)]
        found = hashlib.sha256("\n".join(pieces).encode()).hexdigest()
        if isinstance(thing, type | FunctionType | ModuleType):
            self._definitions[id(thing)] = thing, found
        return found

    def _content(self, thing: Any) -> Iterable[Any]:
        if type(thing) in (tuple, list):
            return thing
        if type(thing) in (dict, MappingProxyType):
            return [piece for item in thing.items() for piece in item]
        if isinstance(thing, set | frozenset):
            return sorted(map(self.digest, thing))
        if type(thing) in (np.ndarray, np.memmap):
            return _array(thing)
        if _is_instance(thing, "scipy.sparse", "sparray", "spmatrix"):
            entries = thing.tocoo()
            return thing.shape, entries.row, entries.col, entries.data
        if _is_instance(thing, "networkx", "Graph"):
            return _networkx(thing)
        if _is_instance(thing, "hypernetx", "Hypergraph"):
            return _hypernetx(thing)
        if _is_instance(thing, "xgi", "Hypergraph"):  # its own state has nodes in the order of sets
            return type(thing), as_tables(thing, nets=True), getattr(thing, "_net_attr", None)
        if isinstance(thing, ModuleType):
            return thing.__name__, edition(thing.__name__)
        if isinstance(thing, type | FunctionType) and _is_released(thing):
            return thing.__module__, thing.__qualname__, edition(thing.__module__)
        if isinstance(thing, FunctionType):
            return _function(thing)
        if isinstance(thing, CodeType):
            return _code(thing)
        if isinstance(thing, type):
            members = {k: v for k, v in vars(thing).items() if k not in CLASS_BOOKKEEPING}
            return thing.__qualname__, thing.__bases__, members
        return _object(thing)


def _is_instance(thing: Any, module: str, *classes: str) -> bool:
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(thing, tuple(getattr(loaded, c) for c in classes))


def _is_released(definition: Any) -> bool:
    """Whether a library's name and version say all: a closure or a wrapper holds more."""
    if not is_library(definition.__module__):
        return False
    if definition.__module__ == "builtins":
        return True
    found: Any = sys.modules.get(definition.__module__)
    for name in definition.__qualname__.split("."):
        found = getattr(found, name, None)
    return getattr(found, "__func__", found) is definition


def _array(array: Any) -> Iterable[Any]:
    if array.dtype.hasobject:
        return array.shape, array.tolist()
    return array.shape, str(array.dtype), hashlib.sha256(array.tobytes()).digest()


def _networkx(G: Any) -> Iterator[Any]:
    """Neighbours are read in their order, on which a seeded method's answer can depend."""
    yield from (type(G), G.graph)
    for (node, data), (_, neighbours) in zip(G.nodes(data=True), G.adjacency()):
        yield node, data, dict(neighbours)


def _hypernetx(H: Any) -> Iterable[Any]:
    """Its own state holds caches, which fill as it is used."""
    pins = H.incidences.to_dataframe.to_dict("index")
    for pin in pins.values():
        pin["misc_properties"] = {k: v for k, v in pin["misc_properties"].items() if k != "_level"}
    return type(H), as_tables(H, nets=True), sorted(map(fingerprint, pins.items()))


def _code(code: CodeType) -> Iterable[Any]:
    """All but the file, the lines and the name, so that a moved function stays the same."""
    arguments = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_varnames
    return code.co_code, code.co_consts, code.co_names, code.co_exceptiontable, arguments


def _function(function: FunctionType) -> Iterator[Any]:
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__, vars(function))
    steps = list(_instructions(function.__code__))
    names = dict.fromkeys(step.argval for step in steps if isinstance(step.argval, str))
    for cell in function.__closure__ or ():
        yield from _with_members(cell.cell_contents, names, ())
    if is_library(home := function.__globals__.get("__name__", "__main__")):
        yield edition(home)
        return
    for step in steps:
        if step.opname == "IMPORT_NAME":
            yield edition(step.argval)
        elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
            yield from _with_members(function.__globals__[step.argval], names, ())


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _with_members(thing: Any, names: Iterable[str], above: tuple[Any, ...]) -> Iterator[Any]:
    """`thing` and, if it is a module of the user's, those of its members that `names` mention."""
    yield thing
    if isinstance(thing, ModuleType) and thing not in above and not is_library(thing.__name__):
        for name in names:
            if name in vars(thing):
                yield from _with_members(vars(thing)[name], names, (*above, thing))


def _object(thing: Any) -> Iterable[Any]:
    if isinstance(thing, property):
        return thing.fget, thing.fset
    if isinstance(thing, cached_property):
        return (thing.func,)
    if callable(thing) or isinstance(thing, classmethod):
        if hasattr(thing, "__func__"):
            return thing.__func__, getattr(thing, "__self__", None)
        if hasattr(thing, "py_func"):  # compiled by Numba, whose state has a random identifier
            return (thing.py_func,)
    reducer = copyreg.dispatch_table.get(type(thing))
    recipe = reducer(thing) if reducer else thing.__reduce_ex__(4)
    if isinstance(recipe, str):  # a global's name
        home = getattr(thing, "__module__", None) or type(thing).__module__
        return home, recipe, edition(home), getattr(thing, "__wrapped__", None)
    return [list(piece) if isinstance(piece, Iterator) else piece for piece in recipe]
