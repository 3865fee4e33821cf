"""Coarsening: contract a graph, level by level, into a small one with the same good cuts."""

from typing import NamedTuple

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.buckets import bucket
from approxpart.primitives.jit import kernel, subroutine
from approxpart.primitives.random import shuffle, uniform

WINDOW = 4096  # nodes are visited in random order within windows, which keeps memory access local
CLUSTER_ROUNDS = 3


class Level(NamedTuple):
    """A graph, and the node of the next coarser graph that each of its nodes becomes."""

    graph: Adjacency
    coarse: Array


class Style(NamedTuple):
    """How to contract: by clusters or by pairs, with how much noise, up to which node weight."""

    clusters: bool
    noise: float
    max_weight: int


def coarsen(
    graph: Adjacency, blocks: Array, style: Style, enough: int, random: Array
) -> tuple[list[Level], Adjacency]:
    """The levels from `graph` down to about `enough` nodes, and the coarsest graph.

    Nodes in different `blocks` are never merged.
    """
    levels = []
    while len(graph.weight) > enough:
        size = len(graph.weight)
        coarse = np.empty(size, np.int32)
        count = size
        if style.clusters:
            typical = int(graph.weight.sum()) // size + 1
            count = _cluster(graph, blocks, min(style.max_weight, 12 * typical), random, coarse)
        if count > 0.9 * size or count < enough // 3:
            count = _match(graph, blocks, style.max_weight, style.noise, random, coarse)
        if count > 0.95 * size:
            break
        levels.append(Level(graph, coarse))
        graph, blocks = contract(graph, coarse, count), lift(blocks, coarse, count)
    return levels, graph


def lift(values: Array, coarse: Array, count: int) -> Array:
    """Per coarse node, the value that its fine nodes share."""
    lifted = np.empty(count, values.dtype)
    lifted[coarse] = values
    return lifted


def lift_all(values: Array, levels: list[Level], coarsest: Adjacency) -> list[Array]:
    """`values` on every level, finest first."""
    lifted = [values]
    for level, graph in zip(levels, [*(level.graph for level in levels[1:]), coarsest]):
        lifted.append(lift(lifted[-1], level.coarse, len(graph.weight)))
    return lifted


def cluster_share(graph: Adjacency) -> float:
    """How often to coarsen by clusters. They contract better than pairs where degrees vary as in a
    social network; elsewhere they only add variety, which a large graph has no time for."""
    degree = graph.first[1:] - graph.first[:-1]
    if len(degree) * float(np.square(degree, dtype=float).sum()) > 1.5 * len(graph.head) ** 2:
        return 0.7
    return 0.15 * min(1.0, 50_000 / len(degree))


def contract(graph: Adjacency, coarse: Array, count: int) -> Adjacency:
    """The graph on `count` nodes in which v has become `coarse[v]`, or is gone if that is -1."""
    first, members = bucket(coarse + 1, count + 1)
    merged = Adjacency(
        np.zeros(count + 1, np.int32),
        np.empty(len(graph.head) + 1, np.int32),
        np.empty(len(graph.head) + 1),
        np.zeros(count, np.int64),
    )
    _merge(graph, coarse, first[1:], members, merged)
    arcs = merged.first[-1]
    return merged._replace(head=merged.head[:arcs].copy(), capacity=merged.capacity[:arcs].copy())


@kernel
def _merge(graph: Adjacency, coarse: Array, first: Array, members: Array, out: Adjacency) -> None:
    place = np.full(len(out.weight), -1, np.int32)  # of the latest arc to each coarse node
    arcs = 0
    for node in range(len(out.weight)):
        start = arcs
        for member in members[first[node] : first[node + 1]]:
            out.weight[node] += graph.weight[member]
            for arc in range(graph.first[member], graph.first[member + 1]):
                other = coarse[graph.head[arc]]
                if other == node or other < 0:
                    continue
                if place[other] >= start:
                    out.capacity[place[other]] += graph.capacity[arc]
                else:
                    place[other], out.head[arcs] = arcs, other
                    out.capacity[arcs] = graph.capacity[arc]
                    arcs += 1
        out.first[node + 1] = arcs


@subroutine
def _visiting_order(order: Array, random: Array) -> None:
    for node in range(len(order)):
        order[node] = node
    for start in range(0, len(order), WINDOW):
        shuffle(random, order, start, min(start + WINDOW, len(order)))


@subroutine
def _renumber(leader: Array, number: Array) -> int:
    """Replace each node's leader by a number from 0 up, in order of first appearance."""
    count = 0
    for node in range(len(leader)):
        number[node] = -1
    for node in range(len(leader)):
        if number[leader[node]] < 0:
            number[leader[node]] = count
            count += 1
        leader[node] = number[leader[node]]
    return count


@kernel
def _match(
    graph: Adjacency, blocks: Array, max_weight: int, noise: float, random: Array, leader: Array
) -> int:
    """Pair each node with the free neighbour of greatest capacity squared over weight."""
    size, weight = len(leader), graph.weight
    order = np.empty(size, np.int32)
    _visiting_order(order, random)
    leader[:] = -1
    pairs = 0
    for node in order:
        if leader[node] >= 0:
            continue
        partner, best = -1, -1.0
        for arc in range(graph.first[node], graph.first[node + 1]):
            other = graph.head[arc]
            free = leader[other] < 0 and blocks[other] == blocks[node]
            if free and weight[node] + weight[other] <= max_weight:
                rating = graph.capacity[arc] ** 2 / (weight[other] + 1.0)
                rating *= 1 + noise * uniform(random)
                if rating > best:
                    partner, best = other, rating
        if partner >= 0:
            leader[node] = leader[partner] = node
            pairs += 1
    waiting = np.full(size + 1, -1, np.int32)  # per hub, and last for nodes with no neighbour
    for node in order:
        if leader[node] >= 0:
            continue
        leader[node] = node
        if 4 * pairs < size:  # stars and isolated nodes: pair those that share a neighbour
            hub, best = size, -1.0
            for arc in range(graph.first[node], graph.first[node + 1]):
                if graph.capacity[arc] > best:
                    hub, best = graph.head[arc], graph.capacity[arc]
            other = waiting[hub]
            waiting[hub] = node
            alike = other >= 0 and blocks[other] == blocks[node]
            if alike and weight[node] + weight[other] <= max_weight:
                leader[node], waiting[hub] = other, -1
    return _renumber(leader, order)


@kernel
def _cluster(graph: Adjacency, blocks: Array, max_weight: int, random: Array, leader: Array) -> int:
    """Label propagation: each node joins the neighbouring cluster that holds it most strongly."""
    size = len(leader)
    order, near = np.empty(size, np.int32), np.empty(size, np.int32)
    pull, cluster_weight = np.full(size, -1.0), graph.weight.copy()
    for own in range(size):
        leader[own] = own
    _visiting_order(order, random)
    for _ in range(CLUSTER_ROUNDS):
        for node in order:
            count = 0
            for arc in range(graph.first[node], graph.first[node + 1]):
                if blocks[graph.head[arc]] == blocks[node]:
                    cluster = leader[graph.head[arc]]
                    if pull[cluster] < 0:
                        pull[cluster], near[count] = 0.0, cluster
                        count += 1
                    pull[cluster] += graph.capacity[arc]
            cluster_weight[leader[node]] -= graph.weight[node]
            best = 0.0
            for cluster in near[:count]:
                strength = pull[cluster] * (1 + 1e-3 * uniform(random))
                if strength > best and cluster_weight[cluster] + graph.weight[node] <= max_weight:
                    leader[node], best = cluster, strength
                pull[cluster] = -1.0
            cluster_weight[leader[node]] += graph.weight[node]
    return _renumber(leader, order)
