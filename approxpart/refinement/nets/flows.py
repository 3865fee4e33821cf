"""Flows between two parts of a hypergraph, in Lawler's network of a band around their cut.

A net becomes an arc from an entry to an exit. Its pins have arcs to the entry and from the exit, so
a least cut in the network is a least cut of nets. `refinement.flows` then makes that cut balanced.
"""

import numpy as np

from approxpart.primitives.arrays import Array, groups
from approxpart.primitives.jit import kernel, subroutine, wide
from approxpart.primitives.max_flow import Flow
from approxpart.refinement.flows import cut_band
from approxpart.refinement.nets.coarsening import nets_at, pins_of
from approxpart.refinement.nets.counts import LARGE_NET
from approxpart.refinement.nets.moves import Mover, calm, loss_of, make_move
from approxpart.refinement.two_way import Window
from approxpart.run import Run

MOST_PINS = 200_000  # in a band
MOST_PARTS = 6  # a net that touches more starts no band
LEAST_NETS = 3  # between two parts, for a flow to be tried


def refine_by_flows(mover: Mover, share: float, rng: np.random.Generator, run: Run) -> None:
    """Cut each pair of neighbouring parts anew. A band takes up to `share` of either's weight."""
    graph, counts, count = mover.graph, mover.counts, len(mover.limits.high)
    spread, keys, nets = counts.spread, [], []
    for later in range(1, min(count, MOST_PARTS if graph.km1 else 2)):
        cut = np.flatnonzero((spread > later) & (spread <= (MOST_PARTS if graph.km1 else 2)))
        for earlier in range(later):
            ends = counts.tally[graph.first[cut] + np.array([[earlier], [later]]), 0]
            keys.append(ends.min(axis=0).astype(np.int64) * count + ends.max(axis=0))
            nets.append(cut)
    pairs, pair = np.unique(np.concatenate(keys), return_inverse=True)
    between, cut = groups(pair, len(pairs)), np.concatenate(nets)
    places = np.full(len(graph.weight), -1, np.int32), np.zeros(len(graph.cost), np.bool_)
    for number in rng.permutation(len(pairs)).tolist():
        if run.expired():
            break
        if count == 2 or len(between[number]) >= LEAST_NETS:
            one, other = divmod(int(pairs[number]), count)
            _cut_anew(mover, (one, other), rng.permutation(cut[between[number]]), share, *places)


@subroutine
def _grow(
    mover: Mover, part: int, seeds: Array, share: float, place: Array, nodes: Array, start: int
) -> int:
    """Add nodes of `part` to `nodes[:start]`, breadth first from the nets `seeds`. Return the
    end."""
    graph, label = mover.graph, mover.parts.label
    room, most = int(share * mover.parts.weight[part]), start + mover.parts.size[part] - 1
    end, done, pins, nets = start, start, 0, seeds
    while room > 0 and 2 * pins < MOST_PINS:
        for net in nets:
            members = pins_of(graph, net)
            for node in members[: len(members) * (len(members) <= LARGE_NET)]:
                is_free = place[node] < 0 and mover.counts.margin[node] < np.inf
                if label[node] == part and is_free and graph.weight[node] <= room and end < most:
                    place[node], nodes[end], end = 0, node, end + 1
                    room, pins = room - graph.weight[node], pins + len(nets_at(graph, node))
        if done == end:
            break
        nets, done = nets_at(graph, nodes[done]), done + 1
    return end


@subroutine
def _add_arc(arcs: Array, count: int, tail: int, head: int, net: int, is_edge: bool) -> int:
    arcs[count, 0], arcs[count, 1], arcs[count, 2], arcs[count, 3] = tail, head, net, is_edge
    return count + 1


@subroutine
def _wire_net(
    mover: Mover, pair: tuple[int, int], net: int, place: Array, at: tuple[int, int], arcs: Array
) -> tuple[int, int, float]:
    """Add a net at the next network node and arc, which are `at`. Return the next ones after it,
    and what it adds to the present cut."""
    (size, count), label, cost = at, mover.parts.label, mover.graph.cost[net]
    inside, sides, beyond, one, other = 0, 0, 0, -1, -1  # the two sets of parts are bit masks
    for node in pins_of(mover.graph, net):
        side = (label[node] == pair[0]) + 2 * (label[node] == pair[1])
        if not (side or mover.graph.km1):
            return size, count, 0.0
        sides |= side
        if place[node] < 0:
            beyond |= side
        else:
            inside, one, other = inside + 1, wide(place[node]), one
    if beyond == 3 or (inside == 1 and not beyond):
        return size, count, 0.0
    if inside == 2 and not beyond:
        return size, _add_arc(arcs, count, one, other, net, True), cost * (sides == 3)
    if inside == 1 and beyond == 1:
        return size, _add_arc(arcs, count, wide(0), one, net, False), cost * (sides == 3)
    if inside == 1:
        return size, _add_arc(arcs, count, one, wide(1), net, False), cost * (sides == 3)
    entry, exit_ = (0, size) if beyond == 1 else (size, 1) if beyond == 2 else (size, size + 1)
    count = _add_arc(arcs, count, entry, exit_, net, False)
    for node in pins_of(mover.graph, net):
        if place[node] >= 0 and beyond != 1:
            count = _add_arc(arcs, count, wide(place[node]), entry, net, False)
        if place[node] >= 0 and beyond != 2:
            count = _add_arc(arcs, count, exit_, wide(place[node]), net, False)
    return max(entry, exit_) + 1, count, cost * (sides == 3)


@kernel
def _cut_anew(
    mover: Mover, pair: tuple[int, int], seeds: Array, share: float, place: Array, is_wired: Array
) -> None:
    graph, limits, parts = mover.graph, mover.limits, mover.parts
    nodes = np.empty(parts.size[pair[0]] + parts.size[pair[1]], np.int32)
    middle = _grow(mover, pair[0], seeds.astype(np.uint32), share, place, nodes, wide(0))
    nodes = nodes[: _grow(mover, pair[1], seeds.astype(np.uint32), share, place, nodes, middle)]
    nodes[:middle] = nodes[:middle][::-1].copy()  # from deep in one part to deep in the other
    pins = 0
    for number, node in enumerate(nodes):
        place[node], pins = 2 + number, pins + len(nets_at(graph, node))
    # Network nodes 0 and 1 stand for the rest of the two parts, and become supplies and demands.
    arcs, balance = np.empty((3 * pins, 4), np.int32), np.zeros(2 + len(nodes) + pins)
    size, count, present = 2 + len(nodes), 0, 0.0
    for node in nodes:
        for net in nets_at(graph, node):
            if not is_wired[net]:
                size, count, cost = _wire_net(mover, pair, wide(net), place, (size, count), arcs)
                is_wired[net], present = True, present + cost
    for node in nodes:
        place[node] = -1
        for net in nets_at(graph, node):
            is_wired[net] = False
    first = np.zeros(size - 1, np.int32)
    for tail, head, net, _ in arcs[:count]:
        if tail == 0 or head == 1:
            node, supply = (head, graph.cost[net]) if tail == 0 else (tail, -graph.cost[net])
            present -= min(abs(supply), abs(balance[node])) * (supply * balance[node] < 0)
            balance[node] += supply
        else:
            first[tail - 1] += 1
            first[head - 1] += 1
    first = np.cumsum(first).astype(np.int32)
    cursor, ends = first.copy(), np.empty((2, first[-1]), np.int32)
    flow = Flow(first, ends[0], ends[1], np.empty(first[-1]), balance[2:size])
    for tail, head, net, is_edge in arcs[:count]:
        if tail != 0 and head != 1:
            out, back = cursor[tail - 2], cursor[head - 2]
            cursor[tail - 2], cursor[head - 2] = out + 1, back + 1
            flow.head[out], flow.twin[out], flow.residual[out] = head - 2, back, graph.cost[net]
            flow.head[back], flow.twin[back] = tail - 2, out
            flow.residual[back] = graph.cost[net] * is_edge
    weight, tied = np.zeros(size - 2, np.int64), np.arange(size - 2) >= len(nodes)
    for number, node in enumerate(nodes):
        weight[number] = graph.weight[node]
    both, rest = (
        parts.weight[pair[0]] + parts.weight[pair[1]],
        parts.weight[pair[0]] - weight[:middle].sum(),
    )
    low = max(limits.low[pair[0]], both - limits.high[pair[1]]) - rest
    high = min(limits.high[pair[0]], both - limits.low[pair[1]]) - rest
    inside, before = np.zeros(size - 2, np.bool_), (mover.score[0], mover.value[0])
    if not cut_band(flow, weight, Window(low, high, 0), present, inside, tied):
        return
    for undoing in (False, True):
        for number, node in enumerate(nodes):
            target = pair[0] if (number < middle if undoing else inside[number]) else pair[1]
            if parts.label[node] != target:
                make_move(mover, wide(node), target, loss_of(mover, wide(node), target))
        if (mover.score[0], mover.value[0]) <= before:
            break
    calm(mover.counts)
