"""Coarsening: contract a graph, level by level, into a small one with the same good cuts."""

from typing import NamedTuple

import numpy as np

from approxpart.graph.adjacency import Adjacency, prefetch_arcs
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import index, inline, kernel, subroutine, wide
from approxpart.primitives.prefetch import AHEAD
from approxpart.primitives.random import shuffle, uniform
from approxpart.rules.constraint import FREE

WINDOW = 256  # nodes are visited in random order within windows, which keeps memory access local
GROWTH = 8  # nodes in a cluster, at most, where degrees are alike
PAIRS = 0.3  # the share of varied cycles that contract pairs there
ROUNDS, SOCIAL_ROUNDS = (1, 3), (3, 6)  # of label propagation: for a first try, and at most


class Style(NamedTuple):
    """How to contract: by pairs with some `noise`, or if `growth` is not 0 by clusters."""

    max_weight: int
    noise: float = 0.3
    growth: int = 0  # a cluster weighs at most this many nodes of mean weight
    damped: bool = False  # whether a heavy cluster attracts less
    rounds: int = SOCIAL_ROUNDS[1]


def draw_style(social: bool, max_weight: int, rng: np.random.Generator, varied: bool) -> Style:
    """Damped clusters end at a graph's thin places, which pairs cross as readily as any other edge.
    Pairs add variety, for which a first try has no time."""
    noise, draw = float(rng.choice([0.01, 0.3, 1.0])), rng.random()
    if varied and draw < (0.2 if social else PAIRS):
        return Style(max_weight, noise)
    if social:
        growth, damped = int(20 * 10 ** rng.random()), bool(rng.random() < 0.6)
        return Style(max_weight, noise, growth, damped, SOCIAL_ROUNDS[varied])
    return Style(max_weight, noise, GROWTH, True, ROUNDS[varied and rng.random() < 0.5])


def coarsen(
    style: Style, enough: int, random: Array, graph: Adjacency, blocks: Array
) -> tuple[Adjacency, Array] | None:
    """A smaller graph and the node that each has become, or None at about `enough` nodes.

    Nodes in different `blocks` are never merged.
    """
    size = count = len(graph.weight)
    if size <= enough:
        return None
    coarse = np.empty(size, np.int32)
    if style.growth:
        heaviest = min(style.max_weight, style.growth * (int(graph.weight.sum()) // size + 1))
        count = _cluster(graph, blocks, style._replace(max_weight=heaviest), random, coarse)
    if count > 0.9 * size or count < enough // 3:
        count = match(graph, blocks, style.max_weight, style.noise, random, coarse)
    return None if count > 0.95 * size else (contract(graph, coarse, count), coarse)


def lift(values: Array, coarse: Array, count: int) -> Array:
    """Per coarse node, the value that its fine nodes share."""
    lifted = np.empty(count, values.dtype)
    lifted[coarse] = values
    return lifted


def is_social(graph: Adjacency, fixed_part: Array) -> bool:
    """Whether the degrees vary as in a social network. A fixed node may stand for many."""
    degree = np.diff(graph.first).astype(float)
    degree = degree[fixed_part == FREE] if len(fixed_part) else degree
    return bool(len(degree) * np.square(degree).sum() > 1.5 * degree.sum() ** 2)


def contract(graph: Adjacency, coarse: Array, count: int) -> Adjacency:
    """The graph on `count` nodes in which v has become `coarse[v]`."""
    first, weight = np.zeros(count + 1, np.int32), np.zeros(count, np.int64)
    head, capacity = np.empty(len(graph.head) + 1, np.int32), np.empty(len(graph.head) + 1)
    _merge(graph, coarse, Adjacency(first, head, capacity, weight))
    head.resize(first[-1], refcheck=False)
    capacity.resize(first[-1], refcheck=False)
    return Adjacency(first, head, capacity, weight)


@kernel
def contracted(graph: Adjacency, coarse: Array, count: int) -> Adjacency:
    """`contract` for other kernels."""
    first, weight = np.zeros(count + 1, np.int32), np.zeros(count, np.int64)
    head, capacity = np.empty(len(graph.head) + 1, np.int32), np.empty(len(graph.head) + 1)
    _merge(graph, coarse, Adjacency(first, head, capacity, weight))
    return Adjacency(first, head[: first[-1]], capacity[: first[-1]], weight)


@kernel
def _merge(graph: Adjacency, coarse: Array, out: Adjacency) -> None:
    """Without branches: an arc inside a coarse node goes to the spare last entry."""
    count, spare = len(out.weight), np.uint32(len(out.head) - 1)
    ends, members = np.zeros(count + 1, np.int32), np.empty(len(coarse), np.int32)
    for node in coarse:
        ends[index(node + 1)] += 1
    for node in range(count):
        ends[node + 1] += ends[node]
    for fine, node in enumerate(coarse):
        members[index(ends[index(node)])] = fine
        ends[index(node)] += 1
    place, arcs, done = np.zeros(count, np.uint32), np.uint32(0), 0  # one past the arc to each
    for node in range(count):
        start, place[node] = arcs, spare + np.uint32(1)
        while done < ends[node]:
            prefetch_arcs(graph, members[min(done + AHEAD, len(members) - 1)])
            member, done = index(members[done]), done + 1
            out.weight[node] += graph.weight[member]
            for arc in range(index(graph.first[member]), index(graph.first[index(member + 1)])):
                other = np.uint32(coarse[np.uint32(graph.head[arc])])
                known = place[other]
                is_new = known <= start
                slot = arcs if is_new else np.uint32(known - np.uint32(1))
                out.head[arcs], out.capacity[arcs] = other, 0.0
                out.capacity[slot] += graph.capacity[arc]
                place[other], arcs = slot + np.uint32(1), np.uint32(arcs + np.uint32(is_new))
        out.first[node + 1], place[node] = arcs, 0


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
def match(
    graph: Adjacency, blocks: Array, max_weight: int, noise: float, random: Array, leader: Array
) -> int:
    """Pair each node with the free neighbour of greatest capacity squared over weight."""
    size, weight = len(leader), graph.weight
    order = np.empty(size, np.int32)
    _visiting_order(order, random)
    leader[:] = -1
    pairs = 0
    for place, node in enumerate(order):
        prefetch_arcs(graph, order[min(place + AHEAD, size - 1)])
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


@inline
def _ranked(strength: float, bits: np.uint64, cluster: int) -> int:
    """The leading bits of `strength`, then random ones for ties, and in the low half `cluster`.

    The greatest of such keys is found without a branch, which the processor could not predict.
    """
    leading = wide(np.float64(strength + 1e-300).view(np.int64)) >> 42
    return (leading << 42) | (wide(bits >> np.uint64(54)) << 32) | wide(cluster)


@kernel
def _cluster(graph: Adjacency, blocks: Array, style: Style, random: Array, leader: Array) -> int:
    """Label propagation: each node joins the neighbouring cluster that holds it most strongly.

    If many are left alone, those that wanted the same full cluster, or none, join each other.
    """
    size, heaviest = len(leader), style.max_weight
    order = np.empty(size, np.int32)
    connection, cluster_weight = np.zeros(size), graph.weight.copy()
    wanted, is_stale = np.full(size, size, np.int32), np.ones(size, np.bool_)
    for single in range(size):
        leader[single] = single
    _visiting_order(order, random)
    bits = random[0] | np.uint64(1)
    for round_ in range(style.rounds):
        for place in range(size):
            prefetch_arcs(graph, order[min(place + AHEAD, size - 1)])
            node = index(order[place])
            if not is_stale[node]:
                continue
            before, weight = index(leader[node]), graph.weight[node]
            arcs = range(index(graph.first[node]), index(graph.first[index(node + 1)]))
            for arc in arcs:
                connection[index(leader[index(graph.head[arc])])] += graph.capacity[arc]
            cluster_weight[before] -= weight
            best, most, block = wide(before), size, blocks[node]
            for arc in arcs:  # only the first arc to a cluster still finds its connection
                cluster = index(leader[index(graph.head[arc])])
                bits *= np.uint64(0xD1342543DE82EF95)
                joined = cluster_weight[cluster] + weight
                strength = connection[cluster] ** 2 / (style.damped * joined + 1.0)
                key = _ranked(strength, bits, cluster) & -wide(blocks[cluster] == block)
                most, best = max(most, key), max(best, key & -wide(joined <= heaviest))
                connection[cluster] = 0.0
            chosen, favourite = index(best & 0xFFFFFFFF), index(most & 0xFFFFFFFF)
            leader[node], wanted[node], is_stale[node] = chosen, favourite, False
            cluster_weight[chosen] += weight
            if style.rounds == 1:  # a node that has been joined would seldom leave
                is_stale[chosen] = False
            elif chosen != before and round_ + 1 < style.rounds:
                for arc in arcs:
                    is_stale[index(graph.head[arc])] = True
    _gather_loners(graph, blocks, heaviest, wanted, cluster_weight, leader)
    return _renumber(leader, order)


@kernel
def _gather_loners(
    graph: Adjacency, blocks: Array, max_weight: int, wanted: Array, weights: Array, leader: Array
) -> None:
    size = len(leader)
    members, host, clusters = np.zeros(size, np.int32), np.full(size + 1, -1, np.int32), 0
    for cluster in leader:
        clusters += members[cluster] == 0
        members[cluster] += 1
    for node in range(size):
        if members[leader[node]] == 1 and 2 * clusters > size:
            other, host[wanted[node]] = host[wanted[node]], node
            fits = other >= 0 and weights[leader[other]] + graph.weight[node] <= max_weight
            if fits and blocks[other] == blocks[node]:
                leader[node], clusters = leader[other], clusters - 1
                weights[leader[other]] += graph.weight[node]
