"""Coarsening a hypergraph: nodes that share small nets merge, and so do nets that become equal."""

from typing import NamedTuple

import numpy as np

from approxpart.graph.nets import Incidence
from approxpart.primitives.arrays import Array, compact
from approxpart.primitives.jit import index, kernel, subroutine, view, wide
from approxpart.primitives.random import below, shuffle, uniform
from approxpart.refinement.coarsening import WINDOW

RATED_PINS = 24  # of a larger net, only so many in a row are looked at
COMMUNITY_ROUNDS = 3  # on each level


class Style(NamedTuple):
    max_weight: int  # of a cluster
    enough: int  # nodes, at which coarsening ends
    shrink: float  # a level has at least this share of the last one's nodes
    damping: float  # the power of its weight by which a cluster's rating is divided


def coarsen(
    style: Style, random: Array, graph: Incidence, blocks: Array
) -> tuple[Incidence, Array] | None:
    """A smaller hypergraph and the node that each has become. Different `blocks` stay apart."""
    size = len(graph.weight)
    if size <= style.enough:
        return None
    leaders, fewest = np.arange(size, dtype=np.int32), max(style.enough, int(style.shrink * size))
    if (
        _cluster(graph, blocks, style.max_weight, fewest, style.damping, random, leaders)
        > 0.97 * size
    ):
        return None
    coarse = compact(leaders)
    return contract(graph, coarse), coarse


def communities(graph: Incidence, resolution: float, random: Array) -> Array:
    """A label per node, by the Louvain method for the modularity of the nets' cliques."""
    volume = np.bincount(graph.pins, np.repeat(graph.cost, np.diff(graph.first)), len(graph.weight))
    labels, scale = np.arange(len(volume), dtype=np.int32), resolution / (volume.sum() or 1)
    while True:
        found = np.arange(len(volume), dtype=np.int32)
        _join_communities(graph, volume.astype(np.float64), scale, random, found)
        found = compact(found)
        labels = found[labels]
        if found.max() + 1 > 0.7 * len(volume):
            return np.where(np.bincount(found, volume)[labels] > 0, labels + 1, 0).astype(np.int32)
        graph, volume = contract(graph, found), np.bincount(found, volume)


def contract(graph: Incidence, coarse: Array, whole_nets: bool = False) -> Incidence:
    """The hypergraph in which v has become `coarse[v]`, or is gone if that is -1.

    With `whole_nets`, the nets of such a node go with it.
    """
    count = int(coarse.max()) + 1
    first, pins, start = (
        np.zeros(n, np.uint32) for n in (len(graph.first), len(graph.pins), count + 1)
    )
    cost, weight = np.empty(len(graph.cost)), np.zeros(count, np.int64)
    nets = _merge(graph, coarse, whole_nets, first, pins, cost, weight)
    for array, length in ((pins, first[nets]), (first, nets + 1), (cost, nets)):
        array.resize(length, refcheck=False)
    made = Incidence(first, pins, start, np.empty(len(pins), np.uint32), cost, weight, graph.km1)
    _list_nets(made)
    return made


@view
def nets_at(graph: Incidence, node: int) -> Array:
    return graph.nets[graph.start[node] : graph.start[index(node + 1)]]


@view
def pins_of(graph: Incidence, net: int) -> Array:
    return graph.pins[graph.first[net] : graph.first[index(net + 1)]]


@subroutine
def _rate(
    graph: Incidence, node: int, labels: Array, random: Array, score: Array, near: Array
) -> int:
    """Add up the nets that `node` shares with each label, each over its other pins. List the labels
    in `near`, and return their number."""
    count = 0
    for net in nets_at(graph, node):
        pins = pins_of(graph, net)
        share = graph.cost[net] / (len(pins) - 1) + 1e-300
        if len(pins) > RATED_PINS:
            start = below(random, len(pins) - RATED_PINS + 1)
            pins = pins[start : start + RATED_PINS]
        for other in pins:
            if other != node:
                label = near[index(count)] = index(labels[other])
                count += score[label] == 0
                score[label] += share
    return count


@subroutine
def _shuffle_locally(random: Array, order: Array) -> None:
    window = max(WINDOW, len(order) // 16)
    for start in range(0, len(order), window):
        shuffle(random, order, start, min(len(order), start + window))


@kernel
def _cluster(
    graph: Incidence,
    blocks: Array,
    heaviest: int,
    fewest: int,
    damping: float,
    random: Array,
    leaders: Array,
) -> int:
    """Each node that is still alone joins the best cluster around it. Return the clusters' number."""
    size = count = len(leaders)
    order, weight, alone = np.arange(size), graph.weight.copy(), np.ones(size, np.bool_)
    score, near, lonely = np.zeros(size), np.empty(size + 1, np.uint32), -1
    mean = graph.weight.sum() / size + 1e-9
    appeal = (weight + mean / 4) ** -damping
    _shuffle_locally(random, order)
    for node in order:
        if count <= fewest:
            break
        if not alone[node] or blocks[node] < 0:
            continue
        target, best = -1, 0.0
        rated = _rate(graph, node, leaders, random, score, near)
        for other in near[:rated]:
            rating, score[other] = score[other] * appeal[other], 0.0
            if rating > 0.98 * best and blocks[other] == blocks[node]:
                rating *= 1 + 0.01 * (alone[other] + uniform(random))
                if rating > best and weight[other] + weight[node] <= heaviest:
                    target, best = wide(other), rating
        if not rated:  # nodes in no net merge with each other
            fits = lonely >= 0 and weight[lonely] + weight[node] <= heaviest // 4
            target = lonely if fits and blocks[lonely] == blocks[node] else -1
            lonely = node if target < 0 else -1
        if target >= 0:
            leaders[node], alone[node], alone[target] = target, False, False
            weight[target] += weight[node]
            appeal[target] = (weight[target] + mean / 4) ** -damping
            count -= 1
    return count


@kernel
def _join_communities(
    graph: Incidence, volume: Array, scale: float, random: Array, labels: Array
) -> None:
    size = len(labels)
    order, totals = np.arange(size), volume.copy()
    score, near = np.zeros(size), np.empty(size + 1, np.uint32)
    _shuffle_locally(random, order)
    for _ in range(COMMUNITY_ROUNDS):
        moved = 0
        for node in order:
            rated, target = _rate(graph, node, labels, random, score, near), wide(labels[node])
            totals[target] -= volume[node]
            best = score[target] - scale * volume[node] * totals[target]
            for other in near[:rated]:
                gain, score[other] = score[other] - scale * volume[node] * totals[other], 0.0
                if gain > best:
                    target, best = wide(other), gain
            moved += target != labels[node]
            labels[node] = target
            totals[target] += volume[node]
        if moved < size // 20:
            break


@kernel
def _merge(
    graph: Incidence,
    coarse: Array,
    whole_nets: bool,
    first: Array,
    pins: Array,
    cost: Array,
    weight: Array,
) -> int:
    """Fill in the last four, and return the number of nets. A hash table finds the equal ones."""
    for node, merged in enumerate(coarse):
        if merged >= 0:
            weight[merged] += graph.weight[node]
    bits = int(np.log2(len(cost) + 1)) + 2
    table, latest, count = np.full(1 << bits, -1, np.int32), np.full(len(weight), -1, np.int32), 0
    for net in range(len(graph.cost)):
        end, checksum, is_whole = wide(first[count]), np.uint64(0), True
        for node in pins_of(graph, net):
            merged = coarse[node]
            if merged < 0:
                is_whole = False
            elif latest[index(merged)] != net:
                latest[index(merged)], pins[end], end = net, merged, end + 1
                mixed = np.uint64(merged + 1) * np.uint64(0x9E3779B97F4A7C15)
                checksum += (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
        if end - first[count] < 2 or (whole_nets and not is_whole):
            continue
        slot = wide(checksum >> np.uint64(64 - bits))
        while table[slot] >= 0:
            others = pins[first[table[slot]] : first[table[slot] + 1]]
            is_equal = len(others) == end - first[count]
            for other in others:
                if not (is_equal := is_equal and latest[other] == net):
                    break
            if is_equal:
                break
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot], first[count + 1], cost[count] = count, end, 0.0
            count += 1
        cost[table[slot]] += graph.cost[net]
    return count


@kernel
def _list_nets(graph: Incidence) -> None:
    start = graph.start
    for node in graph.pins:
        start[node] += 1
    for node in range(1, len(start)):
        start[node] += start[node - 1]
    for net in range(len(graph.cost) - 1, -1, -1):
        for node in pins_of(graph, net):
            start[node] -= 1
            graph.nets[start[node]] = net
