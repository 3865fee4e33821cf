"""The cost of the edges, arcs or nodes whose removal leaves only light pieces."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from approxpart import options
from approxpart.bounds.checking import Checker
from approxpart.bounds.context import Context
from approxpart.bounds.derived import DerivedProver
from approxpart.bounds.prover import Prover, Start
from approxpart.bounds.separators import AsNets, Binned, Sized, Symmetrised, halved_cap
from approxpart.bounds.trees import even
from approxpart.bounds.trees.layout import Measure
from approxpart.bounds.trees.prover import TreeProver
from approxpart.branching.brancher import Brancher
from approxpart.branching.removals import Removals, RemovalSearch
from approxpart.certificates.derived import DerivedProof
from approxpart.certificates.packing import TreePacking
from approxpart.graph.adjacency import Adjacency
from approxpart.graph.gate import admit, node_values
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number
from approxpart.primitives.arrays import Array, compact
from approxpart.primitives.buckets import inverse
from approxpart.refinement.pieces.graph import REMOVED
from approxpart.refinement.pieces.search import LightPieces
from approxpart.refinement.population import Heuristic
from approxpart.refinement.renumbering import CACHED, Renumbered
from approxpart.results import Partition, VertexSeparator
from approxpart.rules import PieceRule
from approxpart.rules.constraints import Constraints
from approxpart.rules.derivation import Derivation
from approxpart.run import Run
from approxpart.solve.heuristics import choose_heuristic
from approxpart.solve.objectives.edge_cut import EdgeCut
from approxpart.solve.problem import Problem
from approxpart.solve.provers import choose_provers
from approxpart.solve.search import Search


class Pieces(Problem):
    """Each piece is light under every one of `measures`. A removed node has the label -1.

    Labels may put several pieces into one part. `makers` give the search more starts.
    """

    rule: PieceRule

    def __init__(
        self, instance: Instance, rule: PieceRule, measures: Sequence[Measure], *makers: Start
    ) -> None:
        super().__init__(Derivation(instance), rule)
        self.measures, self._makers = measures, makers

    def admits(self, labels: Array) -> bool:
        is_few = int(labels.max()) < (self.rule.most_parts or np.inf)
        return is_few and all(measure.holds(labels) for measure in self.measures)

    def only_answer(self) -> Array | None:
        """Pieces that are light already need no cut."""
        whole = np.zeros(self.instance.size, np.int32)
        labels = whole if self.rule.most_parts else self.instance.pieces(whole)
        return labels if self.admits(labels) else None

    def heuristic(self, run: Run) -> Heuristic:
        caps = np.array(
            [m.weights.window(Fraction(0), m.cap, strict=True)[1] for m in self.measures]
        )
        loads = np.column_stack([measure.weights.units for measure in self.measures])
        instance, count = self.instance, self.rule.most_parts
        edges, directed = instance.edges, instance.directed
        cost = np.zeros(0) if instance.node_costs is None else instance.prices
        if instance.size <= CACHED:
            return LightPieces(edges, directed, cost, (loads, caps, count), self._makers, run)

        def make(_: Adjacency, place: Array) -> Heuristic:
            order = inverse(place)
            moved = edges._replace(tails=place[edges.tails], heads=place[edges.heads])
            limits = loads[order], caps, count
            return LightPieces(moved, directed, cost[order[: len(cost)]], limits, (), run)

        return Renumbered(instance.adjacency, make)

    def any_answer(self, context: Context, search: Search | None) -> Array:
        """Only two sides of a directed graph can be hard to find."""
        if self.rule.node_costs is not None:
            return np.full(self.instance.size, REMOVED, np.int32)
        if self.rule.most_parts is None:
            return np.arange(self.instance.size, dtype=np.int32)
        assert self._sized is not None
        sides = EdgeCut(self._sized.instance, self._sized.rule).any_answer(context, None)
        return self._sized.restore(sides)

    @cached_property
    def _sized(self) -> Sized | None:
        """A problem with a size rule whose bounds hold for this one, where one is of use."""
        instance, rule, whole = self.instance, self.rule, self.instance.weights.total
        if rule.subsets:
            return None
        if rule.node_costs is None:
            kind = Binned if not instance.directed else Symmetrised if rule.most_parts else None
            return kind and kind(instance, rule)
        if instance.directed or not len(instance.tails):
            return None
        is_close = 0 < whole - halved_cap(instance, rule) >= (whole - rule.max_weights[0]) / 2
        return AsNets(instance, rule) if is_close else None

    def branches(self, context: Context) -> bool:
        return context.may_branch and not context.is_rounded

    def provers(self, context: Context) -> Sequence[Prover]:
        """The trees of its own LP, and the provers of a problem with a size rule. Cases that remove
        or keep single elements are the last resort. The paper's own answer gets only the trees."""
        trees = TreeProver(self.instance, self.measures, context.settings, context.run)
        if context.is_rounded or self.only_answer() is not None:
            return [trees]
        derived = self._derived_provers(context, trees)
        if isinstance(self._sized, AsNets):
            heavier = self._sized.rule.max_weights[0]
            if even.is_worthwhile(self.instance, heavier):
                derived.insert(0, even.EvenProver(self.instance, heavier, context))
        if self._sized is not None and self._sized.is_exact:
            return [trees, *derived]
        removals = Removals(self.instance, self.measures, self.rule.most_parts)
        return [Brancher(removals, trees, RemovalSearch, context), *derived]

    def _derived_provers(self, context: Context, trees: TreeProver | None) -> list[Prover]:
        """Their proofs show `trees`, which lie in the caller's graph."""
        if (sized := self._sized) is None:
            return []

        def certify(proof: Any) -> Any:
            if trees is None and isinstance(proof, TreePacking):
                return proof
            shown = None if trees is None else trees.finish().certificate
            if shown is not None and shown.nbytes + proof.nbytes > context.settings.memory_limit:
                shown = replace(shown, chunks=shown.chunks[-1:])
            return DerivedProof(sized.recipe, (proof,), shown)

        view = context.for_derived(Checker(sized.instance, sized.rule), branches=True)
        provers = choose_provers(Constraints(sized.instance, sized.rule), view)
        return [DerivedProver(sized, prover, certify, self.admits) for prover in provers]

    def restore(self, labels: Array) -> Array:
        if self.rule.most_parts is None:
            return self.instance.pieces(labels)
        return compact(np.append(labels, REMOVED) + 1)[:-1] - 1

    def result(self, restored: Array, **fields: Any) -> Partition:
        if self.rule.node_costs is None:
            return Partition(**fields)
        removed = self.instance.name_nodes(np.flatnonzero(restored == REMOVED))
        return VertexSeparator(**fields, removed=frozenset(removed))


class UndirectedPieces(Pieces):
    """With one measure and no directions, the pieces are an ordinary partition into bins."""

    def __init__(self, instance: Instance, rule: PieceRule, measure: Measure) -> None:
        super().__init__(instance, rule, [measure])
        self._sized = self.binned = Binned(instance, rule)

    def heuristic(self, run: Run) -> Heuristic:
        return choose_heuristic(Constraints(self.instance, self.binned.rule), run)

    def adopt(self, labels: Array) -> Array:
        return self.binned.derive(labels)

    def any_answer(self, context: Context, search: Search | None) -> Array:
        return self.binned.derive(super().any_answer(context, search))

    def provers(self, context: Context) -> Sequence[Prover]:
        """The trees for bins are those for pieces."""
        if context.is_rounded or self.only_answer() is not None:
            return super().provers(context)
        return self._derived_provers(context, None)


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
