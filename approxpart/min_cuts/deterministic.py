"""The deterministic minimum cut algorithms. A graph here has one row of non-negative costs."""

from typing import NamedTuple

import numpy as np

from approxpart.min_cuts.local_flows import locally_connected
from approxpart.min_cuts.minor import Minor
from approxpart.min_cuts.scanning import contract_edges, dominant_edges, scan, well_connected
from approxpart.primitives.arrays import Array, compact
from approxpart.run import Run

SLOW = 0.05  # of the nodes: a pass that contracts fewer edges proves little


class Found(NamedTuple):
    value: int
    side: Array  # a mask on the original nodes


def better(best: Found | None, graph: Minor, side: Array) -> Found:
    """The cut around `side` if it is less than `best`, and otherwise that."""
    value = graph.across(side)[0]
    return Found(value, side[graph.node_of]) if best is None or value < best.value else best


def nagamochi_ibaraki(graph: Minor, run: Run, best: Found | None = None) -> Found:
    """In each pass, contract every edge that no cut below the best so far can hold.

    Local flows help where a pass proves little, and ever more rarely while they prove little too.
    """
    size, wait, pause = graph.size, 0, 1
    while graph.size > 1:
        costs = graph.costs[0]
        degrees = graph.degrees(costs)
        best = better(best, graph, np.arange(graph.size) == degrees.argmin())
        if best.value == 0:
            break
        safe, side = well_connected(graph, costs, best.value)
        best = better(best, graph, side)
        safe |= dominant_edges(graph, costs, degrees)
        if best.value and np.count_nonzero(safe) < SLOW * graph.size and (wait := wait - 1) < 0:
            safe |= locally_connected(graph, costs, best.value)
            pause = 4 * pause if np.count_nonzero(safe) < SLOW * graph.size else 1
            wait = pause - 1
        graph = contract_edges(graph, safe)
        run.report(1 - graph.size / size)
    assert best is not None
    return best


def stoer_wagner(graph: Minor, run: Run) -> Found:
    """In each phase, note the cut around the last node scanned and merge it with the one before."""
    size, best = graph.size, None
    limit = int(graph.costs.sum()) + 1
    while graph.size > 1:
        *_, before, last = scan(graph, graph.costs[0], limit).order[-2:]
        labels = np.arange(graph.size, dtype=np.int32)
        best = better(best, graph, labels == last)
        labels[last] = before
        graph = graph.contract(compact(labels))
        run.report(1 - graph.size / size)
    assert best is not None
    return best
