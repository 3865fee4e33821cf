"""Where the nodes go: where the caller says, where the graph says, or by a layout."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from approxpart.graph.instance import Instance
from approxpart.plot.layout import layout
from approxpart.primitives.arrays import Array


def positions(instance: Instance, pos: Any) -> Array:
    """A row (x, y) per node, in node order."""
    points = known_positions(instance, pos)
    return layout(instance.size, instance.tails, instance.heads) if points is None else points


def known_positions(instance: Instance, pos: Any) -> Array | None:
    """Those that the caller or the graph gives, if any."""
    if pos is not None:
        return _given(instance, pos)
    points = _as_points(instance.tables.node_data.get("pos", ()), instance.size)
    if points is None and all(map(_is_pair, instance.nodes)):
        points = _as_points(instance.nodes, instance.size)
    return points


def _is_pair(node: Hashable) -> bool:
    return isinstance(node, tuple) and len(node) == 2 and not any(isinstance(x, str) for x in node)


def _as_points(rows: Iterable[Any], count: int) -> Array | None:
    try:
        points = np.array(list(rows), float)
    except (TypeError, ValueError, OverflowError):
        return None
    return points if points.shape == (count, 2) and np.isfinite(points).all() else None


def _given(instance: Instance, pos: Any) -> Array:
    rows = _rows(instance, pos)
    if len(rows) != instance.size:
        raise ValueError(f"pos has {len(rows)} points for {instance.size} nodes")
    if (points := _as_points(rows, instance.size)) is not None:
        return points
    node, row = next(pair for pair in zip(instance.nodes, rows) if _as_points(pair[1:], 1) is None)
    raise ValueError(f"pos puts node {node!r} at {row!r}, which is not two finite numbers")


def _rows(instance: Instance, pos: Any) -> Sequence[Any]:
    if isinstance(pos, str):
        if pos not in instance.tables.node_data:
            known = ", ".join(sorted(map(repr, instance.tables.node_data))) or "none"
            raise ValueError(f"no node has the attribute {pos!r}; those that exist: {known}")
        return list(instance.tables.node_data[pos])
    if hasattr(pos, "keys"):
        for node in instance.nodes:
            if node not in pos:
                raise ValueError(f"pos has no point for node {node!r}")
        return [pos[node] for node in instance.nodes]
    if not isinstance(pos, Iterable):
        raise ValueError(f"pos must be a mapping, an array or an attribute's name, not {pos!r}")
    return list(pos)
