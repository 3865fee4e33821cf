"""The cost of the edges, arcs or nodes whose removal leaves only light pieces."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart import options
from approxpart.bounds.context import Context
from approxpart.bounds.prover import Prover, Start
from approxpart.bounds.trees.layout import Measure
from approxpart.bounds.trees.network import build_network
from approxpart.bounds.trees.prover import TreeProver
from approxpart.graph.adjacency import Edges, build_adjacency
from approxpart.graph.gate import admit, node_values
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number
from approxpart.primitives.arrays import Array, compact
from approxpart.refinement.many_parts import ManyParts
from approxpart.refinement.multilevel import Multilevel
from approxpart.refinement.population import Heuristic
from approxpart.refinement.reshaping import Bins
from approxpart.results import Partition, VertexSeparator
from approxpart.rounding.chopping import REMOVED
from approxpart.rounding.region_growing import Field
from approxpart.rules import PieceRule, SizeRule
from approxpart.rules.constraint import Limits
from approxpart.rules.constraints import Constraints
from approxpart.rules.derivation import Derivation
from approxpart.run import Run
from approxpart.solve.heuristics import choose_heuristic
from approxpart.solve.problem import Problem


class Pieces(Problem):
    """Edges or arcs are paid for, and each piece is light under every one of `measures`.

    Labels may put several pieces into one part. `makers` give the search more starts.
    """

    rule: PieceRule

    def __init__(
        self, instance: Instance, rule: PieceRule, measures: Sequence[Measure], *makers: Start
    ) -> None:
        super().__init__(Derivation(instance), rule)
        self.measures, self._makers = measures, list(makers)
        self.caps = [m.weights.window(Fraction(0), m.cap, strict=True)[1] for m in measures]

    def admits(self, labels: Array) -> bool:
        count = int(labels.max()) + 1
        return all(max(m.weights.sums(labels, count), default=0) <= m.cap for m in self.measures)

    def provers(self, context: Context) -> Sequence[Prover]:
        return [TreeProver(self.instance, self.measures, context.settings, context.run)]

    def restore(self, labels: Array) -> Array:
        if self.rule.most_parts is None:
            return self.instance.pieces(labels)
        return compact(np.append(labels, REMOVED) + 1)[:-1] - 1

    def most_bins(self, measure: Measure) -> int:
        """Any light pieces fit into fewer than 2 W / cap bins."""
        enough = math.ceil(2 * measure.weights.total / (measure.cap or 1)) - 1
        return max(1, min(self.instance.size, enough))

    def heuristic(self, run: Run) -> Heuristic:
        instance, makers = self.instance, self._makers
        if self.rule.most_parts is None:
            starts = [self._start(*pair, run) for pair in zip(self.measures, self.caps)]
            makers = [lambda rng: _intersections([start(rng) for start in starts]), *makers]
        on_nodes = self.rule.node_costs is not None
        network = build_network(instance.edges, directed=instance.directed, on_nodes=on_nodes)
        units = np.array([measure.weights.units for measure in self.measures])
        field = Field(network, instance.prices, instance.prices, units, np.array(self.caps))
        return Multilevel(Bins(instance, field, makers, self.rule.most_parts))

    def _start(self, measure: Measure, cap: int, run: Run, edges: Edges | None = None) -> Start:
        """An ordinary partition for one measure, with the edges' directions ignored."""
        count = self.most_bins(measure)
        limits = Limits(np.zeros(count, np.int64), np.full(count, cap), 0, False)
        graph = build_adjacency(
            edges or self.instance.edges, np.minimum(measure.weights.units, cap)
        )
        return Multilevel(ManyParts(graph, limits, run, thorough=False)).fresh


class UndirectedPieces(Pieces):
    """With one measure and no directions, the pieces are an ordinary partition into bins."""

    def __init__(self, instance: Instance, rule: PieceRule, measure: Measure, bins: Array) -> None:
        super().__init__(instance, rule, [measure])
        self._count = max(int(bins.max()) + 1, self.most_bins(measure))

    def heuristic(self, run: Run) -> Heuristic:
        limits = (Fraction(0),) * self._count, (self.measures[0].cap,) * self._count
        return choose_heuristic(Constraints(self.instance, SizeRule(*limits, at_most=True)), run)


class RemovedNodes(Pieces):
    """Nodes are paid for, and have the label -1."""

    def _start(self, measure: Measure, cap: int, run: Run, edges: Edges | None = None) -> Start:
        """One end of each edge that an ordinary partition cuts is removed."""
        edges, costs = self.instance.edges, self.instance.prices
        cheaper_end = np.minimum(costs[edges.tails], costs[edges.heads])
        partition = super()._start(measure, cap, run, edges._replace(capacities=cheaper_end))

        def start(rng: np.random.Generator) -> Array:
            labels = partition(rng)
            cut = labels[edges.tails] != labels[edges.heads]
            tails, heads = edges.tails[cut], edges.heads[cut]
            labels[np.where(labels[tails] < labels[heads], tails, heads)] = REMOVED
            labels[measure.weights.units > cap] = REMOVED
            return labels

        return start

    def result(self, restored: Array, **fields: Any) -> Partition:
        removed = self.instance.name_nodes(np.flatnonzero(restored == REMOVED))
        return VertexSeparator(**fields, removed=frozenset(removed))


def _intersections(partitions: list[Array]) -> Array:
    """Parts that are light under every measure, from a partition for each."""
    layers = np.array(partitions).T
    labels = np.unique(layers, axis=0, return_inverse=True)[1].ravel().astype(np.int32)
    return np.where(layers.min(axis=1) < 0, REMOVED, labels)


def admit_for_removal(
    G: Any, remove: str, weight: Any, node_weight: Any, node_cost: Any, *, directed: bool = True
) -> tuple[Instance, tuple[Number, ...] | None]:
    """The graph, and the `node_costs` of its rule: None unless it is nodes that are removed."""
    if options.choice("remove", remove, ("edges", "nodes")) == "edges":
        options.refuse('with remove="edges"', node_cost=node_cost is not None)
        return admit(G, weight, node_weight, directed=directed), None
    options.refuse('with remove="nodes"', weight=weight not in ("weight", None))
    instance = admit(G, None, node_weight, directed=directed)
    given = np.ones(instance.size, np.int64) if node_cost is None else node_cost
    costs = node_values(instance.tables, given, "cost")
    return instance.with_node_costs(costs), tuple(costs.tolist())
