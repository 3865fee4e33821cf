"""networkx graphs and matrices as `Tables`."""

import sys
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.numbers import exact_array
from approxpart.graph.tables import Converted, Tables
from approxpart.primitives.arrays import Array, stable_order


def as_tables(G: Any) -> Tables:
    """The columns of any accepted kind of graph. `G` is left as it is."""
    if isinstance(G, Converted):
        return G._tables
    networkx, sparse = sys.modules.get("networkx"), sys.modules.get("scipy.sparse")
    if networkx is not None and isinstance(G, networkx.Graph):
        return _from_networkx(G)
    if sparse is not None and sparse.issparse(G):
        _require_square(G.shape)
        if G.format in ("csr", "csc") and _is_plainly_symmetric(G):
            rows = np.repeat(np.arange(G.shape[0], dtype=np.int32), np.diff(G.indptr))
            upper = np.flatnonzero(rows < G.indices)
            ends = rows[upper], G.indices[upper].astype(np.int32, copy=False)
            values = exact_array(
                G.data[upper], lambda i: f"the weight of edge ({ends[0][i]}, {ends[1][i]})"
            )
            return Tables(range(G.shape[0]), *ends, False, {"weight": values}, {})
        entries = G.tocoo()
        return from_entries(G.shape[0], entries.row, entries.col, entries.data)
    if isinstance(G, np.ndarray):
        _require_square(G.shape)
        dense = np.asarray(np.ma.filled(G, 0))
        rows, columns = np.nonzero(dense != 0)
        return from_entries(len(dense), rows, columns, dense[rows, columns])
    hint = "; read a file with read_graph" if isinstance(G, str) or hasattr(G, "__fspath__") else ""
    raise InvalidGraphError(
        "expected a networkx graph, a SciPy sparse matrix, a square NumPy array or an "
        f"approxpart.Graph, not {type(G).__name__}{hint}"
    )


def _is_plainly_symmetric(matrix: Any) -> bool:
    """Whether a compressed matrix lists each entry once and in order, as its transpose does."""
    if matrix.dtype.kind not in "biuf" or not matrix.T.has_canonical_format:
        return False
    mirror = matrix.T.asformat(matrix.format)
    names = ("indptr", "indices", "data")
    return all(np.array_equal(getattr(matrix, name), getattr(mirror, name)) for name in names)


def _require_square(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InvalidGraphError(f"an adjacency matrix must be square, not of shape {shape}")


def _from_networkx(G: Any) -> Tables:
    nodes = tuple(G.nodes)
    position = {node: index for index, node in enumerate(nodes)}
    tails, heads, records = [], [], []
    for tail, head, record in G.edges(data=True):
        tail, head = position[tail], position[head]
        if tail != head:
            tails.append(tail)
            heads.append(head)
            records.append(record)
    edge_data = _columns(records)
    if len(records) < G.number_of_edges():  # an attribute that only loops have still exists
        for name in {name for *_, record in G.edges(data=True) for name in record} - {*edge_data}:
            edge_data[name] = np.full(len(records), None)
    node_data = _columns([record for _, record in G.nodes(data=True)])
    ends = np.array(tails, np.int32), np.array(heads, np.int32)
    return Tables(nodes, *ends, G.is_directed(), edge_data, node_data)


class _StoredNone:
    """Stands for an attribute that is present and None, which is not the same as a missing one."""

    def __repr__(self) -> str:
        return "None"


def _columns(records: Sequence[Mapping[Any, Any]]) -> dict[Any, Array]:
    names: Collection[Any] = {name: None for record in records for name in record}
    stored_none = _StoredNone()
    columns = {}
    for name in names:
        values = (
            (stored_none if record[name] is None else record[name]) if name in record else None
            for record in records
        )
        columns[name] = np.fromiter(values, object, len(records))
    return columns


def from_entries(size: int, rows: Array, columns: Array, values: Array) -> Tables:
    """The graph of a matrix's entries: undirected if it is symmetric. Repeated entries add up."""
    off_diagonal = rows != columns
    rows, columns = rows[off_diagonal], columns[off_diagonal]
    values = exact_array(
        values[off_diagonal], lambda i: f"the weight of edge ({rows[i]}, {columns[i]})"
    )
    upward = rows < columns
    above = _sorted_entries(size, rows[upward], columns[upward], values[upward])
    below = _sorted_entries(size, columns[~upward], rows[~upward], values[~upward])
    directed = not all(
        np.array_equal(one[above[1] != 0], other[below[1] != 0]) for one, other in zip(above, below)
    )
    if directed:
        keys, values = _sorted_entries(size, rows, columns, values)
    elif np.array_equal(above[0], below[0]):
        keys, values = above
    else:  # a zero is stored on one side only
        keys, first = np.unique(np.concatenate([above[0], below[0]]), return_index=True)
        values = np.concatenate([above[1], below[1]])[first]
    tails, heads = (end.astype(np.int32) for end in np.divmod(keys, max(size, 1)))
    return Tables(range(size), tails, heads, directed, {"weight": values}, {})


def _sorted_entries(size: int, rows: Array, columns: Array, values: Array) -> tuple[Array, Array]:
    keys = rows.astype(np.int64) * size + columns
    if (keys[1:] > keys[:-1]).all():
        return keys, values
    order = stable_order(keys)
    keys, values = keys[order], values[order]
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    if len(starts) == len(keys):
        return keys, values
    sums = np.add.reduceat(values.astype(object), starts)  # Python ints do not overflow
    return keys[starts], exact_array(sums, lambda i: "the sum of repeated entries")
