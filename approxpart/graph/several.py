"""The ways to give each node several weights."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array


def weight_sources(tables: Tables, source: Any) -> list[Any] | None:
    """What names or holds each single weight, or None if `source` is one weight per node.

    Several are a list of attributes' names or of mappings, or else a row per node: in a list, an
    array, a DataFrame, a mapping or one attribute.
    """
    nodes, rows = tables.nodes, source
    if isinstance(source, str):
        is_own = source == "weight" and tables.node_weights is not None
        rows = tables.node_weights if is_own else tables.node_data.get(source)
    elif hasattr(source, "columns") and hasattr(source, "index"):
        return _some([column for _, column in source.items()])
    elif isinstance(source, Mapping):
        if not _is_row(next(iter(source.values()), None)):
            return None
        rows = [source.get(node) for node in nodes]
    elif isinstance(source, list | tuple) and source and all(map(_names_a_weight, source)):
        if len(source) != len(nodes) or not isinstance(source[0], str):
            return list(source)
        return list(source) if source[0] in (*tables.node_data, "weight") else None
    if hasattr(rows, "__array__") and getattr(rows, "ndim", 1) == 2:
        rows = np.asarray(rows)
    if not (isinstance(rows, list | tuple | np.ndarray) and np.iterable(rows) and len(rows)):
        return None
    return _columns(tables, rows) if _is_row(rows[0]) else None


def _names_a_weight(item: Any) -> bool:
    return isinstance(item, str) or hasattr(item, "keys")


def _is_row(item: Any) -> bool:
    return isinstance(item, list | tuple) or (isinstance(item, np.ndarray) and item.ndim == 1)


def _columns(tables: Tables, rows: Any) -> list[Any]:
    width = len(rows[0])
    if len(rows) != len(tables.nodes):
        advice = ": transpose it, so that each node has a row" * (width == len(tables.nodes))
        raise InvalidGraphError(
            f"got {len(rows)} rows of node weights for {len(tables.nodes)} nodes{advice}"
        )
    if isinstance(rows, np.ndarray) and rows.ndim == 2:
        return _some(list(rows.T))
    for node, row in zip(tables.nodes, rows):
        if not _is_row(row) or len(row) != width:
            raise InvalidGraphError(
                f"the weights of node {node!r} are {row!r}, and the first node has a row of {width}"
            )
    return _some(list(zip(*rows)))


def _some(sources: list[Any]) -> list[Any]:
    if not sources:
        raise InvalidGraphError("the rows of node weights are empty")
    return sources


def side_by_side(columns: list[Array]) -> Array:
    """Exact arrays as the columns of one, in which each keeps its kind of number."""
    alike = len({column.dtype for column in columns}) == 1
    return np.column_stack([column if alike else column.astype(object) for column in columns])
