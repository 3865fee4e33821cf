"""Range cuts of points, whose complete graph is never built."""

from typing import Any

import numpy as np

from approxpart.docstrings import documented
from approxpart.errors import InvalidGraphError
from approxpart.graph.adjacency import pair_keys
from approxpart.graph.core import Graph
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel
from approxpart.run import Run

SLICE = 50_000_000  # coordinates per kernel call


@documented("KI")
def euclidean_skeleton(
    points: Any, *, threads: int | None = None, progress: bool | None = None
) -> Graph:
    """The minimum and the maximum spanning tree of `points`, under their Euclidean distances.

    Every cut of the complete graph has its shortest and its longest edge there (Katoh and Iwano,
    Lemma 1). So `min_range_cut`, `min_range_balanced_cut`, `critical_intervals` and `upper_edges`
    of the skeleton are those of the points, but for `cut_edges`, which lists only the skeleton's.

    `points` is an array with a row for each of the nodes 0 to n - 1, or a mapping from nodes to
    coordinates, in any dimension. The trees come from Prim's algorithm, in O(n) space and O(n^2)
    time; the paper cites O(n log n) methods for the plane.

    Parameters
    ----------
    points : array or mapping
        A row of coordinates for each node.

    Returns
    -------
    Graph
        At most 2 (n - 1) edges, which weigh their lengths.

    Raises
    ------
    InvalidGraphError
        If the coordinates are not finite, or differ in number.

    Notes
    -----
    The trees are exact for distances as floats give them.

    Examples
    --------
    >>> import approxpart as ap
    >>> cut = ap.min_range_cut(ap.euclidean_skeleton([(0, 0), (1, 0), (10, 0), (12, 0)]))
    >>> cut.low, cut.high, cut.parts[0]
    (9, 12, frozenset({0, 1}))
    """
    is_named = hasattr(points, "values") and hasattr(points, "keys") and not hasattr(points, "ndim")
    try:
        places = np.array(list(points.values()) if is_named else points, np.float64, order="C")
    except (TypeError, ValueError):
        places = np.zeros(0)
    if places.ndim != 2 or not places.size or not np.isfinite(places).all():
        raise InvalidGraphError("points must be rows of finite coordinates, all of one length")
    scale, size = np.ldexp(1.0, int(np.frexp(np.abs(places).max())[1]) - 1), len(places)
    with Run("Euclidean skeleton", None, 0, threads, progress) as run:

        def tree(sign: float) -> tuple[Array, Array, Array]:
            state = places / scale, np.arange(size), np.zeros(size, np.int64), np.full(size, np.inf)
            step = max(1, SLICE // places.size)
            for start in range(0, size - 1, step):
                run.expired()
                _grow(*state, sign, start, min(start + step, size - 1))
            return state[1][1:], state[2][1:], np.sqrt(sign * state[3][1:]) * scale

        tails, heads, lengths = map(np.concatenate, zip(*run.map(tree, (1.0, -1.0))))
    once = np.unique(pair_keys(tails, heads, size), return_index=True)[1]
    nodes = tuple(points) if is_named else range(size)
    return Graph._from_tables(
        Tables(nodes, tails[once], heads[once], False, {"weight": lengths[once]}, {})
    )


@kernel
def _grow(
    places: Array, nodes: Array, parents: Array, keys: Array, sign: float, start: int, stop: int
) -> None:
    """The rows up to `start` are in the tree. Each later one has its best edge to those before
    that."""
    for last in range(start, stop):
        best = last + 1
        for row in range(last + 1, len(nodes)):
            square = 0.0
            for axis in range(places.shape[1]):
                square += (places[row, axis] - places[last, axis]) ** 2
            if sign * square < keys[row]:
                keys[row], parents[row] = sign * square, nodes[last]
            best = row if keys[row] < keys[best] else best
        row = last + 1
        nodes[row], nodes[best] = nodes[best], nodes[row]
        parents[row], parents[best] = parents[best], parents[row]
        keys[row], keys[best] = keys[best], keys[row]
        for axis in range(places.shape[1]):
            places[row, axis], places[best, axis] = places[best, axis], places[row, axis]
