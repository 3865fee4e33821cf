"""The checker's walk through a proof by cases.

It generates every case's children itself, so the leaves cover all partitions. A leaf either admits
no partition, or is bounded by a flow or a packing at or above it. A packing leaves part of each
edge's capacity unused, and on the edges that the leaf has already cut, that part counts on top.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from approxpart.certificates.branching import LEAF, BranchingProof, CaseFlow
from approxpart.checker.constraints import RuleChecker
from approxpart.checker.fields import index, integers, items, number, require
from approxpart.checker.flows import FlowChecker
from approxpart.checker.memory import digest
from approxpart.checker.problem import ROUNDING, Check, Problem, costs_of
from approxpart.checker.removals import RemovalChecker
from approxpart.graph.numbers import as_multiples, total
from approxpart.primitives.arrays import Array
from approxpart.rules import PieceRule

DAMAGED = "the tree of cases is damaged"


class Tree(NamedTuple):
    """The cases from `first` on, in preorder. Each packing comes with its place in the proof."""

    first: int
    nodes: list[int]
    packings: dict[int, list[tuple[int, Any]]]
    flows: dict[int, list[CaseFlow]]


class Standing(NamedTuple):
    """What is known of a case. Bounds are in steps, of which any cut is a multiple."""

    labels: Array
    above: dict[int, tuple[Fraction, Array]]  # each packing's worth, and what it leaves unused
    floor: float = 0
    witness: int | CaseFlow | None = None  # the packing's place or the flow that proves `floor`
    parent: int = -1
    part: int = -1  # in which it puts its parent's node


class Walk:
    def __init__(self, problem: Problem, check: Check) -> None:
        require(problem.labels is None, "a proof by cases lies inside another")
        self._problem, self._check = problem, check
        self._space: RemovalChecker | RuleChecker = (
            RemovalChecker(problem)
            if isinstance(problem.rule, PieceRule)
            else problem.exact_parts("a proof by cases")
        )
        self._counts, self.step = as_multiples(costs_of(problem.instance))
        self.root = Standing(self._space.root, {})

    def read(self, proof: BranchingProof) -> Tree:
        nodes = integers(proof.branches, "the tree of cases", LEAF, len(self.root.labels))
        packings = items(proof.packings, "packings")
        owners = integers(proof.owners, "owners", 0, len(nodes))
        require(len(owners) == len(packings), DAMAGED)
        tree = Tree(0, nodes.tolist(), defaultdict(list), defaultdict(list))
        for place, owner in enumerate(owners.tolist()):
            tree.packings[owner].append((place, packings[place]))
        for flow in items(proof.flows, "flows"):
            require(isinstance(flow, CaseFlow), "a flow is damaged")
            index(flow.packing, "a flow's packing", len(packings))
            tree.flows[index(flow.case, "a flow's case", len(nodes))].append(flow)
        return tree

    def cases(
        self, tree: Tree, start: Standing, skip: Callable[[int, Standing], int] = lambda *_: 0
    ) -> Iterator[tuple[int, int, Standing]]:
        """Each case with its node. `skip` may take over a subtree, by returning its size."""
        waiting, case, end = [start], tree.first, tree.first + len(tree.nodes)
        while waiting:
            require(case < end, "the leaves do not cover every case")
            if skipped := skip(case, standing := waiting.pop()):
                case += skipped
                continue
            if case in tree.packings or case in tree.flows:
                standing = self._with_evidence(tree, case, standing)
            if (node := tree.nodes[case - tree.first]) != LEAF:
                require(standing.labels[node] < 0, "a case splits on no free node")
                for part in reversed(self._space.parts_to_try(standing.labels)):
                    waiting.append(Standing(standing.labels.copy(), *standing[1:4], case, part))
                    waiting[-1].labels[node] = part
            yield case, node, standing
            case += 1
        require(case == end, DAMAGED)

    def least(
        self, tree: Tree, start: Standing, skip: Callable[[int, Standing], int] = lambda *_: 0
    ) -> float:
        """The least bound of a leaf."""
        least = math.inf
        for _, node, standing in self.cases(tree, start, skip):
            if node == LEAF:
                least = min(least, self.at_leaf(standing, least).floor)
        return least

    def at_leaf(self, standing: Standing, enough: float) -> Standing:
        """With the leaf's own bound, or any from `enough` up."""
        labels, above, floor, witness = standing[:4]
        if floor >= enough:
            return standing
        if self._space.fault(labels) is not None:
            return standing._replace(floor=math.inf, witness=None)
        cut = self._space.paid(labels)
        floor = max(floor, int(total(self._counts[cut])))
        for place, (worth, unused) in reversed(above.items()):
            if floor < enough:
                extra = Fraction(math.fsum(unused[cut].tolist())) * (1 - 8 * ROUNDING)
                if (bound := math.ceil((worth + extra) / self.step)) > floor:
                    floor, witness = bound, place
        return standing._replace(floor=floor, witness=witness)

    def _with_evidence(self, tree: Tree, case: int, standing: Standing) -> Standing:
        labels, above, floor, witness = standing[:4]
        for place, packing in tree.packings.get(case, ()):
            above = above | {place: self.packing(packing, labels)}
            if (bound := math.ceil(above[place][0] / self.step)) > floor:
                floor, witness = bound, place
        for flow in tree.flows.get(case, ()):
            require(flow.packing in above, "a flow builds on the packing of another case")
            if (bound := self._flow(flow, labels, *above[flow.packing])) > floor:
                floor, witness = bound, flow
        return standing._replace(above=above, floor=floor, witness=witness)

    def packing(self, packing: Any, labels: Array) -> tuple[Fraction, Array]:
        """Its worth in that case, and what it leaves unused."""

        def compute() -> tuple[Fraction, Array]:
            checked = self._check(self._problem._replace(labels=labels), packing)
            return checked.bound, checked.unused(self._problem.instance)

        memory = self._problem.memory
        return compute() if memory is None else memory.recall(packing, self._key(labels), compute)

    def _flow(self, flow: CaseFlow, labels: Array, worth: Fraction, unused: Array) -> int:
        def compute() -> tuple[int, Array]:
            """`unused` is kept with the bound, so that no other array gets its identity."""
            return math.ceil(self._router.bound(flow, labels, worth, unused) / self.step), unused

        if (memory := self._problem.memory) is None:
            return compute()[0]
        figures = tuple(
            x if type(x) is float else number(x, "a flow", -1e300, 1e300) for x in flow[2:5]
        )
        key = self._key(labels), figures, worth, id(unused)
        return memory.recall(flow.amounts, key, compute)[0]

    @cached_property
    def _router(self) -> FlowChecker:
        return FlowChecker(self._problem.exact_parts("a flow"))

    @cached_property
    def _digest(self) -> bytes:
        return digest(self._problem.instance, self._problem.rule)

    def _key(self, labels: Array) -> bytes:
        return hashlib.sha256(self._digest + labels.astype("int32").tobytes()).digest()
