"""The search through the cases, least bound first."""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from approxpart.branching.case_lp import CaseLP
from approxpart.branching.cases import FREE, Cases
from approxpart.branching.choice import distances_to_parts, most_undecided
from approxpart.branching.record import Case, Record
from approxpart.certificates.branching import BranchingProof
from approxpart.certificates.packing import TreePacking
from approxpart.graph.numbers import is_whole
from approxpart.metrics.relaxation import Settings
from approxpart.primitives.arrays import Array
from approxpart.results import CLOSED
from approxpart.run import Run

FIRST_LOOK = 100  # trees, after which and after each doubling a case's prospects are judged
FORCED_NODES = 3000  # over n: how many nodes are fixed in a row, as each takes a pass over all
MOST_TREES = (2000, 25)  # for one case: a base, and more for each edge of the cut
RECOVERED = 0.9  # of the inherited bound, which a case's own reaches before it is judged
HOPE = 2.0  # a bound may yet rise by this multiple of its gain over the last doubling


class Hints(NamedTuple):
    """What a case inherits from the nearest LP above it: its value, and two arrays per edge."""

    value: float
    unused: Array
    lengths: Array


class Open(NamedTuple):
    """The least bound comes first, and among equals the latest."""

    bound: int
    age: int
    case: Case
    labels: Array
    hints: Hints
    streak: int  # of nodes fixed without a choice; at 0 the case needs an LP of its own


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
        packing: TreePacking,
        settings: Settings,
        run: Run,
    ) -> None:
        self.cases, self.run, self._cap, self._memory = cases, run, cap, settings.memory_limit
        solver = "young" if settings.solver == "auto" else settings.solver
        self._settings = Settings(solver, settings.tolerance, max(2**16, self._memory // 8))
        self.found: Array | None = None
        self.sketch: Array | None = None
        self.kept: tuple[BranchingProof, Fraction] | None = None
        self.work, self.over = 0, False
        self._slack = Fraction(0 if is_whole(cases.instance.capacities) else 0.9 * CLOSED)
        self._target: float = math.inf  # a case whose bound reaches this many steps is closed
        self._present = self._closed = math.inf  # the bound of the case in hand, and of those done
        self._best_first: list[Open] = []
        self._depth_first: list[Open] = []  # used while memory is short
        self._ages, self._record = itertools.count(0, -1), Record(packing)
        self._admit(self._record.root, np.full(cases.instance.size, FREE, np.int32), root, 1)
        self._steps = self._explore()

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
            self._present = opened.bound
            if opened.bound < self._target < math.inf and not opened.streak:
                opened = yield from self._solve(opened)
            if opened.bound < self._target:
                self._branch(opened)
            else:
                self._closed = min(self._closed, opened.bound)
            self._present = math.inf
            yield

    def _has_room(self, nbytes: int) -> bool:
        if self.kept is None and self._record.nbytes + nbytes > self._memory * 3 // 4:
            self.kept = self._record.proof(), self.lower or Fraction(0)
        return self.kept is None

    def _solve(self, opened: Open) -> Generator[None, None, Open]:
        """Pack until the case is closed, or until that looks out of reach."""
        cases, labels = self.cases, opened.labels
        lp = CaseLP(cases, labels, self._cap, opened.hints.lengths, self._settings, self.run)
        relaxation, known = lp.relaxation, cases.cut(labels)
        needed = float((self._target - 1 - known) * cases.step) * (1 + 1e-11)
        inherited, prices = float((opened.bound - 1 - known) * cases.step), cases.instance.prices
        tree_work, edges_cut = 4 * len(labels) + 2 * len(prices), needed / (prices.mean() or 1)
        most = tree_work * (MOST_TREES[0] + MOST_TREES[1] * min(edges_cut, len(prices)))
        look, before = float(FIRST_LOOK * tree_work), 0.0
        while relaxation.status is None and lp.value <= needed:
            work = relaxation.work
            relaxation.step()
            self.work += relaxation.work - work
            if relaxation.work >= look:
                relaxation.finish()
                hopeless = RECOVERED * inherited <= lp.value < needed - HOPE * (lp.value - before)
                if hopeless or relaxation.work >= most:
                    break
                look, before = min(most, 2 * relaxation.work), lp.value
            yield
        hints = Hints(lp.value, lp.unused(), lp.lengths())
        if (bound := cases.bound(labels, hints.value, hints.unused)) < opened.bound:
            return opened._replace(hints=opened.hints._replace(lengths=hints.lengths))
        if self.kept is None and self._has_room((packing := relaxation.certificate()).nbytes):
            self._record.attach(opened.case, packing)
        self._present = bound
        return opened._replace(bound=bound, hints=hints)

    def _branch(self, opened: Open) -> None:
        """Fix a node that has only one part left, if there is one; or else split on the best."""
        cases, labels, hints = self.cases, opened.labels, opened.hints
        parts, free = cases.parts_to_try(cases.loads(labels)[1]), labels == FREE
        spent = hints.value + cases.extra(labels, hints.unused)
        gap = float((self._target - 1) * cases.step) - spent
        shut = min(gap, 1e300) < cases.penalties(labels, hints.unused)[:, parts].T
        choices = np.where(free, len(parts) - shut.sum(axis=0), len(parts) + 2)
        node, forced = int(choices.argmin()), bool(choices.min() <= 1 < len(parts))
        forced &= opened.streak < FORCED_NODES // len(labels) or choices.min() == 0
        if not forced:
            far = distances_to_parts(cases, labels, hints.lengths, parts)
            node = most_undecided(cases, labels, far, shut, min(max(gap, 0.0), spent))
            self.sketch = np.where(free, np.array(parts, np.int32)[far.argmin(axis=0)], labels)
        count = len(parts)
        children = (
            self._record.split(opened.case, node, count)
            if self._has_room(0)
            else [Case(None)] * count
        )
        for part, child in zip(parts, children):
            fixed = labels.copy()
            fixed[node] = part
            self._admit(child, fixed, hints, opened.streak + 1 if forced or count == 1 else 0)
        self.work += 30_000 + 20 * len(hints.unused)

    def _admit(self, case: Case, labels: Array, hints: Hints, streak: int) -> None:
        if not self.cases.is_possible(labels):
            case.relies_on = None
            return
        bound, complete = self.cases.bound(labels, hints.value, hints.unused), FREE not in labels
        if complete and bound < self._target:
            self.found = labels
            self.aim(labels)
        if complete or bound >= self._target:
            self._closed = min(self._closed, bound)
            return
        opened = Open(bound, next(self._ages), case, labels, hints, streak)
        if (
            len(self._best_first) * (labels.nbytes + 2 * hints.unused.nbytes + 600)
            > self._memory // 8
        ):
            self._depth_first.append(opened)
        else:
            heapq.heappush(self._best_first, opened)
