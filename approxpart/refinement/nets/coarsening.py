"""Coarsening a hypergraph: nodes that share small nets merge, and so do nets that become equal."""

from typing import NamedTuple

import numpy as np

from approxpart.graph.nets import Incidence
from approxpart.primitives.arrays import Array, compact
from approxpart.primitives.jit import index, kernel, subroutine, view, wide
from approxpart.primitives.random import below, shuffle, uniform
from approxpart.refinement.coarsening import WINDOW, lift

RATED_PINS = 24  # of a larger net, only so many in a row are looked at
HUGE_NET = 1000  # pins; such a net says nothing about which nodes belong together
SHRINK = (0.55, 0.3)  # the least share of its nodes that a level keeps, and that a vast one does
VAST = 200_000  # nodes, or five times as many pins
CLOSE = 0.3  # of a node's best rating
COMMUNITY_ROUNDS = 3  # on each level


class Style(NamedTuple):
    max_weight: int  # of a cluster
    enough: int  # nodes, at which coarsening ends
    damping: float  # the power of its weight by which a cluster's rating is divided


class Coarsener:
    """Contracts one level at each call, and never merges nodes of different `blocks`.

    Unless `resolution` is 0, it also keeps to communities for as long as that shrinks the
    hypergraph. On a vast one it first takes long strides without them, as both would cost most of
    the time.
    """

    def __init__(self, style: Style, resolution: float, random: Array) -> None:
        self._style, self._resolution, self._random = style, resolution, random
        self._communities: Array | None = None

    def __call__(self, graph: Incidence, blocks: Array) -> tuple[Incidence, Array] | None:
        if len(graph.weight) <= self._style.enough:
            return None
        if self._resolution and len(graph.weight) <= VAST:
            self._communities = communities(graph, self._resolution, self._random)
            self._resolution = 0
        if self._communities is not None:
            if found := self._contract(graph, np.where(blocks < 0, blocks, self._communities)):
                self._communities = lift(self._communities, found[1], len(found[0].weight))
                return found
            self._communities = None
        return self._contract(graph, blocks)

    def _contract(self, graph: Incidence, blocks: Array) -> tuple[Incidence, Array] | None:
        size, (heaviest, enough, damping) = len(graph.weight), self._style
        fewest = max(enough, int(SHRINK[len(graph.pins) > 5 * VAST] * size))
        leaders, style = np.arange(size, dtype=np.int32), Style(heaviest, fewest, damping)
        if _cluster(graph, blocks, style, self._random, leaders) > 0.95 * size:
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
        if len(pins) > HUGE_NET:
            continue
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
def _cluster(graph: Incidence, blocks: Array, style: Style, random: Array, leaders: Array) -> int:
    """Each node that is still alone joins the best cluster around it. Return the clusters' number.

    Where its best one is full and no other comes close, it joins a node that was turned away there
    too. Nodes in no net all count as turned away by the same.
    """
    size = count = len(leaders)
    order, weight, alone = np.arange(size), graph.weight.copy(), np.ones(size, np.bool_)
    score, near, turned_away = np.zeros(size), np.empty(size + 1, np.uint32), np.full(size + 1, -1)
    mean, (heaviest, fewest, _) = graph.weight.sum() / size + 1e-9, style
    appeal = (weight + mean / 4) ** -style.damping
    _shuffle_locally(random, order)
    for node in order:
        if count <= fewest:
            break
        if not alone[node] or blocks[node] < 0:
            continue
        target, best, favourite, highest = -1, 0.0, size, 0.0
        for other in near[: _rate(graph, wide(node), leaders, random, score, near)]:
            rating, score[other] = score[other] * appeal[other], 0.0
            if rating > 0.98 * best and blocks[other] == blocks[node]:
                rating *= 1 + 0.01 * (alone[other] + uniform(random))
                if rating > highest:
                    favourite, highest = wide(other), rating
                if rating > best and weight[other] + weight[node] <= heaviest:
                    target, best = wide(other), rating
        if target < 0 or best < CLOSE * highest:
            target, turned_away[favourite] = turned_away[favourite], node
            if target < 0 or leaders[target] != target or blocks[target] != blocks[node]:
                continue
            if weight[target] + weight[node] > heaviest:
                continue
            turned_away[favourite] = -1
        leaders[node], alone[node], alone[target] = target, False, False
        weight[target] += weight[node]
        appeal[target] = (weight[target] + mean / 4) ** -style.damping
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
            rated, target = (
                _rate(graph, wide(node), labels, random, score, near),
                wide(labels[node]),
            )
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
