"""Fitting node weights into parts with no regard for edges: a last resort, and a proof."""

import heapq
from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array, offsets
from approxpart.rules.constraint import Limits

MOST_STEPS = 150_000


class Packing(NamedTuple):
    """Labels within the limits, or None; and whether every packing was accounted for."""

    labels: Array | None
    exhaustive: bool


def pack_weights(weight: Array, limits: Limits) -> Packing:
    """Depth-first search, heaviest node first, into the part that is furthest from its limits."""
    order = np.argsort(-weight, kind="stable")
    items, low, high = weight[order].tolist(), limits.low.tolist(), limits.high.tolist()
    later = (sum(items) - offsets(weight[order], np.int64)).tolist()
    loads, counts, chosen = [0] * len(low), [0] * len(low), list[int]()
    untried: list[list[int]] = []
    for _ in range(MOST_STEPS * 8 // (len(low) + 4)):
        depth = len(chosen)
        if len(untried) == depth:
            lacking = sum(max(0, least - load) for least, load in zip(low, loads))
            empty = counts.count(0) * limits.least_nodes
            hopeless = lacking > later[depth] or empty > len(items) - depth
            if depth == len(items) and not hopeless:
                labels = np.empty(len(items), np.int32)
                labels[order] = chosen
                return Packing(labels, False)
            kinds = {  # parts in the same state are interchangeable
                (low[part] - load, high[part] - load, counts[part] == 0): part
                for part, load in enumerate(loads)
                if not hopeless and load + items[depth] <= high[part]
            }
            untried.append([kinds[kind] for kind in sorted(kinds)])
        if untried[-1]:
            chosen.append(untried[-1].pop())
            loads[chosen[-1]] += items[depth]
            counts[chosen[-1]] += 1
        elif not chosen:
            return Packing(None, True)
        else:
            untried.pop()
            loads[chosen[-1]] -= items[depth - 1]
            counts[chosen.pop()] -= 1
    return Packing(None, False)


def group_pieces(pieces: Array, weight: Array, cap: int) -> Array:
    """Labels that merge the two lightest groups of `pieces` for as long as they fit `cap`.

    Any two groups then outweigh the cap, so there are fewer than `2 * total / cap` or just one.
    """
    sums = np.zeros(pieces.max() + 1, np.int64)
    np.add.at(sums, pieces, weight)
    heap, leader = sorted(zip(sums.tolist(), range(len(sums)))), np.arange(len(sums))
    while len(heap) > 1 and heap[0][0] + min(heap[1:3])[0] <= cap:
        (light, one), (heavy, other) = heapq.heappop(heap), heapq.heappop(heap)
        leader[one] = other
        heapq.heappush(heap, (light + heavy, other))
    while (leader != leader[leader]).any():
        leader = leader[leader]
    return np.unique(leader, return_inverse=True)[1].astype(np.int32)[pieces]
