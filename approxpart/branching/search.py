"""The search through the cases, least bound first."""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from fractions import Fraction
from typing import TypeVar

import numpy as np

from approxpart import effort
from approxpart.bounds.trees.prover import TreeProver
from approxpart.bounds.trees.relaxation import Settings
from approxpart.branching.case_lp import CaseLP
from approxpart.branching.cases import Cases
from approxpart.branching.choice import distances_to_parts, most_undecided
from approxpart.branching.nodes import Base, Choice, InheritedBound, Open
from approxpart.branching.record import Case, Evidence, Record
from approxpart.certificates.branching import BranchingProof
from approxpart.graph.numbers import is_whole
from approxpart.primitives.arrays import Array
from approxpart.results import CLOSED
from approxpart.rules.constraint import FREE

FORCED_NODES = 3000  # over n: how many nodes are fixed in a row, as each takes a pass over all
RECOVERED = 0.9  # of the inherited bound, which a case's own reaches before it is judged

Filed = TypeVar("Filed", bound=Evidence)


class CaseSearch:
    """Looks only for partitions cheaper than the incumbent, which it needs before a step.

    It leaves the best that it finds in `found`, and its latest guess at one in `sketch`. Once the
    proof outgrows the memory, `kept` holds it as it stood then, with its bound.
    """

    cheap_cases = False  # whether a short search can add much to a relaxation that is still rising

    def __init__(self, cases: Cases, root: TreeProver, settings: Settings) -> None:
        packing = root.finish().certificate
        self.cases, self.run, self._memory = cases, root.run, settings.memory_limit
        solver = "young" if settings.solver == "auto" else settings.solver
        self._settings = Settings(solver, settings.tolerance, max(2**16, self._memory // 8))
        self.found: Array | None = None
        self.sketch: Array | None = None
        self.kept: tuple[BranchingProof, Fraction] | None = None
        self._work, self.over = 0, False
        self._tree_work = 4 * cases.instance.size + 2 * len(cases.instance.prices)
        self._slack = Fraction(0 if is_whole(cases.instance.capacities) else 0.9 * CLOSED)
        self._target: float = math.inf  # a case whose bound reaches this many steps is closed
        self._present = self._closed = math.inf  # the bound of the case in hand, and of those done
        self._best_first: list[Open] = []
        self._depth_first: list[Open] = []  # used while memory is short
        self._ages, self._record = itertools.count(0, -1), Record(packing)
        first, labels = Choice(self._record.root), np.full(cases.instance.size, FREE, np.int32)
        unused = cases.instance.prices * root.unused_shares()
        inherited = InheritedBound(root.lower, unused, root.guide(), packing)
        first.base = Base(inherited, cases.bound(labels, root.lower, unused), packing)
        self._admit(Open(0, 0, first, inherited, 1), labels)
        self._steps = self._explore()

    @property
    def work(self) -> int:
        return self._work

    @property
    def lower(self) -> Fraction:
        """The least bound over all leaves."""
        waiting = (opened.bound for opened in (*self._best_first[:1], *self._depth_first))
        return int(min([self._present, self._closed, *waiting])) * self.cases.step

    def proof(self) -> BranchingProof:
        return self._record.proof() if self.kept is None else self.kept[0]

    def set_incumbent(self, labels: Array) -> None:
        self._target = min(self._target, math.ceil(self.cases.cut(labels) * (1 - self._slack)))

    def step(self) -> None:
        """Do a few milliseconds of work."""
        self.over = next(self._steps, True) is not None

    def _explore(self) -> Iterator[None]:
        while self._best_first or self._depth_first:
            opened = (
                self._depth_first.pop() if self._depth_first else heapq.heappop(self._best_first)
            )
            yield from self._visit(opened)
            self._present = math.inf
            yield

    def _visit(self, opened: Open) -> Iterator[None]:
        self._present, labels = opened.bound, opened.choice.labels(self.cases.instance.size)
        if opened.bound < self._target and not opened.streak:
            solved = yield from self._solve(opened, labels)
            if solved is None:
                return
            opened = solved
        if opened.bound < self._target:
            self._branch(opened, labels)
        else:
            self._queue(opened)

    def _has_room(self, nbytes: int) -> bool:
        if self.kept is None and self._record.nbytes + nbytes > self._memory * 3 // 4:
            self.kept = self._record.proof(), self.lower
        return self.kept is None

    def _file(self, case: Case, evidence: Filed | None) -> Filed | None:
        """Add evidence to the proof, if there is room for it."""
        if evidence is None or not self._has_room(evidence.nbytes):
            return None
        self._record.attach(case, evidence)
        return evidence

    def _lp_work(self) -> float:
        """The most that one case's LP may cost."""
        prices = self.cases.instance.prices
        edges_cut = float((self._target - 1) * self.cases.step) / (prices.mean() or 1)
        return self._tree_work * (
            effort.CASE_TREES[0] + effort.CASE_TREES[1] * min(edges_cut, len(prices))
        )

    def _solve(self, opened: Open, labels: Array) -> Generator[None, None, Open | None]:
        """The case with a bound of its own, or None if it has gone back into the queue."""
        inherited = yield from self._pack(labels, opened.inherited, opened.bound)
        if (bound := self.cases.bound(labels, inherited.value, inherited.unused)) < opened.bound:
            return opened._replace(inherited=opened.inherited._replace(lengths=inherited.lengths))
        case = opened.choice.case
        case.relies_on = packing = self._file(case, inherited.packing)
        return opened._replace(bound=bound, inherited=inherited._replace(packing=packing))

    def _pack(
        self, labels: Array, start: InheritedBound, bound: int | None
    ) -> Generator[None, None, InheritedBound]:
        """Pack until the case is closed or, if it has a `bound`, until that looks out of reach."""
        cases = self.cases
        lp = CaseLP(cases, labels, start.lengths, self._settings, self.run)
        relaxation, known, most = lp.relaxation, cases.cut(labels), self._lp_work()
        needed = float((self._target - 1 - known) * cases.step) * (1 + 1e-11)
        before_lp = math.inf if bound is None else float((bound - 1 - known) * cases.step)
        look, before = float(effort.CASE_FIRST_LOOK * self._tree_work), 0.0
        while relaxation.status is None and lp.value <= needed:
            work = relaxation.work
            relaxation.step()
            self._work += relaxation.work - work
            if relaxation.work >= look:
                relaxation.update()
                hopeless = (
                    RECOVERED * before_lp <= lp.value < needed - effort.HOPE * (lp.value - before)
                )
                if hopeless or relaxation.work >= most:
                    break
                look, before = min(most, 2 * relaxation.work), lp.value
            yield
        packing = relaxation.certificate() if self.kept is None else None
        return InheritedBound(lp.value, lp.unused(), lp.lengths(), packing)

    def _outlook(self, opened: Open, labels: Array, parts: list[int]) -> tuple[Array, float]:
        """Per part and node, whether that child is closed at once; and the gap that is left."""
        cases, inherited = self.cases, opened.inherited
        spent = inherited.value + cases.extra(labels, inherited.unused)
        gap = float((self._target - 1) * cases.step) - spent
        shut = min(gap, 1e300) < cases.penalties(labels, inherited.unused)[:, parts].T
        return shut, min(max(gap, 0.0), spent)

    def _forced(self, opened: Open, labels: Array, shut: Array) -> int | None:
        """A node that has no part left, or only one."""
        choices = np.where(labels == FREE, len(shut) - shut.sum(axis=0), len(shut) + 2)
        in_turn = len(shut) > 1 and opened.streak < FORCED_NODES // len(labels)
        return int(choices.argmin()) if choices.min() <= in_turn else None

    def _choose(self, opened: Open, labels: Array, parts: list[int]) -> tuple[int, int] | None:
        """The node to split on and the children's streak; None if the case needs a bound first."""
        shut, gap = self._outlook(opened, labels, parts)
        if (node := self._forced(opened, labels, shut)) is not None:
            return node, opened.streak + 1
        far = distances_to_parts(self.cases, labels, opened.inherited.lengths, parts)
        nearest = np.array(parts, np.int32)[far.argmin(axis=0)]
        self.sketch = np.where(labels == FREE, nearest, labels)
        node = most_undecided(self.cases, labels, far, shut, gap)
        return node, opened.streak + 1 if len(parts) == 1 else 0

    def _branch(self, opened: Open, labels: Array) -> None:
        self._present = opened.choice.bound = opened.bound
        parts = self.cases.constraints.parts_to_try(labels)
        if (chosen := self._choose(opened, labels, parts)) is None:
            self._queue(opened._replace(streak=0))
            return
        node, streak = chosen
        children = (
            self._record.split(opened.choice.case, node, len(parts))
            if self._has_room(0)
            else [Case(None) for _ in parts]
        )
        for part, child in zip(parts, children):
            fixed, choice = labels.copy(), Choice(child, opened.choice, node, part)
            fixed[node] = part
            self._admit(opened._replace(choice=choice, streak=streak), fixed)
        self._work += 30_000 + 20 * len(opened.inherited.unused)

    def _admit(self, opened: Open, labels: Array) -> None:
        if not self.cases.constraints.admits(labels):
            opened.choice.case.relies_on = None
            return
        bound = self.cases.bound(labels, opened.inherited.value, opened.inherited.unused)
        if bound > opened.bound:
            opened.choice.case.relies_on = opened.inherited.packing
        opened = opened._replace(bound=max(opened.bound, bound), age=next(self._ages))
        if FREE in labels:
            self._queue(opened)
        else:
            self._offer(labels)
            self._closed = min(self._closed, opened.bound)

    def _offer(self, labels: Array) -> None:
        if self.cases.cut(labels) < self._target and self.cases.constraints.admits(labels):
            self.found = labels
            self.set_incumbent(labels)

    def _queue(self, opened: Open) -> None:
        if opened.bound >= self._target:
            self._closed = min(self._closed, opened.bound)
        elif len(self._best_first) * self._open_bytes(opened) > self._memory // 8:
            self._depth_first.append(opened)
        else:
            heapq.heappush(self._best_first, opened)

    def _open_bytes(self, opened: Open) -> int:
        return 900 + (
            2 * opened.inherited.unused.nbytes if opened.sides is None else opened.sides.nbytes
        )
