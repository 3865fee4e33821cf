"""The search for two parts: a flow bounds every case, and an LP only those that prove costly."""

from collections.abc import Generator, Iterator

import numpy as np

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.trees.prover import TreeProver
from approxpart.branching.cases import Cases
from approxpart.branching.choice import deepest_in_dispute
from approxpart.branching.nodes import Base, Choice, InheritedBound, Open
from approxpart.branching.packing import PackingSearch
from approxpart.branching.record import Evidence, Routed
from approxpart.branching.routing import FlowResult, Router, wire_edges
from approxpart.branching.search import FORCED_NODES
from approxpart.primitives.arrays import Array
from approxpart.run import LANES

BULK = 0.25  # of the work of an LP's flows, which must lie below the case that gets the next LP
MORE_WORK = 1.3  # for later LPs, after one that proved no more than the flows before it


class TwoWaySearch(PackingSearch):
    """A new LP goes to the deepest case under which the bulk of an older one's flows were needed.

    So LPs take a bounded share of the work, and none where flows close the cases quickly.
    """

    cheap_cases = True
    wire = staticmethod(wire_edges)

    def __init__(self, cases: Cases, root: TreeProver, context: Context) -> None:
        super().__init__(cases, root, context)
        self._router = Router(cases, self.wire(cases.instance))
        near = (
            at.work for at in root.history if at.lower_bound >= effort.NEARLY_SOLVED * root.lower
        )
        least = effort.CASE_FIRST_LOOK * self._tree_work
        self._allowed: float = max(next(near, root.work), least)  # for one LP
        self._leaning: Array | None = None  # of the case in hand

    @property
    def work(self) -> int:
        return self._work + LANES * self._router.work  # an LP's work is spread over the lanes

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
        if spent >= effort.FLOW_PATIENCE * self._lp_work():
            place = next(i for i, choice in enumerate(served) if choice.spent >= BULK * spent)
            if place < len(served) - 1:
                yield from self._rebase(served[place], base)
                for choice in served[place + 1 :]:
                    choice.spent -= served[place].spent
                self._queue(opened)
                return None
        before = self._router.work
        outcome, evidence = yield from self._route(
            opened.choice, labels, base.inherited, opened.bound, opened.sides
        )
        for choice in served:
            choice.spent += self._router.work - before
        self._leaning = outcome.leaning
        if outcome.routing is not None:
            opened.choice.case.relies_on = evidence
            opened = opened._replace(bound=outcome.routing.bound)
        return opened._replace(inherited=base.inherited, sides=outcome.sides)

    def _route(
        self,
        choice: Choice,
        labels: Array,
        inherited: InheritedBound,
        bound: int,
        sides: Array | None,
    ) -> Generator[None, None, tuple[FlowResult, Evidence | None]]:
        span = bound, int(self._target)
        outcome = yield from self._router.raise_bound(
            labels, inherited.value, inherited.unused, span, sides
        )
        if outcome.fitting is not None:
            self._offer(outcome.fitting)
        if outcome.routing is None or inherited.packing is None:
            return outcome, None
        return outcome, self._file(choice.case, Routed(outcome.routing, inherited.packing))

    def _rebase(self, choice: Choice, old: Base) -> Iterator[None]:
        """Solve the LP of a case that has been split already."""
        labels = choice.labels(self.cases.constraints.fixed_part)
        inherited = yield from self._pack(labels, old.inherited, None)
        inherited = inherited._replace(packing=self._file(choice.case, inherited.packing))
        base = Base(
            inherited,
            self.cases.bound(labels, inherited.value, inherited.unused),
            inherited.packing,
        )
        if base.bound < self._target:
            outcome, evidence = yield from self._route(choice, labels, inherited, base.bound, None)
            if outcome.routing is not None:
                base = Base(inherited, outcome.routing.bound, evidence)
        if base.bound <= choice.bound:
            base, self._allowed = Base(old.inherited, 0, None), self._allowed * MORE_WORK
        choice.base = base
        if base.bound >= self._target and self.kept is None:
            self._record.prune(choice.case, base.evidence)

    def _choose(self, opened: Open, labels: Array, parts: list[int]) -> tuple[int, int] | None:
        leaning, self._leaning = None if opened.streak else self._leaning, None
        if decisive := self.cases.constraints.decisive_nodes(labels):
            return decisive[0], len(decisive) - 1
        if len(labels) <= FORCED_NODES:
            node = self._forced(opened, labels, self._outlook(opened, labels, parts)[0])
            if node is not None:
                return node, opened.streak + 1
        if leaning is None:
            return None
        self.sketch = (leaning < 0.5).astype(np.int32)
        return deepest_in_dispute(self.cases, labels, leaning), 0
