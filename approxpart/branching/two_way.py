"""The search for two parts: a flow bounds every case, and an LP only those that prove costly."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from approxpart.bounds.trees.relaxation import Settings
from approxpart.branching.cases import FREE, Cases
from approxpart.branching.choice import deepest_in_dispute
from approxpart.branching.explorer import FIRST_LOOK, FORCED_NODES, Explorer
from approxpart.branching.lineage import Base, Choice, Hints, Open
from approxpart.branching.record import Evidence, Routed
from approxpart.branching.routing import Router, Verdict
from approxpart.primitives.arrays import Array
from approxpart.run import Run

PATIENCE = 0.5  # the flows that build on one LP may cost this multiple of another
BULK = 0.25  # of their work, which must lie below the case that gets the next LP
MORE_WORK = 1.3  # for later LPs, after one that proved no more than the flows before it


class TwoWayExplorer(Explorer):
    """A new LP goes to the deepest case under which the bulk of an older one's flows were needed.

    So LPs take a bounded share of the work, and none where flows close the cases quickly.
    """

    def __init__(
        self, cases: Cases, cap: int, root: Hints, settings: Settings, run: Run, lp_work: float
    ) -> None:
        super().__init__(cases, cap, root, settings, run)
        self._router = Router(cases)
        self._allowed = max(lp_work, FIRST_LOOK * self._tree_work)  # for one LP
        self._leaning: Array | None = None  # of the case in hand

    @property
    def work(self) -> int:
        return self._work + self._router.work

    def _lp_work(self) -> float:
        return self._allowed

    def _solve(self, opened: Open, labels: Array) -> Generator[None, None, Open | None]:
        lineage = list(opened.choice.lineage())
        served = lineage[: next(i for i, choice in enumerate(lineage) if choice.base) + 1]
        strongest = max((c.base for c in lineage if c.base), key=lambda base: base.bound)
        if strongest.bound > opened.bound:
            opened.choice.case.relies_on = strongest.evidence
            self._queue(opened._replace(bound=strongest.bound))
            return None
        base, spent = served[-1].base, served[-1].spent
        assert base is not None
        if spent >= PATIENCE * self._lp_work():
            place = next(i for i, choice in enumerate(served) if choice.spent >= BULK * spent)
            if place < len(served) - 1:
                yield from self._rebase(served[place], base)
                for choice in served[place + 1 :]:
                    choice.spent -= served[place].spent
                self._queue(opened)
                return None
        before = self.work
        verdict, evidence = yield from self._route(
            opened.choice, labels, base.hints, opened.bound, opened.sides
        )
        for choice in served:
            choice.spent += self.work - before
        self._leaning = verdict.leaning
        if verdict.routing is not None:
            opened.choice.case.relies_on = evidence
            opened = opened._replace(bound=verdict.routing.bound)
        return opened._replace(hints=base.hints, sides=verdict.sides)

    def _route(
        self, choice: Choice, labels: Array, hints: Hints, bound: int, sides: Array | None
    ) -> Generator[None, None, tuple[Verdict, Evidence | None]]:
        span = bound, int(self._target)
        verdict = yield from self._router.raise_bound(
            labels, hints.value, hints.unused, span, sides
        )
        if verdict.fitting is not None:
            self._offer(verdict.fitting)
        if verdict.routing is None or hints.packing is None:
            return verdict, None
        return verdict, self._file(choice.case, Routed(verdict.routing, hints.packing))

    def _rebase(self, choice: Choice, old: Base) -> Iterator[None]:
        """Solve the LP of a case that has been split already."""
        labels = choice.labels(self.cases.instance.size)
        hints = yield from self._pack(labels, old.hints, None)
        hints = hints._replace(packing=self._file(choice.case, hints.packing))
        base = Base(hints, self.cases.bound(labels, hints.value, hints.unused), hints.packing)
        if base.bound < self._target:
            verdict, evidence = yield from self._route(choice, labels, hints, base.bound, None)
            if verdict.routing is not None:
                base = Base(hints, verdict.routing.bound, evidence)
        if base.bound <= choice.bound:
            base, self._allowed = Base(old.hints, 0, None), self._allowed * MORE_WORK
        choice.base = base
        if base.bound >= self._target and self.kept is None:
            self._record.prune(choice.case, base.evidence)

    def _choose(self, opened: Open, labels: Array, parts: list[int]) -> tuple[int, int] | None:
        leaning, self._leaning = None if opened.streak else self._leaning, None
        if apart := [node for node in self.cases.apart if labels[node] == FREE]:
            return apart[0], len(apart) - 1
        if self._target == math.inf:  # with no partition to beat, no flows are sought
            return super()._choose(opened, labels, parts)
        if len(labels) <= FORCED_NODES:
            node = self._forced(opened, labels, self._outlook(opened, labels, parts)[0])
            if node is not None:
                return node, opened.streak + 1
        if leaning is None:
            return None
        self.sketch = (leaning < 0.5).astype(np.int32)
        return deepest_in_dispute(self.cases, labels, leaning), 0
