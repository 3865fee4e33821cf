"""Maximum-adjacency scans, which prove pairs of nodes well connected (Nagamochi and Ibaraki)."""

from typing import NamedTuple

import numpy as np

from approxpart.min_cuts.minor import ROOM, Minor
from approxpart.primitives.arrays import Array
from approxpart.primitives.buckets import bucket
from approxpart.primitives.heap import Heap, new_heap, pop, push
from approxpart.primitives.jit import kernel, uncompiled, wide
from approxpart.primitives.union_find import components


class Scan(NamedTuple):
    order: Array  # the nodes as they were scanned
    boundary: Array  # per place in that order: the cut around the nodes up to there
    proven: Array  # per edge: a lower bound on every cut between its ends


@kernel
def _scan(
    first: Array, head: Array, edge: Array, costs: Array, limit: int, heap: Heap, out: Scan
) -> None:
    """Always take the node most attached to those taken; attachments above `limit` count alike."""
    size, count, cut = len(out.order), 0, limit - limit
    attached, taken = np.zeros_like(out.boundary), np.zeros(size, np.bool_)
    for start in range(size):
        if not taken[start]:
            push(heap, start, cut - cut)
        while heap.size[0]:
            node = pop(heap)
            taken[node], cut = True, cut - attached[node]
            for arc in range(first[node], first[node + 1]):
                other, cost = wide(head[arc]), costs[edge[arc]]
                if not taken[other]:
                    rises = attached[other] < limit
                    attached[other] += cost
                    out.proven[edge[arc]], cut = min(attached[other], limit), cut + cost
                    if rises:
                        push(heap, other, -min(attached[other], limit))
            out.order[count], out.boundary[count] = node, cut
            count += 1


def scan(graph: Minor, costs: Array, limit: int) -> Scan:
    """For Python ints this runs uncompiled. `limit` must be positive."""
    first, arcs = bucket(np.concatenate([graph.tails, graph.heads]), graph.size)
    head, dtype = np.concatenate([graph.heads, graph.tails])[arcs], costs.dtype
    out = Scan(np.zeros(graph.size, np.int64), np.zeros(graph.size, dtype), np.zeros_like(costs))
    function = uncompiled(_scan) if dtype.hasobject else _scan
    limit = limit if dtype.hasobject else min(limit, ROOM)
    function(first, head, arcs % max(1, len(costs)), costs, limit, new_heap(graph.size, dtype), out)
    return out


def well_connected(graph: Minor, costs: Array, limit: int) -> tuple[Array, Array]:
    """Edges that no cut below `limit` holds, and a promising side that the scan passed.

    There is such an edge if every degree reaches `limit`. Costs too large for int64 are first tried
    rounded down, which proves less but nothing false.
    """
    if costs.dtype == object:
        shift = max(0, (limit * max(1, len(costs))).bit_length() - 60)
        rounded = (np.minimum(costs, limit) >> shift).astype(np.int64)
        rounded_limit = -(-limit >> shift)
        rounded[costs >= limit] = rounded_limit
        found, side = well_connected(graph, rounded, rounded_limit)
        if found.any():
            return found, side
    order, boundary, proven = scan(graph, costs, limit)
    side = np.zeros(graph.size, bool)
    side[order[: boundary[:-1].argmin() + 1]] = True
    return (proven >= limit) | (costs >= limit), side


def contract_edges(graph: Minor, chosen: Array) -> Minor:
    return graph.contract(components(graph.size, graph.tails[chosen], graph.heads[chosen]))


def dominant_edges(graph: Minor, costs: Array, degrees: Array) -> Array:
    """A matching of edges that each hold half of an end's degree (Padberg and Rinaldi).

    Moving that end across never raises a cut, so some least cut that is not a single node avoids
    them all.
    """
    chosen = 2 * costs >= np.minimum(degrees[graph.tails], degrees[graph.heads])
    _thin_to_matching(graph.tails, graph.heads, chosen, np.zeros(graph.size, np.bool_))
    return chosen


@kernel
def _thin_to_matching(tails: Array, heads: Array, chosen: Array, matched: Array) -> None:
    for edge in range(len(chosen)):
        chosen[edge] &= not (matched[tails[edge]] or matched[heads[edge]])
        if chosen[edge]:
            matched[tails[edge]] = matched[heads[edge]] = True
