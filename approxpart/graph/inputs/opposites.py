"""Finding the edges that a list holds once in each direction."""

from collections import defaultdict, deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from approxpart.graph.adjacency import pair_keys
from approxpart.primitives.arrays import Array, stable_order


def match_opposites(tails: Array, heads: Array, weights: Array | None) -> tuple[Array, Array]:
    """The earlier and the later of as many pairs of opposite arcs as there are.

    Among parallel arcs, equal weights are paired first.
    """
    upward = tails < heads
    if upward.all() or not upward.any():
        return np.empty(0, np.int64), np.empty(0, np.int64)
    keys = pair_keys(tails, heads, int(max(tails.max(), heads.max())) + 1)
    order = stable_order(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    sizes = np.diff(starts, append=len(order))
    rising = np.add.reduceat(upward[order], starts, dtype=np.int64)
    mixed = (rising > 0) & (rising < sizes)

    simple, crowded = starts[mixed & (sizes == 2)], mixed & (sizes > 2)
    pairs = [
        pair
        for start, size in zip(starts[crowded].tolist(), sizes[crowded].tolist())
        for pair in _match_parallel(order[start : start + size], upward, weights)
    ]
    earlier, later = np.sort(np.array(pairs, np.int64).reshape(-1, 2), axis=1).T
    return np.append(order[simple], earlier), np.append(order[simple + 1], later)


def both_ways(tails: Array, heads: Array, arcs: Array, edges: Array) -> tuple[Array, Array, Array]:
    """The rows, tails and heads of the `arcs`, and of two opposite arcs for each of the `edges`."""
    forward = np.append(arcs, edges)
    ends = np.append(tails[forward], heads[edges]), np.append(heads[forward], tails[edges])
    return np.append(forward, edges), *ends


def _match_parallel(arcs: Array, upward: Array, weights: Array | None) -> Iterator[tuple[int, int]]:
    waiting: dict[tuple[bool, Any], deque[int]] = defaultdict(deque)
    values = [1] * len(arcs) if weights is None else weights[arcs].tolist()
    for arc, rises, value in zip(arcs.tolist(), upward[arcs].tolist(), values):
        if partners := waiting.get((not rises, value)):
            yield partners.popleft(), arc
        else:
            waiting[rises, value].append(arc)
    up, down = (
        [arc for (rises, _), left in waiting.items() if rises == side for arc in left]
        for side in (True, False)
    )
    yield from zip(up, down)
