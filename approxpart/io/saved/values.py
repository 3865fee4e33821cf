"""Results as JSON values and back. The names written here are part of the file format."""

import dataclasses
import functools
import math
import types
import typing
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from approxpart.amortized.tree import DecompositionTree
from approxpart.certificates.branching import BranchingProof, CaseFlow
from approxpart.certificates.coding import ParentTable
from approxpart.certificates.derived import (
    Binning,
    DerivedProof,
    NetModel,
    NodeNets,
    SideWeights,
    Symmetrising,
    Untying,
    Window,
)
from approxpart.certificates.even import EvenPacking
from approxpart.certificates.flows import FlowProof
from approxpart.certificates.multilevel import MultilevelProof
from approxpart.certificates.one_part import OnePartProof, PartCases
from approxpart.certificates.overload import OverloadedPacking
from approxpart.certificates.packing import Chunk, TreePacking
from approxpart.certificates.restart import Restart, TreeBlock, WarmStart
from approxpart.certificates.semidefinite import SemidefiniteProof
from approxpart.certificates.small_side import SmallSideProof, WeightRange
from approxpart.certificates.sparsity import SparsityProof
from approxpart.parametric import results as parametric
from approxpart.primitives.arrays import Array, groups
from approxpart.results import (
    Cut,
    EdgeLengths,
    Guarantee,
    Links,
    NodeLengths,
    Partition,
    RangeCut,
    Repartition,
    Result,
    SpreadingMetric,
    VertexSeparator,
    migrated,
)
from approxpart.rules import Migration, PieceRule, RatioRule, SizeRule, Subset, WeightLimits
from approxpart.solve.charges import ChargedPartition
from lp import Progress

RECORDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        *(Cut, RangeCut, Partition, VertexSeparator, ChargedPartition, SpreadingMetric),
        *(BranchingProof, CaseFlow, SemidefiniteProof, DecompositionTree, Guarantee, Progress),
        *(Repartition, FlowProof, MultilevelProof, SmallSideProof, SparsityProof),
        *(WeightRange, WeightLimits, Migration, Links, DerivedProof, Untying, NetModel),
        *(Binning, NodeNets, Symmetrising, SideWeights, Window, EvenPacking),
        *(OnePartProof, PartCases, OverloadedPacking, Restart, WarmStart, TreeBlock),
        *(SizeRule, PieceRule, RatioRule, Subset),
        *(parametric.ParametricCut, parametric.Breakpoint, parametric.MinCutCurve),
        *(parametric.Constraint, parametric.ParametricMaximum, parametric.Reinforcement),
    )
}
LONGEST = 2000  # bits; Python may refuse to print or read a longer integer in decimal
DERIVED = ("nodes", "parts", "removed")  # from the document's nodes and the labels

_hints = functools.cache(typing.get_type_hints)


def _field_names(kind: Any) -> list[str]:
    return (
        [f.name for f in dataclasses.fields(kind)]
        if dataclasses.is_dataclass(kind)
        else kind._fields
    )


class Writer:
    def __init__(self) -> None:
        self.arrays: dict[str, Sequence[Array]] = {}  # each as blocks of rows
        self._nodes: Sequence[Hashable] = ()

    def document(self, result: Result) -> dict[str, Any]:
        encoded = self.value(result)
        return {"nodes": self.value(self._nodes), "result": encoded}

    def value(self, value: Any) -> Any:
        if type(value) is int and value.bit_length() > LONGEST:
            return {"type": "integer", "hex": hex(value)}
        if value is None or type(value) in (bool, int, str):
            return value
        if RECORDS.get(type(value).__name__) is type(value):
            return self._record(value)
        if isinstance(value, tuple):
            return [self.value(item) for item in value]
        if isinstance(value, float):
            return float(value) if math.isfinite(value) else {"type": "float", "text": str(value)}
        if isinstance(value, np.bool_ | np.integer | np.floating | np.str_):
            return self.value(value.item())
        if isinstance(value, Integral):
            return self.value(int(value))
        if isinstance(value, Fraction):
            return {
                "type": "fraction",
                "numerator": self.value(value.numerator),
                "denominator": self.value(value.denominator),
            }
        if isinstance(value, range):
            if value is not self._nodes or value.step != 1:
                self._refuse(value)
            start = {"start": value.start} if value.start else {}
            return {"type": "range", "size": len(value), **start}
        if isinstance(value, frozenset):
            return {"type": "frozenset", "items": sorted(map(self.value, value), key=repr)}
        if isinstance(value, bytes):
            return {"type": "bytes", "hex": value.hex()}
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, EdgeLengths):
            return {"type": "EdgeLengths", "directed": value._directed} | dict(
                zip(("tails", "heads", "lengths"), map(self._array, value._arrays))
            )
        if isinstance(value, NodeLengths):
            return {"type": "NodeLengths", "lengths": self._array(value._lengths)}
        return self._packing(value) if isinstance(value, TreePacking) else self._refuse(value)

    def _refuse(self, value: Any) -> Any:
        raise ValueError(
            f"cannot save {value!r}, a {type(value).__name__}: nodes and names of nets must be "
            "numbers, strings, bytes, or tuples or frozensets of those"
        )

    def _record(self, record: Any) -> dict[str, Any]:
        self._nodes = getattr(record, "nodes", self._nodes)
        names = [name for name in _field_names(type(record)) if name not in DERIVED]
        return {"type": type(record).__name__} | {n: self.value(getattr(record, n)) for n in names}

    def _array(self, *blocks: Array) -> dict[str, str]:
        name = f"arrays/{len(self.arrays)}.npy"
        self.arrays[name] = blocks
        return {"type": "array", "file": name}

    def _packing(self, packing: TreePacking) -> dict[str, Any]:
        trees = dict(zip(Chunk._fields, (self._array(*blocks) for blocks in zip(*packing.chunks))))
        return {
            "type": "TreePacking",
            "directed": packing.directed,
            "order": self._array(packing.order),
            "first": self._array(packing.table.first),
            "parents": self._array(packing.table.parents),
            **trees,
        }


class Reader:
    """Builds only the classes listed here, and only from fields of the right types."""

    def __init__(self, read_array: Callable[[str], Array]) -> None:
        self._read_array = read_array
        self._nodes: Sequence[Hashable] = ()

    def document(self, index: dict[str, Any]) -> Result:
        self._version, self._nodes = index["version"], self.value(index["nodes"])
        if not isinstance(self._nodes, range) and len({*self._nodes}) != len(self._nodes):
            raise ValueError("a node is listed twice")
        if not isinstance(result := self.value(index["result"]), Result):
            raise ValueError("it holds no result")
        return result

    def value(self, value: Any) -> Any:
        if isinstance(value, list):
            return tuple(map(self.value, value))
        if not isinstance(value, dict):
            return value
        fields = {name: self.value(item) for name, item in value.items()}
        kind = fields.pop("type")
        if kind in RECORDS:
            return self._record(RECORDS[kind], fields)
        makers: dict[str, Callable[..., Any]] = {
            "float": lambda text: float(text),
            "integer": lambda hex: int(hex, 16),
            "fraction": Fraction,
            "range": lambda size, start=0: range(start, start + size),
            "frozenset": lambda items: frozenset(items),
            "bytes": lambda hex: bytes.fromhex(hex),
            "array": lambda file: self._read_array(file),
            "EdgeLengths": self._lengths,
            "NodeLengths": self._node_lengths,
            "TreePacking": _packing,
        }
        return makers[kind](**fields)

    def _record(self, kind: Any, fields: dict[str, Any]) -> Any:
        hints = _hints(kind)
        for name, value in fields.items():
            if not _is_a(value, hints[name]):
                raise ValueError(f"the {name} of a {kind.__name__} is of the wrong type")
        if "nodes" in hints:
            fields["nodes"] = self._nodes
        if "parts" in hints:
            labels = self._positions(fields["labels"], -1)
            if len(labels) != len(self._nodes):
                raise ValueError("the labels and the nodes differ in number")
            members = groups(labels + 1, int(labels.max()) + 2)
            removed, *parts = (
                frozenset(self._nodes[i] for i in positions.tolist()) for positions in members
            )
            fields |= {"parts": tuple(parts)} | ({"removed": removed} if "removed" in hints else {})
        return kind(**(migrated(fields) if self._version < 3 else fields))

    def _positions(self, array: Array, least: int = 0) -> Array:
        if (
            array.ndim != 1
            or array.dtype.kind != "i"
            or ((array < least) | (array >= len(self._nodes))).any()
        ):
            raise ValueError("an array of nodes or parts is out of range")
        return array

    def _node_lengths(self, lengths: Array) -> NodeLengths:
        if lengths.shape != (len(self._nodes),):
            raise ValueError("the nodes and their lengths differ in number")
        return NodeLengths(self._nodes, lengths)

    def _lengths(self, directed: bool, tails: Array, heads: Array, lengths: Array) -> EdgeLengths:
        if not tails.shape == heads.shape == lengths.shape:
            raise ValueError("the edges and their lengths differ in number")
        tails, heads = self._positions(tails), self._positions(heads)
        return EdgeLengths(self._nodes, tails, heads, lengths, directed)


def _packing(
    directed: bool, order: Array, first: Array, parents: Array, **trees: Array
) -> TreePacking:
    if not all(
        isinstance(array, np.ndarray) and array.ndim
        for array in (order, first, parents, *trees.values())
    ):
        raise ValueError("the certificate lacks an array")
    chunks = (Chunk(**trees),) if trees else ()
    return TreePacking(order, ParentTable(first, parents), chunks, bool(directed))


def _is_a(value: Any, hint: Any) -> bool:
    """Whether `value` is of a class that `hint` stands for, however that hint is spelled."""
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if hasattr(origin or hint, "__value__"):  # a `type` alias, as NDArray is from NumPy 2.5 on
        return _is_a(value, (origin or hint).__value__)
    if origin in (types.UnionType, typing.Union):
        return any(_is_a(value, option) for option in arguments)
    if origin is tuple and isinstance(value, tuple):
        kinds = arguments[:1] * len(value) if arguments[-1] is ... else arguments
        return len(kinds) == len(value) and all(map(_is_a, value, kinds))
    return isinstance(value, int | float if hint is float else origin or hint)
