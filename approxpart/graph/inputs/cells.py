"""The dual graph of a mesh."""

import itertools
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.adjacency import arc_tails
from approxpart.graph.inputs.edges import name_nodes
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array, offsets
from approxpart.primitives.buckets import bucket
from approxpart.primitives.jit import kernel, wide

SLICE = 100_000  # cells per kernel call
ASK = "pass shared=, the number of points that neighbouring cells have in common"
_SHAPES = {  # meshio's kinds of cell: the dimension, and how many of the first points are corners
    **{"vertex": (0, 1), "line": (1, 2), "triangle": (2, 3), "quad": (2, 4), "polygon": (2, None)},
    **{"tetra": (3, 4), "pyramid": (3, 5), "wedge": (3, 6), "hexahedron": (3, 8)},
}


def from_cells(cells: Any, shared: Any) -> Tables:
    if shared is not None and (
        isinstance(shared, bool) or not isinstance(shared, Integral) or shared < 1
    ):
        raise ValueError(f"shared must be an integer of at least 1, not {shared!r}")
    if isinstance(cells, Mapping) and any(isinstance(kind, str) for kind in cells):
        return _from_blocks(cells, shared)
    sizes, points = _corners(cells)
    if shared is None and not set(np.unique(sizes).tolist()) <= {3, 4}:
        raise ValueError(f"these cells are not all triangles, quadrilaterals or tetrahedra: {ASK}")
    owners = np.repeat(np.arange(len(sizes)), sizes)
    keys = np.sort(owners * (count := int(points.max(initial=0)) + 1) + points)
    owners, points = np.divmod(keys[np.diff(keys, prepend=-1) > 0], count)  # each corner once
    first, (starts, order) = (
        offsets(np.bincount(owners, minlength=len(sizes))),
        bucket(points, count),
    )
    mesh = first, points, starts, arc_tails(first)[order], np.zeros(len(sizes), np.int64)

    def pairs(least: int) -> Array:
        spans = range(0, len(sizes), SLICE)
        found = [_neighbours(*mesh, least, at, min(at + SLICE, len(sizes))) for at in spans]
        return np.concatenate([np.zeros(0, np.int64), *found])

    if shared is None and 4 in sizes and len(found := pairs(3)):
        # Tetrahedra share faces all over, and quadrilaterals hardly ever share three points.
        if 3 in sizes or 2 * len(found) < len(sizes):
            raise ValueError(f"these cells could be quadrilaterals or tetrahedra: {ASK}")
        shared = 3
    else:
        found = pairs(shared := int(shared or 2))
    tails, heads = (ends.astype(np.int32) for ends in np.divmod(np.sort(found), max(1, len(sizes))))
    tables = Tables(range(len(sizes)), tails, heads, False, {}, {})
    return tables.noting(f"cells that share {shared} points are neighbours")


def _from_blocks(blocks: Mapping[Any, Any], shared: Any) -> Tables:
    """meshio's `cells_dict`, in which cells of a lower dimension only mark the boundary."""
    shapes = {}
    for kind in blocks:
        if (name := str(kind).rstrip("0123456789")) not in _SHAPES:
            raise InvalidGraphError(
                f"{kind!r} is no known kind of cell, such as 'triangle': list each cell's points"
            )
        if len(blocks[kind]):
            shapes[kind] = _SHAPES[name]
    top = max((dimension for dimension, _ in shapes.values()), default=0)
    kept = {
        kind: np.asarray(blocks[kind])[..., : None if shared else corners]
        for kind, (dimension, corners) in shapes.items()
        if dimension == top
    }
    parts = list(kept.values())
    cells = parts[0] if len(parts) == 1 else [cell for part in parts for cell in part.tolist()]
    tables = from_cells(cells, shared or max(top, 1))  # a face has at least `top` corners
    return tables.noting(f"the cells are those under {', '.join(map(repr, kept))}")


def _corners(cells: Any) -> tuple[Array, Array]:
    """Each cell's number of points, and all their points, numbered from 0."""
    if hasattr(cells, "__array__") and (table := np.asarray(cells)).ndim == 2:
        sizes, points = np.full(len(table), table.shape[1]), table.ravel()
    else:
        rows: list[Any] = list(cells) if isinstance(cells, Iterable) else [None]
        if not all(isinstance(row, Iterable) for row in rows):
            raise InvalidGraphError("cells must list the points of each cell")
        rows = list(map(tuple, rows))
        sizes = np.array(list(map(len, rows)), np.int64)
        points = np.fromiter(itertools.chain.from_iterable(rows), object, int(sizes.sum()))
    if points.dtype.kind == "f" and not (points == np.rint(points)).all():
        raise InvalidGraphError("cells must hold the numbers of their points, not coordinates")
    names, places = name_nodes(np.broadcast_to(points, (2, len(points))))
    if any(isinstance(name, int | float) and name < 0 for name in names):
        raise InvalidGraphError("a cell has a negative point: list each cell without padding")
    return sizes, places[0].astype(np.int64)


@kernel
def _neighbours(
    first: Array,
    points: Array,
    starts: Array,
    cells: Array,
    common: Array,
    least: int,
    start: int,
    stop: int,
) -> Array:
    """The pairs, as keys. Where two points must be shared, a cell's busiest is only looked up, so
    that a fan does not take quadratic time."""
    found, count, met = np.empty(1024, np.int64), 0, np.empty(len(common), np.int64)
    for cell in range(start, stop):
        busiest, most, seen = -1, 0, 0
        for corner in range(first[cell], first[cell + 1]):
            if least > 1 and starts[points[corner] + 1] - starts[points[corner]] > most:
                busiest, most = points[corner], starts[points[corner] + 1] - starts[points[corner]]
        for corner in range(first[cell], first[cell + 1]):
            point = points[corner]
            for place in range(starts[point], starts[point if point == busiest else point + 1]):
                other = wide(cells[place])
                if other > cell:
                    common[other] += 1
                    if common[other] == 1:
                        met[seen], seen = other, seen + 1
        while count + seen > len(found):
            found = np.concatenate((found, found))
        for place in range(seen):
            other = met[place]
            if common[other] == least - 1:
                for corner in range(first[other], first[other + 1]):
                    common[other] += points[corner] == busiest
            if common[other] >= least:
                found[count], count = cell * len(common) + other, count + 1
            common[other] = 0
    return found[:count]
