"""Lists and arrays of edges as `Tables`."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from numbers import Integral
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.columns import (
    holds_numbers,
    note_unused_numbers,
    with_weight_respelled,
)
from approxpart.graph.inputs.doubts import warn
from approxpart.graph.inputs.names import note_lookalikes
from approxpart.graph.inputs.opposites import match_opposites
from approxpart.graph.numbers import exact_array
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array


def from_edges(edges: Any, weights: Any, nodes: Any, directed: bool) -> Tables:
    if hasattr(edges, "itertuples"):  # a DataFrame, whose rows are edges whatever their number
        edges = edges.to_numpy() if len(edges) != 2 else edges.itertuples(index=False)
    elif isinstance(edges, Mapping):  # from pairs to weights, or a view of networkx's
        edges = (
            (*edge[:2], weight) if isinstance(edge, tuple) else edge
            for edge, weight in edges.items()
        )
    elif (
        isinstance(edges, tuple)
        and len(edges) == 2
        and all(hasattr(column, "ndim") for column in edges)
    ):
        edges = zip(*(column.tolist() for column in edges), strict=True)  # tails and heads
    split = _split_array if hasattr(edges, "__array__") else _split
    ends, third = split(edges, weights is None)
    if weights is not None and third is not None:
        raise ValueError("weights cannot be used with edges that have weights of their own")
    names, (tails, heads) = _positions(ends, nodes)
    if nodes is None and ends.dtype.kind not in "iu":
        note_lookalikes(names)
    tables = Tables(names, tails, heads, directed, {}, {})
    if (weights := third if weights is None else weights) is not None:
        if not isinstance(weights, Iterable) or isinstance(weights, str | Mapping | Set):
            raise ValueError(f"weights must list a number per edge, not {type(weights).__name__}")
        weights = np.asarray(weights) if hasattr(weights, "__array__") else list(weights)
        weights = weights[:, 0] if getattr(weights, "shape", ())[1:] == (1,) else weights
        if getattr(weights, "ndim", 1) != 1 or len(weights) != len(tails):
            raise InvalidGraphError(f"weights must be a number for each of the {len(tails)} edges")
        values = exact_array(weights, lambda edge: f"the weight of {tables.name_edge(edge)}")
        tables = tables._replace(edge_data={"weight": values})
    return once_if_doubled(without_loops(tables))


def _split_array(edges: Any, wants_weights: bool) -> tuple[Array, Any]:
    """The ends as two rows, and any weights."""
    edges = np.asarray(edges)
    if edges.shape == (0,):
        return np.zeros((2, 0), np.int64), None
    if edges.ndim != 2 or not (len(edges) == 2 or edges.shape[1] in (2, 3)):
        raise InvalidGraphError(f"edges must have the shape (m, 2) or (2, m), not {edges.shape}")
    rows = edges if len(edges) == 2 != edges.shape[1] else edges.T
    if edges.shape == (2, 3) and wants_weights and _are_two_triples(edges):
        rows = edges.T
    return whole_if_floats(rows[:2]), rows[2] if len(rows) == 3 else None


def _are_two_triples(edges: Array) -> bool:
    """A 2 x 3 array is three pairs, unless its last column can only be weights."""
    last = edges[:, 2].tolist()
    if not holds_numbers(edges[:, 2]) or any(isinstance(value, str) for value in last):
        return False
    if any(value % 1 for value in last) or not holds_numbers(edges[:, :2].ravel()):
        return True
    warn(
        "the 2 x 3 array is read as three edges, one in each column, but could be two weighted "
        "edges: pass its tolist() if it is, or else its transpose"
    )
    return False


def whole_if_floats(ends: Array) -> Array:
    if ends.dtype.kind != "f":
        return ends
    for value in ends[~(np.abs(ends) <= 2**53) | (ends != np.rint(ends))][:1]:
        raise InvalidGraphError(f"an edge ends at {value}: a numbered node must be a whole number")
    return ends.astype(np.int64)


def _split(edges: Any, wants_weights: bool) -> tuple[Array, Any]:
    if not isinstance(edges, Iterable) or isinstance(edges, str | bytes):
        raise InvalidGraphError(f"edges must list pairs or triples, not {type(edges).__name__}")
    rows = []
    for edge in edges:
        rows.append(tuple(edge) if isinstance(edge, Iterable) and not isinstance(edge, str) else ())
        if len(rows[-1]) not in (2, 3):
            raise InvalidGraphError(f"an edge must be a pair or a triple, not {edge!r:.80}")
    ends = np.array([np.fromiter((row[end] for row in rows), object, len(rows)) for end in (0, 1)])
    third = [row[2] if len(row) == 3 else 1 for row in rows]
    records = [row[2] for row in rows if len(row) == 3 and isinstance(row[2], Mapping)]
    has_numbers = len(records) < sum(len(row) == 3 for row in rows)
    if has_numbers or any("weight" in record for record in records):
        return ends, [
            item.get("weight", 1) if isinstance(item, Mapping) else item for item in third
        ]
    return ends, _weights_by_name(third) if records and wants_weights else None


def _weights_by_name(items: list[Any]) -> list[Any] | None:
    """The weights among the edges' mappings of attributes, of which none has "weight"."""
    records = [item if isinstance(item, Mapping) else {} for item in items]
    columns = {
        name: np.fromiter((record.get(name) for record in records), object, len(records))
        for name in dict.fromkeys(name for record in records for name in record)
    }
    if (weights := with_weight_respelled(columns).get("weight")) is None:
        note_unused_numbers(columns, "pass them as weights=, or list only the pairs")
        return None
    return [1 if weight is None else weight for weight in weights.tolist()]


def _positions(ends: Array, nodes: Any) -> tuple[Sequence[Hashable], Array]:
    if isinstance(nodes, Integral):
        nodes = range(int(nodes))
    is_counted = isinstance(nodes, range) and nodes == range(len(nodes)) and ends.dtype.kind in "iu"
    if is_counted and (not ends.size or 0 <= ends.min() <= ends.max() < len(nodes)):
        return nodes, ends.astype(np.int32, order="C")
    names, places = name_nodes(ends)
    if nodes is None:
        return names, places
    if not isinstance(nodes, Iterable):
        raise ValueError(f"nodes must list the nodes or count them, not {nodes!r}")
    nodes = tuple(nodes.tolist() if hasattr(nodes, "tolist") else nodes)
    index = _index(nodes)
    if len(index) < len(nodes):
        raise InvalidGraphError("nodes lists a node twice")
    for name in (name for name in names if name not in index):
        raise InvalidGraphError(f"an edge ends at {name!r}, which is not among the nodes")
    return nodes, np.array([index[name] for name in names], np.int32)[places]


def name_nodes(ends: Array) -> tuple[Sequence[Hashable], Array]:
    """The nodes in two rows of ends, and their positions. Objects come in order of appearance."""
    if ends.dtype.kind in "iu":
        return number_nodes(
            ends.astype(object if ends.dtype == np.uint64 else np.int64, copy=False)
        )
    index = _index(listed := ends.T.ravel().tolist())
    places = np.fromiter(map(index.__getitem__, listed), np.int32, len(listed))
    return tuple(index), places.reshape(-1, 2).T


def _index(nodes: Iterable[Any]) -> dict[Hashable, int]:
    try:
        index = {node: place for place, node in enumerate(dict.fromkeys(nodes))}
    except TypeError as error:
        raise InvalidGraphError(f"a node must be hashable: {error}") from None
    for node in (node for node in index if node is None or node != node):
        raise InvalidGraphError(f"{node} cannot be a node: an edge needs two ends")
    return index


def number_nodes(ends: Array) -> tuple[Sequence[Hashable], Array]:
    """The integers that occur, in ascending order, and the position of each of `ends` there."""
    least, most = (int(ends.min()), int(ends.max())) if ends.size else (0, -1)
    if most - least > 4 * ends.size:
        names, found = np.unique(ends, return_inverse=True)
        return names.tolist(), found.reshape(ends.shape).astype(np.int32)
    ends = (ends - least if least else ends).astype(np.int64, copy=False)
    present = np.zeros(most - least + 1, bool)
    present[ends] = True
    if present.all():
        return range(least, most + 1), ends.astype(np.int32)
    nodes = [least + offset for offset in np.flatnonzero(present).tolist()]
    return nodes, (np.cumsum(present, dtype=np.int32) - 1)[ends]


def without_loops(tables: Tables) -> Tables:
    tails, heads = (np.ascontiguousarray(ends, np.int32) for ends in (tables.tails, tables.heads))
    tables = tables._replace(tails=tails, heads=heads)
    proper = tables.tails != tables.heads
    return tables if proper.all() else take(tables, proper)


def take(tables: Tables, chosen: Array) -> Tables:
    columns = {name: column[chosen] for name, column in tables.edge_data.items()}
    return tables._replace(
        tails=tables.tails[chosen], heads=tables.heads[chosen], edge_data=columns
    )


def once_if_doubled(tables: Tables) -> Tables:
    """An undirected graph that lists every edge from both ends, with equal weights, has it once."""
    upward = tables.tails < tables.heads
    if tables.directed or not 0 < 2 * np.count_nonzero(upward) == len(upward):
        return tables
    up, down = (take(tables, np.flatnonzero(chosen)) for chosen in (upward, ~upward))
    ones, others = up.tails.astype(np.int64), down.heads.astype(np.int64)
    ones, others = ones * len(up.nodes) + up.heads, others * len(up.nodes) + down.tails
    weights = tables.edge_data.get("weight")
    if ones.sum() != others.sum():
        return tables
    if weights is None or (weights == weights[:1]).all():
        is_doubled = np.array_equal(np.sort(ones), np.sort(others))
    else:
        first, second = match_opposites(tables.tails, tables.heads, weights)
        is_doubled = len(first) == len(ones) and np.array_equal(weights[first], weights[second])
    if not is_doubled:
        return tables
    return up.noting("each edge is listed in both directions, and counts once")
