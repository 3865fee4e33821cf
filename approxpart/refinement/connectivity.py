"""Making every part non-empty and, where the rule asks for it, connected."""

from typing import Any

import numpy as np

from approxpart.graph.adjacency import Adjacency, list_edges
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel
from approxpart.primitives.union_find import components
from approxpart.refinement.moves import count_nodes
from approxpart.rules.constraint import FREE, Limits


def part_pieces(graph: Adjacency, labels: Array, dummies: Array) -> Array:
    """Labels for the connected pieces of the parts. Each of the `dummies` is a piece of its own."""
    edges = list_edges(graph)
    inside = labels[edges.tails] == labels[edges.heads]
    if len(dummies):
        inside &= ~dummies[edges.tails] & ~dummies[edges.heads]
    return components(edges.size, edges.tails[inside], edges.heads[inside])


def fill_empty_parts(graph: Adjacency, labels: Array, limits: Limits) -> None:
    """Give each empty part a light, loosely attached node from a part that can spare one."""
    counts = count_nodes(limits, labels)
    empty = np.flatnonzero(counts == 0).tolist()
    if not empty or not limits.least_nodes:
        return
    over = np.bincount(labels, graph.weight, len(counts)) > limits.high
    too_heavy = graph.weight > limits.high[empty].min()
    for node in np.lexsort((np.diff(graph.first), ~over[labels], too_heavy)).tolist():
        if counts[labels[node]] > 1 and not (
            len(limits.fixed_part) and limits.fixed_part[node] != FREE
        ):
            counts[labels[node]] -= 1
            labels[node] = empty.pop()
            if not empty:
                return


def absorb_strays(graph: Adjacency, labels: Array, limits: Limits) -> None:
    """Keep each part's fixed or else heaviest piece, and let those grow over the other pieces."""
    pieces, dummies = part_pieces(graph, labels, limits.dummies), np.flatnonzero(limits.dummies)
    claims = np.bincount(pieces, graph.weight + 1e-9)
    claims[pieces[np.flatnonzero(limits.fixed_part != FREE)]], claims[pieces[dummies]] = np.inf, -1
    order = np.argsort(-claims, kind="stable")
    piece_labels = labels[np.unique(pieces, return_index=True)[1]]
    kept = np.zeros(len(order), bool)
    kept[order[np.unique(piece_labels[order], return_index=True)[1]]] = True
    kept[pieces[dummies]] = True
    if not kept.all():
        spread(graph, labels, kept[pieces], dummies)


def spread(graph: Adjacency, labels: Array, settled: Array, idle: Any = ()) -> None:
    """Give each node that is not `settled` the label of the nearest that is, and is not `idle`."""
    sources = settled.copy()
    sources[list(idle)] = False
    _spread(graph, labels, settled.copy(), sources)


@kernel
def _spread(graph: Adjacency, labels: Array, settled: Array, sources: Array) -> None:
    queue, count, done = np.empty(len(labels), np.int64), 0, 0
    for node in range(len(labels)):
        if sources[node]:
            queue[count] = node
            count += 1
    while done < count:
        node = queue[done]
        for other in graph.head[graph.first[node] : graph.first[node + 1]]:
            if not settled[other]:
                settled[other], labels[other], queue[count] = True, labels[node], other
                count += 1
        done += 1
