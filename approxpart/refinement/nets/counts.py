"""Pin counts: how many pins each net has in each part, and what a move costs by them."""

from typing import NamedTuple

import numpy as np

from approxpart.graph.nets import Incidence
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import index, inline, kernel, subroutine, wide
from approxpart.refinement.nets.coarsening import nets_at, pins_of

LARGE_NET = 300  # pins; the others in such a net are not told of a move
TOUCHED = 1e-300  # marks a part as seen, also through a net that costs nothing


class Counts(NamedTuple):
    """Net e touches `spread[e]` parts. Those and their counts are the rows of `tally` from
    `first[e]` on, so the memory does not grow with the number of parts."""

    label: Array
    spread: Array
    tally: Array
    margin: (
        Array  # per node: about the least that a move of it adds to the value; infinite if fixed
    )
    woken: Array  # the nodes whose margin has changed, and last how many they are
    is_woken: Array
    saving: Array  # per part, after `survey`: by how much a move there costs less than elsewhere
    near: Array  # the parts with such a saving


def new_counts(graph: Incidence, label: Array, count: int, margin: Array) -> Counts:
    size = len(label)
    tallies = np.empty(len(graph.cost), np.uint32), np.empty((len(graph.pins), 2), np.uint32)
    woken = np.zeros(size + 1, np.int32), np.zeros(size, np.bool_)
    return Counts(label, *tallies, margin, *woken, np.zeros(count), np.zeros(count + 1, np.int32))


@kernel
def recount(graph: Incidence, counts: Counts) -> float:
    """Fill in the counts and the margins, and return the value."""
    value, row_of = 0.0, np.full(len(counts.saving), -1)
    for net in range(len(graph.cost)):
        start = end = wide(graph.first[net])
        for node in pins_of(graph, net):
            part = index(counts.label[node])
            if row_of[part] < start:
                row_of[part], counts.tally[end, 0], counts.tally[end, 1], end = (
                    end,
                    part,
                    0,
                    end + 1,
                )
            counts.tally[row_of[part], 1] += 1
        counts.spread[net] = end - start
        value += graph.cost[net] * (end - start - 1 if graph.km1 else end - start > 1)
    for node in range(len(counts.label)):
        if counts.margin[node] < np.inf:
            loss, nearby = survey(graph, counts, node)
            counts.margin[node] = loss - forget(counts, nearby)
    return value


@inline
def survey(graph: Incidence, counts: Counts, node: int) -> tuple[float, int]:
    """What moving `node` to a part far away would add, and the number of other parts around it.

    It lists those in `near`, each with its `saving`. Call `forget` afterwards.
    """
    source, tally, saving = index(counts.label[node]), counts.tally, counts.saving
    loss, nearby = 0.0, 0
    for net in nets_at(graph, node):
        cost, spread, start = graph.cost[net], counts.spread[net], graph.first[net]
        if spread == 1:
            loss += cost
        elif graph.km1 or spread == 2:
            shared = cost
            if not graph.km1:
                inside = tally[index(start + (tally[start, 0] != source)), 1]
                shared = cost if inside == 1 else 0.0
            for row in range(start, index(start + spread)):
                part = tally[row, 0]
                if part == source:
                    loss += cost if graph.km1 and tally[row, 1] > 1 else 0.0
                else:
                    counts.near[index(nearby)] = part
                    nearby += saving[part] == 0
                    saving[part] += shared + TOUCHED
    return loss, nearby


@inline
def forget(counts: Counts, nearby: int) -> float:
    """Clear the savings, and return the greatest."""
    greatest = 0.0
    for place in range(nearby):
        part = index(counts.near[index(place)])
        greatest, counts.saving[part] = max(greatest, counts.saving[part]), 0.0
    return greatest


@inline
def _retally(
    graph: Incidence, counts: Counts, net: int, source: int, target: int
) -> tuple[int, int]:
    """Move one pin, and return how many the two parts now have."""
    tally, start = counts.tally, graph.first[net]
    end = at_source = at_target = index(start + counts.spread[net])
    for row in range(start, end):
        at_source = index(row) if tally[row, 0] == source else at_source
        at_target = index(row) if tally[row, 0] == target else at_target
    tally[at_source, 1] -= 1
    left = wide(tally[at_source, 1])
    if at_target == end:
        at_target = end if left else at_source
        tally[at_target, 0], tally[at_target, 1] = target, 1
        counts.spread[net] += left > 0
        return left, 1
    tally[at_target, 1] += 1
    there = wide(tally[at_target, 1])
    if not left:
        tally[at_source, 0], tally[at_source, 1] = (
            tally[index(end - 1), 0],
            tally[index(end - 1), 1],
        )
        counts.spread[net] -= 1
    return left, there


@subroutine
def shift(graph: Incidence, counts: Counts, node: int, target: int) -> int:
    """Move `node`, and wake those whose margins change. Return the work.

    With two parts the margins stay exact. With more, a margin falls whenever some move gains, and
    rises only if all moves lose.
    """
    label, source, work = counts.label, wide(counts.label[node]), 0
    label[node] = target
    for net in nets_at(graph, node):
        cost, pins = graph.cost[net], pins_of(graph, net)
        left, there = _retally(graph, counts, net, source, target)
        spread, one, other = counts.spread[net], source, target
        for_all, for_one, for_other = 0.0, 0.0, 0.0
        if graph.km1:
            for_all = cost * (wide(left == 0 and len(counts.saving) == 2) - wide(there == 1))
            for_one, for_other = -cost * (left == 1), cost * (there == 2)
        elif spread == 1:
            for_all = cost
        elif spread == 2:  # a pin that is alone in its part can now make the net whole
            rows = counts.tally[graph.first[net] :]
            one, other, for_all = (
                wide(rows[0, 0]),
                wide(rows[1, 0]),
                -cost * (left == len(pins) - 1),
            )
            for_one, for_other = -cost * (rows[0, 1] == 1), -cost * (rows[1, 1] == 1)
        work += 3
        if (for_all or for_one or for_other) and len(pins) <= LARGE_NET:
            work += len(pins)
            for pin in pins:
                change = for_all + for_one * (label[pin] == one) + for_other * (label[pin] == other)
                if change != 0 and pin != node:
                    counts.margin[pin] += change
                    if not counts.is_woken[pin]:
                        counts.is_woken[pin], counts.woken[counts.woken[-1]] = True, pin
                        counts.woken[-1] += 1
    return work
