"""The search through the cases, least bound first."""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from fractions import Fraction
from typing import TypeVar

import numpy as np

from approxpart.bounds.trees.relaxation import Settings
from approxpart.branching.case_lp import CaseLP
from approxpart.branching.cases import FREE, Cases
from approxpart.branching.choice import distances_to_parts, most_undecided
from approxpart.branching.lineage import Base, Choice, Hints, Open
from approxpart.branching.record import Case, Evidence, Record
from approxpart.certificates.branching import BranchingProof
from approxpart.graph.numbers import is_whole
from approxpart.primitives.arrays import Array
from approxpart.results import CLOSED
from approxpart.run import Run

FIRST_LOOK = 100  # trees, after which and after each doubling a case's prospects are judged
FORCED_NODES = 3000  # over n: how many nodes are fixed in a row, as each takes a pass over all
MOST_TREES = (2000, 25)  # for one case: a base, and more for each edge of the cut
RECOVERED = 0.9  # of the inherited bound, which a case's own reaches before it is judged
HOPE = 2.0  # a bound may yet rise by this multiple of its gain over the last doubling


Filed = TypeVar("Filed", bound=Evidence)


class Explorer:
    """Looks only for partitions cheaper than the best one given to `aim`.

    It leaves the best that it finds in `found`, and its latest guess at one in `sketch`. Once the
    proof outgrows the memory, `kept` holds it as it stood then, with its bound.
    """

    def __init__(
        self,
        cases: Cases,
        cap: int,
        root: Hints,
        settings: Settings,
        run: Run,
    ) -> None:
        self.cases, self.run, self._cap, self._memory = cases, run, cap, settings.memory_limit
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
        assert root.packing is not None
        self._ages, self._record = itertools.count(0, -1), Record(root.packing)
        first, labels = Choice(self._record.root), np.full(cases.instance.size, FREE, np.int32)
        first.base = Base(root, cases.bound(labels, root.value, root.unused), root.packing)
        self._admit(Open(0, 0, first, root, 1), labels)
        self._steps = self._explore()

    @property
    def work(self) -> int:
        return self._work

    @property
    def lower(self) -> Fraction | None:
        """The least bound over all leaves; None if none of them admits a partition."""
        waiting = (opened.bound for opened in (*self._best_first[:1], *self._depth_first))
        least = min([self._present, self._closed, *waiting])
        return None if least == math.inf else int(least) * self.cases.step

    def proof(self) -> BranchingProof:
        return self._record.proof() if self.kept is None else self.kept[0]

    def aim(self, labels: Array) -> None:
        if self.cases.is_possible(labels):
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
        if opened.bound < self._target < math.inf and not opened.streak:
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
            self.kept = self._record.proof(), self.lower or Fraction(0)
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
        return self._tree_work * (MOST_TREES[0] + MOST_TREES[1] * min(edges_cut, len(prices)))

    def _solve(self, opened: Open, labels: Array) -> Generator[None, None, Open | None]:
        """The case with a bound of its own, or None if it has gone back into the queue."""
        hints = yield from self._pack(labels, opened.hints, opened.bound)
        if (bound := self.cases.bound(labels, hints.value, hints.unused)) < opened.bound:
            return opened._replace(hints=opened.hints._replace(lengths=hints.lengths))
        case = opened.choice.case
        case.relies_on = packing = self._file(case, hints.packing)
        return opened._replace(bound=bound, hints=hints._replace(packing=packing))

    def _pack(self, labels: Array, start: Hints, bound: int | None) -> Generator[None, None, Hints]:
        """Pack until the case is closed or, if it has a `bound`, until that looks out of reach."""
        cases = self.cases
        lp = CaseLP(cases, labels, self._cap, start.lengths, self._settings, self.run)
        relaxation, known, most = lp.relaxation, cases.cut(labels), self._lp_work()
        needed = float((self._target - 1 - known) * cases.step) * (1 + 1e-11)
        inherited = math.inf if bound is None else float((bound - 1 - known) * cases.step)
        look, before = float(FIRST_LOOK * self._tree_work), 0.0
        while relaxation.status is None and lp.value <= needed:
            work = relaxation.work
            relaxation.step()
            self._work += relaxation.work - work
            if relaxation.work >= look:
                relaxation.finish()
                hopeless = RECOVERED * inherited <= lp.value < needed - HOPE * (lp.value - before)
                if hopeless or relaxation.work >= most:
                    break
                look, before = min(most, 2 * relaxation.work), lp.value
            yield
        packing = relaxation.certificate() if self.kept is None else None
        return Hints(lp.value, lp.unused(), lp.lengths(), packing)

    def _outlook(self, opened: Open, labels: Array, parts: list[int]) -> tuple[Array, float]:
        """Per part and node, whether that child is closed at once; and the gap that is left."""
        cases, hints = self.cases, opened.hints
        spent = hints.value + cases.extra(labels, hints.unused)
        gap = float((self._target - 1) * cases.step) - spent
        shut = min(gap, 1e300) < cases.penalties(labels, hints.unused)[:, parts].T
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
        far = distances_to_parts(self.cases, labels, opened.hints.lengths, parts)
        nearest = np.array(parts, np.int32)[far.argmin(axis=0)]
        self.sketch = np.where(labels == FREE, nearest, labels)
        node = most_undecided(self.cases, labels, far, shut, gap)
        return node, opened.streak + 1 if len(parts) == 1 else 0

    def _branch(self, opened: Open, labels: Array) -> None:
        self._present = opened.choice.bound = opened.bound
        parts = self.cases.parts_to_try(self.cases.loads(labels)[1])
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
        self._work += 30_000 + 20 * len(opened.hints.unused)

    def _admit(self, opened: Open, labels: Array) -> None:
        if not self.cases.is_possible(labels):
            opened.choice.case.relies_on = None
            return
        bound = self.cases.bound(labels, opened.hints.value, opened.hints.unused)
        if bound > opened.bound:
            opened.choice.case.relies_on = opened.hints.packing
        opened = opened._replace(bound=max(opened.bound, bound), age=next(self._ages))
        if FREE in labels:
            self._queue(opened)
        else:
            self._offer(labels)
            self._closed = min(self._closed, opened.bound)

    def _offer(self, labels: Array) -> None:
        if self.cases.cut(labels) < self._target and self.cases.is_possible(labels):
            self.found = labels
            self.aim(labels)

    def _queue(self, opened: Open) -> None:
        if opened.bound >= self._target:
            self._closed = min(self._closed, opened.bound)
        elif len(self._best_first) * self._open_bytes(opened) > self._memory // 8:
            self._depth_first.append(opened)
        else:
            heapq.heappush(self._best_first, opened)

    def _open_bytes(self, opened: Open) -> int:
        return 900 + (
            2 * opened.hints.unused.nbytes if opened.sides is None else opened.sides.nbytes
        )
