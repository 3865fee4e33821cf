"""Making every part non-empty and, where the rule asks for it, connected."""

import numpy as np

from approxpart.graph.adjacency import Adjacency, list_edges
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel
from approxpart.primitives.union_find import components
from approxpart.rules.constraint import Limits


def part_pieces(graph: Adjacency, labels: Array) -> Array:
    """Labels for the connected pieces of the parts."""
    edges = list_edges(graph)
    inside = labels[edges.tails] == labels[edges.heads]
    return components(edges.size, edges.tails[inside], edges.heads[inside])


def fill_empty_parts(graph: Adjacency, labels: Array, limits: Limits) -> None:
    """Give each empty part a light, loosely attached node from a part that can spare one."""
    counts = np.bincount(labels, minlength=len(limits.high))
    empty = np.flatnonzero(counts == 0).tolist()
    if not empty or not limits.least_nodes:
        return
    over = np.bincount(labels, graph.weight, len(counts)) > limits.high
    too_heavy = graph.weight > limits.high[empty].min()
    for node in np.lexsort((np.diff(graph.first), ~over[labels], too_heavy)).tolist():
        if counts[labels[node]] > 1:
            counts[labels[node]] -= 1
            labels[node] = empty.pop()
            if not empty:
                return


def absorb_strays(graph: Adjacency, labels: Array) -> None:
    """Keep each part's heaviest piece, and let those grow over the other pieces."""
    pieces = part_pieces(graph, labels)
    order = np.argsort(-np.bincount(pieces, graph.weight + 1e-9), kind="stable")
    piece_labels = labels[np.unique(pieces, return_index=True)[1]]
    kept = np.zeros(len(order), bool)
    kept[order[np.unique(piece_labels[order], return_index=True)[1]]] = True
    if not kept.all():
        _spread(graph, labels, kept[pieces])


@kernel
def _spread(graph: Adjacency, labels: Array, settled: Array) -> None:
    queue, count, done = np.empty(len(labels), np.int64), 0, 0
    for node in range(len(labels)):
        if settled[node]:
            queue[count] = node
            count += 1
    while done < count:
        node = queue[done]
        for other in graph.head[graph.first[node] : graph.first[node + 1]]:
            if not settled[other]:
                settled[other], labels[other], queue[count] = True, labels[node], other
                count += 1
        done += 1
