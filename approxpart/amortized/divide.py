"""The divide step: an approximate min-ratio cut of a part, made amortized."""

from typing import NamedTuple

import numpy as np

from approxpart import effort
from approxpart.amortized.find_amortized import best_subset
from approxpart.bounds.trees.leighton_rao import LeightonRao
from approxpart.bounds.trees.relaxation import Settings
from approxpart.graph.adjacency import Edges
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import total
from approxpart.graph.tables import Tables
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel
from approxpart.rounding.ratio import RatioRounder, free_cut, ratio_of
from approxpart.run import Run

ENUMERATED = 13  # nodes up to which a part's best cut is found by trying all
HURRIED, HOPELESS = 0.4, 0.6  # shares of a time limit after which the LP, then all, is skipped


class Part(NamedTuple):
    """A subgraph, with lengths inherited from a graph of which `1 - novelty` is left."""

    nodes: Array
    edges: Edges
    lengths: Array
    novelty: float

    def restricted(self, side: Array) -> "Part":
        edges, place = self.edges, (np.cumsum(side) - 1).astype(np.int32)
        inner, nodes = side[edges.tails] & side[edges.heads], self.nodes[side]
        tails, heads = place[edges.tails[inner]], place[edges.heads[inner]]
        kept = Edges(len(nodes), tails, heads, edges.capacities[inner])
        novelty = 1 - (1 - self.novelty) * len(nodes) / len(side)
        return Part(nodes, kept, self.lengths[inner], novelty)


def whole_graph(instance: Instance) -> Part:
    edges = instance.edges
    return Part(np.arange(edges.size), edges, np.ones(len(edges.tails)), 1.0)


def divide(part: Part, weights: NodeWeights, settings: Settings, run: Run) -> tuple[Part, Part]:
    """The two sides of an amortized cut, the lighter first."""
    units = weights.units[part.nodes]
    if np.count_nonzero(units) < 2:  # no cut has a finite ratio, so count the nodes instead
        units = np.ones(len(units), np.int64)
    edges, weight = part.edges, units.astype(np.float64)
    if edges.size <= ENUMERATED:
        side = np.zeros(edges.size, np.bool_)
        _enumerate(edges, weight, side)
    elif run.expired(HOPELESS):
        side = np.arange(edges.size) < edges.size // 2
    elif (free := free_cut(edges, weight)) is not None:
        side = free
    else:
        if not run.expired(HURRIED):
            part = part._replace(lengths=_solve_lp(part, units, settings, run), novelty=0.0)
        side = _round(part, weight, run)
    if total(weights.counts[part.nodes[side]]) > total(weights.counts[part.nodes[~side]]):
        side = ~side
    return part.restricted(side), part.restricted(~side)


def _solve_lp(part: Part, units: Array, settings: Settings, run: Run) -> Array:
    edges = part.edges
    tables = Tables(range(edges.size), edges.tails, edges.heads, False, {}, {})
    instance = Instance(tables, edges.capacities, NodeWeights(units))
    start = part.lengths if part.novelty < 0.5 else None
    relaxation = LeightonRao(instance, settings, run, sample=True, start=start)
    trees = min(4 * edges.size, effort.WARM_TREES + effort.COLD_TREES * min(1.0, 2 * part.novelty))
    work = min(effort.DIVIDE_WORK, trees * (4 * edges.size + 2 * len(edges.tails)))
    if settings.solver == "highs" or settings.tolerance is not None:
        work = effort.DIVIDE_WORK
    while relaxation.status is None and relaxation.oracle_work < work and not run.expired(HURRIED):
        relaxation.step()
    return relaxation.guide()


def _round(part: Part, weight: Array, run: Run) -> Array:
    """The best outcome of FINDAMORTIZED on the best two roundings."""
    edges = part.edges
    rounder = RatioRounder(edges, weight, part.lengths, False, run)
    methods = [0, 1, 2, 3] + [0] * min(12, edges.size // 40)
    rounded = sorted(
        (rounder.best(method, run.rng) for method in methods), key=lambda pair: pair[0]
    )
    distinct = list({ratio: side for ratio, side in rounded if ratio < np.inf}.values())
    sides = [side if 2 * weight[side].sum() <= weight.sum() else ~side for side in distinct[:2]]
    sides = [best_subset(edges, weight, side, lambda: run.expired(HOPELESS)) for side in sides]
    return min(sides, key=lambda side: ratio_of(edges, weight, side, False))


@kernel
def _enumerate(edges: Edges, weight: Array, side: Array) -> None:
    """Mark a side of least expansion; among equals, the most even."""
    best, least = 1, (np.inf, 0.0)
    for chosen in range(1, 2 ** (edges.size - 1)):
        cut = one = other = 0.0
        for node in range(edges.size):
            one += weight[node] * (chosen >> node & 1)
            other += weight[node] * (~chosen >> node & 1)
        for edge in range(len(edges.tails)):
            cut += edges.capacities[edge] * (
                (chosen >> edges.tails[edge] ^ chosen >> edges.heads[edge]) & 1
            )
        lighter = min(one, other)
        if lighter > 0 and (cut / lighter, -lighter) < least:
            best, least = chosen, (cut / lighter, -lighter)
    for node in range(edges.size):
        side[node] = best >> node & 1
