"""Solving a few neighbouring parts anew, exactly, where heavy nodes leave no move that fits."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from approxpart.graph.adjacency import Adjacency, arc_tails
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel, subroutine, wide
from approxpart.primitives.union_find import unite
from approxpart.refinement.subgraphs import Subgraphs
from approxpart.rules.constraint import Limits

MOST_NODES = 64  # in a group
GROUP_STEPS = 100_000  # of one search: a few milliseconds
SETUP_STEPS = 8000  # what preparing a search costs
DETOUR = 1.5  # the cut of parts that break their limits may grow by this factor
HEFT = 0.7  # a node of mean weight is as urgent as one with this many edges to earlier nodes
LESS = 1 - 1e-9  # of a cut: less than it, whatever the rounding


class _Partial(NamedTuple):
    """The nodes before some node have their parts."""

    label: Array
    load: Array  # per part
    size: Array  # per part
    connection: Array  # per later node and part: the capacity between them


@subroutine
def _regret(connection: Array, node: int, part: int) -> float:
    """What a node must cut towards earlier ones in `part`, or in its best part if that is -1."""
    everywhere = most = 0.0
    for other in range(connection.shape[1]):
        everywhere, most = everywhere + connection[node, other], max(most, connection[node, other])
    return everywhere - (most if part < 0 else connection[node, part])


@subroutine
def _place(graph: Adjacency, partial: _Partial, node: int, sign: int) -> float:
    """Enter the node in its part, or with `sign` -1 remove it. Return the later nodes' regret."""
    part, change = partial.label[node], 0.0
    partial.load[part] += sign * graph.weight[node]
    partial.size[part] += sign
    for arc in range(graph.first[node], graph.first[node + 1]):
        other = wide(graph.head[arc])
        if other > node:
            change -= _regret(partial.connection, other, -1)
            partial.connection[other, part] += sign * graph.capacity[arc]
            change += _regret(partial.connection, other, -1)
    return change


@subroutine
def _may_join(limits: Limits, partial: _Partial, part: int, weight: int, rest: int) -> bool:
    """`rest` is the weight of the later nodes. Of like empty parts, only the first is used."""
    lacking = 0
    for other in range(len(partial.load)):
        alike = limits.low[other] == limits.low[part] and limits.high[other] == limits.high[part]
        if other < part and alike and partial.size[other] == partial.size[part] == 0:
            return False
        lacking += max(0, limits.low[other] - partial.load[other] - weight * (other == part))
    return partial.load[part] + weight <= limits.high[part] and lacking <= rest


@subroutine
def _is_whole(graph: Adjacency, limits: Limits, partial: _Partial, leader: Array) -> bool:
    """Whether each part has nodes enough and, if that is asked, is in one piece."""
    label, pieces = partial.label, len(leader)
    for size in partial.size:
        if size < limits.least_nodes:
            return False
        pieces -= size > 0
    if not limits.connected:
        return True
    for node in range(len(label)):
        leader[node] = node
    for node in range(len(label)):
        for arc in range(graph.first[node], graph.first[node + 1]):
            other = wide(graph.head[arc])
            if label[node] == label[other]:
                pieces -= unite(leader, node, other)
    return pieces == 0


@kernel
def search_below(graph: Adjacency, limits: Limits, ceiling: float, steps: int, best: Array) -> int:
    """Leave in `best` the cheapest partition that fits and cuts less than `ceiling`, if any.

    Depth-first in node order. The bound is the cut so far plus the least that each later node must
    cut towards earlier ones. The answer is exact unless the `steps` run out. Return
    how many are left.
    """
    size, count = len(best), len(limits.high)
    loads, sizes = np.zeros(count, np.int64), np.zeros(count, np.int64)
    partial = _Partial(np.full(size, -1, np.int32), loads, sizes, np.zeros((size, count)))
    label, bound, leader = partial.label, np.zeros(size + 1), np.empty(size, np.int64)
    rest, node = graph.weight.sum() - np.cumsum(graph.weight), 0
    while node >= 0 and steps > 0:
        if label[node] >= 0:
            _place(graph, partial, node, -1)
        part, least = label[node] + 1, bound[node] - _regret(partial.connection, node, -1)
        while part < count and not (
            least + _regret(partial.connection, node, part) < ceiling
            and _may_join(limits, partial, part, graph.weight[node], rest[node])
        ):
            part += 1
        if part == count:
            label[node], node = -1, node - 1
            continue
        label[node], steps = part, steps - 1
        cost = least + _regret(partial.connection, node, part) + _place(graph, partial, node, 1)
        if cost < ceiling and node < size - 1:
            node += 1
            bound[node] = cost
        elif cost < ceiling and _is_whole(graph, limits, partial, leader):
            ceiling = cost * LESS
            for other in range(size):
                best[other] = label[other]
    return steps


def has_coarse_weights(weight: Array, limits: Limits) -> bool:
    """Whether the nodes differ in weight, and the heaviest exceeds the leeway of some part."""
    spare = sum(limits.high.tolist()) - int(weight.sum())
    return weight.min() < weight.max() > min(spare, int((limits.high - limits.low).min()))


def resolve_neighbours(
    graph: Adjacency, limits: Limits, labels: Array, steps: int, rng: np.random.Generator
) -> None:
    """Improve `labels` in place, until no pair or triple of parts improves or `steps` are used."""
    subgraphs, tried, improved = Subgraphs(graph), set[bytes](), True
    while improved:
        loads, improved = np.zeros(len(limits.high), np.int64), False
        np.add.at(loads, labels, graph.weight)
        broken = (loads < limits.low) | (loads > limits.high)
        for parts in _groups(graph, labels, broken, rng):
            nodes = np.flatnonzero((labels == parts[:, None]).any(axis=0))
            local_limits = limits._replace(low=limits.low[parts], high=limits.high[parts])
            key, steps = nodes.tobytes() + labels[nodes].tobytes(), steps - SETUP_STEPS // 16
            if steps <= 0:
                return
            fits = (
                sum(local_limits.low.tolist())
                <= int(loads[parts].sum())
                <= sum(local_limits.high.tolist())
            )
            if key in tried or len(nodes) > MOST_NODES or not fits:
                continue
            nodes = nodes[_tight_order(subgraphs(nodes), rng)]
            group, old, best = subgraphs(nodes), labels[nodes], np.full(len(nodes), -1, np.int32)
            cut = group.capacity[old[arc_tails(group.first)] != old[group.head]].sum() / 2
            ceiling = cut * DETOUR + group.capacity.max() if broken[parts].any() else cut * LESS
            left = search_below(group, local_limits, ceiling, GROUP_STEPS, best)
            steps -= SETUP_STEPS + GROUP_STEPS - left
            if improved := best[0] >= 0:
                labels[nodes] = parts[best]
            nodes.sort()
            tried.add(nodes.tobytes() + labels[nodes].tobytes())
            if improved:
                break


def _groups(
    graph: Adjacency, labels: Array, broken: Array, rng: np.random.Generator
) -> Iterator[Array]:
    """Pairs of adjacent parts, then connected triples; first those with a `broken` part."""
    beside = np.zeros((len(broken),) * 2, bool)
    beside[labels[arc_tails(graph.first)], labels[graph.head]] = True
    pairs = rng.permutation(np.argwhere(np.triu(beside, 1)))
    pairs = pairs[np.argsort(~broken[pairs].any(axis=1), kind="stable")]
    yield from pairs
    for pair in pairs:
        for third in rng.permutation(np.flatnonzero(beside[pair].any(axis=0))):
            if third not in pair:
                yield np.append(pair, third)


def _tight_order(graph: Adjacency, rng: np.random.Generator) -> Array:
    """Each next node is heavy or well tied to the earlier ones, so that the search prunes early."""
    size = len(graph.weight)
    ties = np.zeros((size, size))
    ties[arc_tails(graph.first), graph.head] = graph.capacity
    ties /= ties.max() or 1.0
    score = HEFT * graph.weight / (graph.weight.mean() or 1.0) + 0.1 * rng.random(size)
    order = np.empty(size, np.int64)
    for place in range(size):
        order[place] = node = score.argmax()
        score += ties[node]
        score[node] = -np.inf
    return order
