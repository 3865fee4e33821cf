"""The search for two parts: a flow bounds every case, and an LP only those that prove costly."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.trees.prover import TreeProver
from approxpart.branching.cases import Cases
from approxpart.branching.choice import deepest_in_dispute
from approxpart.branching.nodes import Base, Choice, Errand, InheritedBound, Open, Piece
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

    @staticmethod
    def from_root(root: TreeProver) -> tuple[InheritedBound, float]:
        """The kit is the work for one LP."""
        inherited, enough = PackingSearch.from_root(root)[0], effort.NEARLY_SOLVED * root.lower
        return inherited, next(
            (at.work for at in root.history if at.lower_bound >= enough), root.work
        )

    def __init__(self, cases: Cases, kit: float, context: Context) -> None:
        super().__init__(cases, kit, context)
        self._router = Router(cases, self.wire(cases.instance))
        self.allowed = max(kit, effort.CASE_FIRST_LOOK * self._tree_work)  # for one LP
        self._leaning: Array | None = None  # of the case in hand

    @property
    def work(self) -> int:
        return super().work + LANES * self._router.work  # an LP's work is spread over the lanes

    def _lp_work(self) -> float:
        return self.allowed

    def _is_raised_from_above(self, opened: Open) -> bool:
        """Then the case is back in the queue, with the bound of a later LP above it."""
        bases = (choice.base for choice in opened.choice.lineage() if choice.base)
        if (strongest := max(bases, key=lambda base: base.bound)).bound > opened.bound:
            opened.choice.case.relies_on = strongest.evidence
            self.queue(opened._replace(bound=strongest.bound))
        return strongest.bound > opened.bound

    def _due(self, served: list[Choice]) -> Choice | None:
        """The case that gets a new LP now, if one does. Its flows then count for that LP."""
        if (spent := served[-1].spent) < effort.FLOW_PATIENCE * self._lp_work():
            return None
        place = next(i for i, choice in enumerate(served) if choice.spent >= BULK * spent)
        for choice in served[place + 1 :]:
            choice.spent -= served[place].spent
        return served[place] if place < len(served) - 1 else None

    def errand(self, opened: Open) -> tuple[Open, float] | None:
        """Only this process sees all flows, so it alone decides on new LPs."""
        if super().errand(opened) is None or self._is_raised_from_above(opened):
            return None
        served, base = _served(opened.choice)
        if (due := self._due(served)) is None:
            return opened._replace(inherited=base.inherited), 0.0
        self.queue(opened)
        due.base = Base(base.inherited, 0, None)  # until the LP is back
        return Open(0, 0, due, base.inherited, 0), self.allowed

    def do(self, errand: Errand, target: float, work: float) -> Piece:
        self.allowed = errand.lp_work or math.inf
        if not errand.lp_work:
            return super().do(errand, target, work)
        opened, before = self._begin_errand(errand, target), self.work
        for _ in self._rebase(opened.choice, Base(opened.inherited, 0, None)):
            pass
        assert opened.choice.base is not None
        start = opened.choice.base.inherited.start
        return Piece(
            self.record.proof(), {0: (0, None, start)}, self.found_case, self.work - before
        )

    def returned(self, opened: Open, piece: Piece, *, is_lp: bool) -> None:
        choice = opened.choice
        if is_lp:
            assert choice.base is not None
            self._settle(choice, choice.base, opened.inherited)
        for above in _served(choice)[0]:
            above.spent += piece.spent

    def _solve(self, opened: Open, labels: Array) -> Generator[None, None, Open | None]:
        if self._is_raised_from_above(opened):
            return None
        served, base = _served(opened.choice)
        if (due := self._due(served)) is not None:
            yield from self._rebase(due, base)
            self.queue(opened)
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
        span = bound, int(self.target)
        outcome = yield from self._router.raise_bound(
            labels, inherited.value, inherited.unused, span, sides
        )
        if outcome.fitting is not None:
            self.offer(outcome.fitting)
        if outcome.routing is None or inherited.packing is None:
            return outcome, None
        return outcome, self._file(choice.case, Routed(outcome.routing, inherited.packing))

    def _rebase(self, choice: Choice, old: Base) -> Iterator[None]:
        """Solve the LP of a case that has been split already."""
        labels = choice.labels(self.top)
        inherited = yield from self._pack(labels, old.inherited, None)
        inherited = inherited._replace(packing=self._file(choice.case, inherited.packing))
        base = Base(
            inherited,
            self.cases.bound(labels, inherited.value, inherited.unused),
            inherited.packing,
        )
        if base.bound < self.target:
            outcome, evidence = yield from self._route(choice, labels, inherited, base.bound, None)
            if outcome.routing is not None:
                base = Base(inherited, outcome.routing.bound, evidence)
        self._settle(choice, base, old.inherited)

    def _settle(self, choice: Choice, base: Base, old: InheritedBound) -> None:
        """Keep a new LP only if it proves more than the flows before it."""
        if base.bound <= choice.bound:
            base, self.allowed = Base(old, 0, None), self.allowed * MORE_WORK
        choice.base = base
        if base.bound >= self.target and self.kept is None:
            self.record.prune(choice.case, base.evidence)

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


def _served(choice: Choice) -> tuple[list[Choice], Base]:
    """The cases from `choice` up to the nearest that has an LP, and that LP."""
    served = []
    for above in choice.lineage():
        served.append(above)
        if above.base is not None:
            return served, above.base
    raise AssertionError("the root has an LP")
