"""Adjacency lists in the form that kernels take."""

from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array, for_kernels
from approxpart.primitives.jit import index, inline, kernel
from approxpart.primitives.prefetch import AHEAD, prefetch


class Adjacency(NamedTuple):
    """An undirected graph: node v has the arcs `first[v]` to `first[v + 1] - 1`."""

    first: Array  # int32
    head: Array  # int32, per arc
    capacity: Array  # float64, per arc
    weight: Array  # int64, per node


class Edges(NamedTuple):
    """A simple graph on `size` nodes as a list of edges."""

    size: int
    tails: Array  # int32
    heads: Array  # int32
    capacities: Array  # float64


def build_adjacency(edges: Edges, weight: Array) -> Adjacency:
    """Both directions of every edge, listed by node."""
    arcs, first = 2 * len(edges.tails), np.zeros(edges.size + 2, np.int32)
    graph = Adjacency(first[:-1], np.empty(arcs, np.int32), np.empty(arcs), weight)
    tails, heads = for_kernels(edges.tails), for_kernels(edges.heads)
    capacities = for_kernels(edges.capacities, np.float64)
    _list_arcs(tails, heads, capacities, first, graph.head, graph.capacity)
    return graph


@kernel
def _list_arcs(
    tails: Array, heads: Array, capacities: Array, first: Array, head: Array, capacity: Array
) -> None:
    """`first` has a spare entry, so that `first[v + 1]` can serve as the cursor of node v."""
    for edge in range(len(tails)):
        first[index(tails[edge] + 2)] += 1
        first[index(heads[edge] + 2)] += 1
    for node in range(1, len(first)):
        first[node] += first[node - 1]
    for owners, others in ((heads, tails), (tails, heads)):
        for edge in range(len(tails)):
            coming = first[index(owners[min(edge + AHEAD, len(tails) - 1)] + 1)]
            prefetch(head, coming)
            prefetch(capacity, coming)
            cursor = index(owners[edge] + 1)
            head[index(first[cursor])] = others[edge]
            capacity[index(first[cursor])] = capacities[edge]
            first[cursor] += 1


@inline
def prefetch_arcs(graph: Adjacency, node: int) -> None:
    """For a node that a loop in no regular order will soon visit."""
    arc = graph.first[index(node)]
    prefetch(graph.head, arc)
    prefetch(graph.capacity, arc)
    prefetch(graph.capacity, arc + 7)


def pair_keys(tails: Array, heads: Array, size: int) -> Array:
    """A number for each edge, shared by the edges that join the same two of `size` nodes."""
    return np.minimum(tails, heads).astype(np.int64) * size + np.maximum(tails, heads)


def arc_tails(first: Array) -> Array:
    """The node that each arc leaves."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))


def list_edges(graph: Adjacency) -> Edges:
    """Each edge of `graph` once."""
    tails = arc_tails(graph.first)
    once = tails < graph.head
    return Edges(len(graph.weight), tails[once], graph.head[once], graph.capacity[once])


@kernel
def _visit_breadth_first(graph: Adjacency, order: Array, place: Array, out: Adjacency) -> None:
    """It also writes the renumbered graph to `out`, if that has room for arcs."""
    count = done = arcs = 0
    for start in range(len(place)):
        if place[start] < 0:
            place[start], order[count] = count, start
            count += 1
        while done < count:
            prefetch(graph.first, order[min(done + AHEAD, count - 1)])
            prefetch_arcs(graph, order[min(done + AHEAD // 2, count - 1)])
            node = index(order[done])
            for arc in range(index(graph.first[node]), index(graph.first[index(node + 1)])):
                other = order[index(count)] = index(graph.head[arc])
                is_new = place[other] < 0
                number = place[other] = count if is_new else place[other]
                count += is_new
                if len(out.head):
                    out.head[index(arcs)], out.capacity[index(arcs)] = number, graph.capacity[arc]
                    arcs += 1
            done += 1
            out.first[done] = arcs


def _breadth_first(graph: Adjacency, arcs: int) -> tuple[Array, Array, Adjacency]:
    size = len(graph.first) - 1
    order, place = np.empty(size + 1, np.int32), np.full(size, -1, np.int32)
    first = np.zeros(size + 1, np.int32)
    out = Adjacency(first, np.empty(arcs, np.int32), np.empty(arcs), graph.weight)
    _visit_breadth_first(graph, order, place, out)
    return order[:size], place, out


def breadth_first_order(graph: Adjacency) -> Array:
    """An order of the nodes in which neighbours lie close together, which caches reward."""
    return _breadth_first(graph, 0)[0]


def in_breadth_first_order(graph: Adjacency) -> tuple[Array, Array, Adjacency]:
    """That order, each node's place in it, and the graph with the places as its nodes."""
    order, place, out = _breadth_first(graph, len(graph.head))
    return order, place, out._replace(weight=graph.weight.take(order))


def local_order(edges: Edges) -> Array:
    return breadth_first_order(build_adjacency(edges, np.zeros(0, np.int64)))
