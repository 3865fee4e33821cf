"""Flow-based refinement: the least balanced cut inside a band around the present one.

The minimum cut of the band is usually out of balance. Nodes next to it are then pierced, that is,
tied to the side that is too light, and the flow is raised, until a minimum cut fits the window or
is no better than the present cut (after Hamann and Strasser's FlowCutter).
"""

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel, subroutine, wide
from approxpart.primitives.max_flow import Flow, push_relabel, reach
from approxpart.refinement.two_way import Mover, Window, excess
from approxpart.rules.constraint import FREE

FLOW_WORK = 200  # times the band's size, after which a flow is given up
NEAR = 0.08  # of the boundary's weight: by this much a cut may miss the window, for moves to mend
MOST_PIERCINGS = 24
MOST_ARCS = 400_000  # in a band


def refine_by_flow(
    graph: Adjacency,
    side: Array,
    fixed_part: Array,
    window: Window,
    mover: Mover,
    width: float,
    most_arcs: int = MOST_ARCS,
) -> bool:
    """Call this right after `refine`. The band has `width` times the boundary's nodes on each side,
    or as many as `most_arcs` allow.

    True if `side` has changed; it may then miss the window slightly.
    """
    nodes, place = np.empty(len(side), np.int32), np.full(len(side), -1, np.int32)
    nodes = nodes[
        : _grow_band(graph, side, fixed_part, mover, width, min(most_arcs, MOST_ARCS), nodes, place)
    ]
    if len(nodes) < 2:
        return False
    arcs = int((graph.first[nodes + 1] - graph.first[nodes]).sum())
    first, ends = np.zeros(len(nodes) + 1, np.int32), np.empty((2, arcs), np.int32)
    flow = Flow(first, ends[0], ends[1], np.empty(arcs), np.zeros(len(nodes)))
    present = _wire(graph, side, nodes, place, flow)
    flow = Flow._make([first, *(array[: first[-1]] for array in flow[1:4]), flow.balance])
    weight, inside = graph.weight[nodes], side[nodes] == 0
    beyond = int(mover.tally[0] - weight[inside].sum())
    slack = window.slack + int(NEAR * weight.sum() / width)
    shifted = Window(window.low - beyond, window.high - beyond, slack)
    if not cut_band(flow, weight, shifted, present, inside, np.zeros(len(nodes), bool)):
        return False
    side[nodes] = ~inside
    return True


@kernel
def _grow_band(
    graph: Adjacency,
    side: Array,
    fixed_part: Array,
    mover: Mover,
    width: float,
    most_arcs: int,
    nodes: Array,
    place: Array,
) -> int:
    """Breadth first from the cut. Each side keeps its fixed nodes and a third of the others out.

    `nodes` ends up running from deep in side 0, across the cut, to deep in side 1.
    """
    count = 0
    for half in range(2):
        start = done = count
        most = (mover.tally[1] if half == 0 else len(side) - mover.tally[1]) * 2 // 3
        for node in mover.candidates[: mover.tally[2]]:
            if side[node] == half and fixed_part[node] == FREE and count - start < most:
                for other in graph.head[graph.first[node] : graph.first[node + 1]]:
                    if side[other] != half:
                        nodes[count], place[node] = node, 0
                        count += 1
                        break
        most, arcs = min(most, int(width * (count - start))), 0
        while done < count and count - start < most and 2 * arcs < most_arcs:
            for other in graph.head[graph.first[nodes[done]] : graph.first[nodes[done] + 1]]:
                free = place[other] < 0 and fixed_part[other] == FREE
                if free and side[other] == half and count - start < most:
                    nodes[count], place[other] = other, 0
                    arcs += graph.first[other + 1] - graph.first[other]
                    count += 1
            done += 1
        for index in range(count // 2 if half == 0 else 0):
            nodes[index], nodes[count - 1 - index] = nodes[count - 1 - index], nodes[index]
    for index in range(count):
        place[nodes[index]] = index
    return count


@kernel
def _wire(graph: Adjacency, side: Array, nodes: Array, place: Array, flow: Flow) -> float:
    """Fill in the band's network, fed from side 0. Return what its present cut costs there."""
    for index, node in enumerate(nodes):
        flow.first[index + 1] = flow.first[index]
        for other in graph.head[graph.first[node] : graph.first[node + 1]]:
            flow.first[index + 1] += place[other] >= 0
    cursor, present = flow.first.copy(), 0.0
    for index, node in enumerate(nodes):
        for arc in range(graph.first[node], graph.first[node + 1]):
            other, capacity = graph.head[arc], graph.capacity[arc]
            if place[other] < 0:
                flow.balance[index] += capacity if side[other] == 0 else -capacity
            elif place[other] > index:
                out, back = cursor[index], cursor[place[other]]
                cursor[index], cursor[place[other]] = out + 1, back + 1
                flow.head[out], flow.twin[out], flow.residual[out] = place[other], back, capacity
                flow.head[back], flow.twin[back], flow.residual[back] = index, out, capacity
                present += capacity * (side[other] != side[node])
        present += max(0.0, flow.balance[index] * (2 * side[node] - 1))
    return present


@subroutine
def _cost(flow: Flow, capacity: Array, supply: Array, inside: Array) -> float:
    cost = 0.0
    for node in range(len(inside)):
        cost += max(0.0, -supply[node] if inside[node] else supply[node])
        for arc in range(flow.first[node], flow.first[node + 1] if inside[node] else 0):
            if not inside[flow.head[arc]]:
                cost += capacity[arc]
    return cost


@subroutine
def _fill(
    flow: Flow, weight: Array, window: Window, inside: Array, barred: Array, queue: Array
) -> int:
    """Grow `inside` towards the window through cuts of the same cost, and return its weight."""
    total, wasted = 0, 0
    for node in range(len(inside)):
        total += weight[node] * inside[node]
    for start in range(len(inside)):
        if total >= window.low or wasted > 4 * len(inside):
            break
        if inside[start] or barred[start]:
            continue
        queue[0], inside[start], done, count, added = start, True, 0, 1, weight[start]
        while done < count and total + added <= window.high:
            for arc in range(flow.first[queue[done]], flow.first[queue[done] + 1]):
                other = flow.head[arc]
                if flow.residual[arc] > 0 and not inside[other]:
                    queue[count], inside[other], added = other, True, added + weight[other]
                    count += 1
            done += 1
        if total + added <= window.high:
            total += added
            continue
        wasted += count
        for node in queue[:count]:
            inside[node] = False
    return total


@subroutine
def _pierce(flow: Flow, wrong: Array, sign: int, allowance: float, tied: Array) -> bool:
    """Tie nodes at the edge of the set `wrong` to side 0 (`sign` 1) or 1, deepest in it first."""
    size, pierced = len(wrong), False
    for step in range(size):
        node = step if sign > 0 else size - 1 - step
        if not wrong[node] or tied[node]:
            continue
        degree, bordering = 0.0, False
        for arc in range(flow.first[node], flow.first[node + 1]):
            degree += (flow.residual[arc] + flow.residual[flow.twin[arc]]) / 2
            bordering |= not wrong[flow.head[arc]]
        if bordering or step < size // 16:
            flow.balance[node] = sign * (2 * degree + abs(flow.balance[node]))
            tied[node], pierced, allowance = True, True, allowance - degree
            if allowance < 0:
                break
    return pierced


@kernel
def cut_band(
    flow: Flow, weight: Array, window: Window, present: float, inside: Array, tied: Array
) -> bool:
    """Look for a cut below `present` that is in or near the window, and leave it in `inside`.

    Nodes that are `tied` are not pierced.
    """
    size, supply, capacity = len(weight), flow.balance.copy(), flow.residual.copy()
    barred, queue = np.empty(size, np.bool_), np.empty(size, np.int64)
    for attempt in range(MOST_PIERCINGS):
        if not push_relabel(flow, FLOW_WORK * (len(flow.head) + 2 * size)):
            return False
        reach(flow, wide(1), inside)
        reach(flow, wide(-1), barred)
        gain = present - _cost(flow, capacity, supply, inside)
        if gain <= 1e-9 * present:
            return False
        total = _fill(flow, weight, window, inside, barred, queue)
        if excess(window, total) <= window.slack:
            return True
        light = total < window.low
        for node in range(size):
            barred[node] = inside[node] != light
        allowance = gain * (1 + attempt) / 8
        if not _pierce(flow, barred, 1 if light else -1, allowance, tied):
            return False
    return False
