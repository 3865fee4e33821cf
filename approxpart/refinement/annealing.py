"""Simulated annealing for partitions whose limits are too tight for any single move to keep."""

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel, subroutine, wide
from approxpart.primitives.random import below, uniform
from approxpart.refinement.moves import Parts, may_leave, move, strain
from approxpart.rules.constraint import Limits

JUMPS = 0.05  # the share of proposals that send a node to any part, near or not
SWAPS = 0.5  # the share that also bring a node back
FEASIBLE = 0.03  # the price of violation adapts until this share of the states has none
PERIOD = 1000  # proposals between two changes of that price


@subroutine
def _cost_of_move(graph: Adjacency, label: Array, node: int, target: int) -> float:
    change = 0.0
    for arc in range(graph.first[node], graph.first[node + 1]):
        part = label[np.uint32(graph.head[arc])]
        change += graph.capacity[arc] * (wide(part == label[node]) - wide(part == target))
    return change


@subroutine
def _neighbouring_part(graph: Adjacency, parts: Parts, node: int) -> int:
    degree = graph.first[node + 1] - graph.first[node]
    if degree == 0:
        return wide(parts.label[node])
    return wide(parts.label[graph.head[graph.first[node] + below(parts.random, degree)]])


@kernel
def anneal(
    graph: Adjacency,
    limits: Limits,
    parts: Parts,
    heat: tuple[float, float],
    steps: int,
    violation: int,
    best: Array,
) -> None:
    """Cool from `heat[0]` to `heat[1]` over `steps` proposals. Leave the best labels in `best`.

    The energy is the cut plus a price times the `violation` of the limits.
    """
    label, random, size = parts.label, parts.random, len(best)
    price = fair_price = heat[0] * size / (graph.weight.sum() + 1.0)
    cut, record, feasible, temperature = 0.0, (violation, 0.0), 0, heat[0]
    for node in range(size):
        best[node] = label[node]
    for step in range(steps):
        if step % PERIOD == PERIOD - 1:
            temperature = heat[0] * (heat[1] / heat[0]) ** (step / steps)
            price *= 1.1 if feasible < FEASIBLE * PERIOD else 0.8
            price, feasible = max(price, 1e-3 * fair_price), 0
            if price > 1e4 * fair_price:  # stuck in a state that is nearly feasible: melt it
                price = fair_price
        feasible += violation == 0
        node = below(random, size)
        source, target = wide(label[node]), _neighbouring_part(graph, parts, node)
        if not limits.connected and uniform(random) < JUMPS:
            target = below(random, len(parts.weight))
        if target == source or not may_leave(graph, limits, parts, node):
            continue
        change = _cost_of_move(graph, label, node, target)
        excess = strain(graph, limits, parts, node, target)
        move(graph, limits, parts, node, target)
        partner = -1
        for _ in range(16 if uniform(random) < SWAPS else 0):
            other = below(random, size)
            if label[other] != target or other == node:
                continue
            loose = not limits.connected and uniform(random) < 4 * JUMPS
            if loose or _neighbouring_part(graph, parts, other) == source:
                partner = other if may_leave(graph, limits, parts, other) else -1
                break
        if partner >= 0:
            change += _cost_of_move(graph, label, partner, source)
            excess += strain(graph, limits, parts, partner, source)
        if change + price * excess > -temperature * np.log(1 - uniform(random)):
            move(graph, limits, parts, node, source)
            continue
        if partner >= 0:
            move(graph, limits, parts, partner, source)
        cut, violation = cut + change, violation + excess
        if (violation, cut) < record:
            record = (violation, cut)
            for other in range(size):
                best[other] = label[other]
