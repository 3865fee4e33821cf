"""Listing all cuts up to a given cost, by branching on the nodes' sides with maximum flows."""

from collections.abc import Iterator

import numpy as np

from approxpart.min_cuts.minor import ROOM, Minor
from approxpart.min_cuts.scanning import contract_edges, well_connected
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel, uncompiled
from approxpart.primitives.max_flow import Flow, blocked, new_flow, saturate
from approxpart.run import Run

INSIDE, OPEN, OUTSIDE = 1, 0, -1


def cuts_up_to(graph: Minor, limit: int, run: Run) -> Iterator[Array]:
    """One side of every cut that costs at most `limit`, as a mask on the original nodes.

    Every branch that survives its flow holds a cut, so each costs at most 2n flows.
    """
    while graph.size > 1 and (safe := well_connected(graph, graph.costs[0], limit + 1)[0]).any():
        graph = contract_edges(graph, safe)
    fixed = limit + 1  # what it costs to put a node on the wrong side
    dtype = np.int64 if 4 * fixed * (len(graph.tails) + graph.size) < ROOM else object
    costs = np.minimum(graph.costs[0].astype(object), fixed).astype(dtype)
    graph, propagate = graph._replace(costs=costs[None]), _propagate
    if dtype is object:
        propagate = uncompiled(_propagate)
    empty = new_flow(graph.tails, graph.heads, costs, np.zeros(graph.size, dtype))
    waiting = [(empty, np.zeros(graph.size, np.int8), int(graph.degrees(costs).argmax()), INSIDE)]
    while waiting:
        run.expired()
        flow, sides, node, choice = waiting.pop()
        flow, sides = (
            flow._replace(residual=flow.residual.copy(), balance=flow.balance.copy()),
            sides.copy(),
        )
        sides[node] = choice
        flow.balance[node] += choice * fixed
        saturate(flow)
        least = blocked(flow)
        slack = limit - graph.across(least)[0]
        if slack < 0 or least[sides == OUTSIDE].any() or not least[sides == INSIDE].all():
            continue
        node = propagate(flow, sides, slack, fixed)
        if node >= 0:
            agreeing = INSIDE if least[node] else OUTSIDE
            waiting += [(flow, sides, node, agreeing), (flow, sides, node, -agreeing)]
        elif not least.all():
            yield least[graph.node_of]


@kernel
def _propagate(flow: Flow, sides: Array, slack: int, fixed: int) -> int:
    """Fix each open node whose other side would cost more than `slack` of unused capacity.

    Return the open node that is most tied to the fixed ones, or -1.
    """
    size = len(sides)
    tie, queue = np.zeros((2, size), flow.balance.dtype), np.empty(size, np.int64)
    count = done = 0
    for node in range(size):
        if sides[node] != OPEN:
            queue[count] = node
            count += 1
    while done < count:
        node, done = queue[done], done + 1
        inward = int(sides[node] == INSIDE)
        for arc in range(flow.first[node], flow.first[node + 1]):
            other = flow.head[arc]
            tie[inward, other] += flow.residual[arc if inward else flow.twin[arc]]
            if sides[other] == OPEN and tie[inward, other] > slack:
                sides[other], queue[count] = sides[node], other
                flow.balance[other] += fixed if inward else -fixed
                count += 1
    best = -1
    for node in range(size):
        if sides[node] == OPEN and (
            best < 0 or tie[0, node] + tie[1, node] > tie[0, best] + tie[1, best]
        ):
            best = node
    return best
