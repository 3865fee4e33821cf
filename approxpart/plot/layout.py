"""Coordinates for a graph that has none. Points are complex numbers, and an edge is about 1 long.

Each component starts from classical scaling of the distances to some pivots (Brandes and Pich) and
is relaxed under the sparse stress model (Ortmann, Klimenta and Brandes). In a small component every
node is a pivot, which makes it ordinary stress majorization.
"""

import math
from typing import Any

import numpy as np

from approxpart.primitives.arrays import Array, groups, offsets

MOST_TERMS = 1_000_000  # pivots times nodes
FEWEST_PIVOTS, MOST_PIVOTS = 12, 300
ROUNDS = 120
MOST_ROUNDS = 20_000  # over all components
DAMPING = 0.85  # full steps would make the two sides of a bipartite graph swing for ever
MARGIN = 1.2  # between components


def layout(size: int, tails: Array, heads: Array) -> Array:
    """A row (x, y) per node. The same edges in the same node order give the same picture."""
    from scipy.sparse import csgraph, csr_array

    ends = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    matrix = csr_array((np.ones(len(ends[0])), ends), shape=(size, size))
    count, labels = csgraph.connected_components(matrix, directed=False)
    members = sorted(groups(labels, count), key=len, reverse=True)
    order, starts = np.concatenate(members), offsets(np.array([len(part) for part in members]))
    matrix = matrix[order][:, order]
    pivots = int(np.clip(MOST_TERMS // size, FEWEST_PIVOTS, MOST_PIVOTS))
    shapes = []
    for rank, (start, stop) in enumerate(zip(starts.tolist(), starts[1:].tolist()), 1):
        if stop - start <= 2:
            shapes.append(np.arange(stop - start, dtype=complex))
        else:
            rounds = ROUNDS if rank <= 20 else min(ROUNDS, MOST_ROUNDS // count)
            shapes.append(_component(matrix[start:stop, start:stop], pivots, rounds))
    points = np.empty(size, complex)
    points[order] = np.concatenate(_shelve(shapes))
    return np.column_stack([points.real, points.imag])


def _component(matrix: Any, most_pivots: int, rounds: int) -> Array:
    pivots, distances = _pivots(matrix, most_pivots)
    points = _scaled(distances, pivots)
    shake = np.random.default_rng(0).normal(0, 0.01, (2, len(points)))  # parts nodes that are twins
    points = _relaxed(points + shake[0] + 1j * shake[1], matrix, pivots, distances, rounds)
    return _levelled(points)


def _pivots(matrix: Any, most: int) -> tuple[Array, Array]:
    """Pivots that are far apart, and a row of hop distances for each."""
    from scipy.sparse.csgraph import dijkstra

    size = matrix.shape[0]
    if size <= most:
        return np.arange(size), dijkstra(matrix, unweighted=True)
    pivots, distances = np.zeros(most, np.int64), np.empty((most, size))
    nearest, random = np.full(size, float(size)), np.random.default_rng(0)
    for index in range(most):  # the farthest node, or one at random so that a dense core gets some
        far = index % 2 == 0
        pivots[index] = nearest.argmax() if far else random.choice(np.flatnonzero(nearest))
        distances[index] = dijkstra(matrix, indices=pivots[index], unweighted=True)
        np.minimum(nearest, distances[index], out=nearest)
    return pivots, distances


def _scaled(distances: Array, pivots: Array) -> Array:
    """The two main axes of the doubly centred squared distances, at the size that fits best."""
    centred = distances**2
    centred -= centred.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    strengths, directions = np.linalg.eigh(centred @ centred.T)
    strengths = np.maximum(strengths[-2:], 1e-9 * strengths[-1])
    up, across = (directions[:, -2:] / strengths**0.25).T @ centred
    points = across + 1j * up
    return points * (distances.sum() / np.abs(points - points[pivots, None]).sum())


def _pivot_weights(distances: Array) -> Array:
    """A pivot at distance d > 1 stands in for the nodes of its region within d / 2 of it."""
    hops, owner = distances.astype(np.int64), distances.argmin(axis=0)
    within = np.zeros((len(hops), hops.max() + 1))
    np.add.at(within, (owner, hops.min(axis=0)), 1)
    counts = np.take_along_axis(within.cumsum(axis=1), hops // 2, axis=1)
    return np.where(hops > 1, counts / np.maximum(distances, 1) ** 2, 0).astype(np.float32)


def _relaxed(points: Array, matrix: Any, pivots: Array, distances: Array, rounds: int) -> Array:
    """Move each node towards the mean of where its neighbours and the pivots would have it."""
    degrees = np.diff(matrix.indptr)
    tails, heads = np.repeat(np.arange(len(points)), degrees), matrix.indices
    weights = _pivot_weights(distances)
    reach, totals = weights * distances.astype(np.float32), weights.sum(axis=0) + degrees
    for _ in range(rounds):
        along = points[tails] - points[heads]
        wanted = np.add.reduceat(along / (np.abs(along) + 1e-9) - along, matrix.indptr[:-1])
        across, up = (
            axis - axis[pivots, None]
            for axis in (points.real.astype(np.float32), points.imag.astype(np.float32))
        )
        push = reach / np.sqrt(across * across + up * up + 1e-12) - weights
        wanted += np.einsum("pn,pn->n", push, across) + 1j * np.einsum("pn,pn->n", push, up)
        points = points + DAMPING * wanted / totals
    return points


def _levelled(points: Array) -> Array:
    """Turned to the smallest bounding box, which lies on its long side."""
    sample = points[:: 1 + len(points) // 5000]
    turns = np.exp(1j * np.radians(np.arange(90)))
    turned = turns[:, None] * sample
    widths, heights = np.ptp(turned.real, axis=1), np.ptp(turned.imag, axis=1)
    best = ((widths + 1) * (heights + 1)).argmin()
    return points * turns[best] * (1j if heights[best] > widths[best] else 1)


def _shelve(shapes: list[Array]) -> list[Array]:
    """The components side by side in rows, the tallest first. Low ones stack up within a row."""
    corners = [complex(shape.real.min(), shape.imag.max()) for shape in shapes]
    boxes = [(np.ptp(shape.real) + MARGIN, np.ptp(shape.imag) + MARGIN) for shape in shapes]
    area = sum(width * height for width, height in boxes)
    room = max(1.15 * math.sqrt(area), *(width for width, _ in boxes))
    placed = list(shapes)
    top = row_height = left = column_width = filled = 0.0
    for index in sorted(range(len(shapes)), key=lambda index: -boxes[index][1]):
        width, height = boxes[index]
        if filled + height > row_height + 1e-9:
            left, column_width, filled = left + column_width, 0.0, 0.0
        if left > 0 and left + width / 2 > room:
            top, row_height, left, column_width, filled = top + row_height, 0.0, 0.0, 0.0, 0.0
        placed[index] = shapes[index] - corners[index] + complex(left, -top - filled)
        row_height, column_width = max(row_height, height), max(column_width, width)
        filled += height
    return placed
