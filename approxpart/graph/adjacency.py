"""Adjacency lists in the form that kernels take."""

from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.primitives.buckets import bucket
from approxpart.primitives.jit import kernel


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
    first, order = bucket(np.concatenate([edges.heads, edges.tails]), edges.size)
    head = np.concatenate([edges.tails, edges.heads])[order]
    return Adjacency(first, head, np.tile(edges.capacities, 2)[order], weight)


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
def _visit_breadth_first(first: Array, head: Array, order: Array) -> None:
    seen = np.zeros(len(order), np.bool_)
    count = done = 0
    for start in range(len(order)):
        if not seen[start]:
            seen[start] = True
            order[count] = start
            count += 1
        while done < count:
            for arc in range(first[order[done]], first[order[done] + 1]):
                if not seen[head[arc]]:
                    seen[head[arc]] = True
                    order[count] = head[arc]
                    count += 1
            done += 1


def breadth_first_order(first: Array, head: Array) -> Array:
    """An order of the nodes in which neighbours lie close together, which caches reward."""
    order = np.empty(len(first) - 1, np.int32)
    _visit_breadth_first(first, head, order)
    return order


def local_order(edges: Edges) -> Array:
    first, arcs = bucket(np.concatenate([edges.heads, edges.tails]), edges.size)
    return breadth_first_order(first, np.concatenate([edges.tails, edges.heads])[arcs])
