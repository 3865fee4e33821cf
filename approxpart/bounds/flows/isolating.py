"""The least cut around each fixed node, by a maximum flow."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from approxpart.graph.adjacency import Edges
from approxpart.primitives.arrays import Array
from approxpart.primitives.buckets import bucket, inverse
from approxpart.primitives.max_flow import new_flow, reach, saturate
from approxpart.rules.constraint import FREE
from approxpart.rules.constraints import Constraints
from approxpart.run import Run

UNHURRIED = 500_000  # edges in all the flows
SPAN = 1e3  # capacities up to this multiple of the cut leave its sums accurate


class Isolated(NamedTuple):
    """`amounts`, per edge, carry `value` away from the part's node. No free node takes any in."""

    part: int
    value: float
    amounts: Array
    side: Array


def isolating_cuts(edges: Edges, fixed_part: Array, run: Run) -> Iterator[Isolated]:
    """For each of two fixed nodes or more, found two at a time."""
    terminals, (size, tails, heads, capacities) = np.flatnonzero(fixed_part != FREE), edges
    if len(terminals) < 2:
        return
    arcs = inverse(bucket(np.append(tails, heads), size)[1])[: len(tails)]
    blank, inner = new_flow(tails, heads, capacities, np.zeros(size)), run.inside_task()

    def isolate(terminal: int) -> Isolated:
        """The others send as much as they can to it. What stays stuck only helps the bound."""
        side = np.arange(size) == terminal
        value, ceiling = float(capacities[side[tails] != side[heads]].sum()), np.inf
        while ceiling > SPAN * value:
            ceiling, balance = 2 * value, np.where(fixed_part == FREE, 0, np.inf)
            balance[terminal] = -np.inf
            flow = blank._replace(residual=np.minimum(blank.residual, ceiling), balance=balance)
            saturate(flow, inner.expired)
            reach(flow, -1, side)
            value = float(capacities[side[tails] != side[heads]].sum())
        amounts = (flow.residual[arcs] - flow.residual[flow.twin[arcs]]) / 2
        return Isolated(int(fixed_part[terminal]), value, amounts, side)

    for start in range(0, len(terminals), 2):
        yield from run.map(isolate, terminals[start : start + 2].tolist())


def isolating_partition(constraints: Constraints, run: Run) -> Array:
    """Each part is its least cut's side, but the dearest takes all that is left. On a large
    graph, a time limit may stop it early."""
    labels, dearest = constraints.fixed_part.copy(), (0.0, 0)
    edges = constraints.instance.edges
    for done, cut in enumerate(isolating_cuts(edges, constraints.fixed_part, run), 1):
        labels[cut.side & (labels == FREE)] = cut.part
        dearest = max(dearest, (cut.value, cut.part))
        if done % 2 == 0 and done * len(edges.tails) > UNHURRIED and run.expired(0.4):
            break
    return np.where(labels == FREE, dearest[1], labels).astype(np.int32)
