"""The search in which every case that needs a bound gets a tree packing of its own."""

import math
from collections.abc import Generator
from typing import Any

import numpy as np

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.trees.prover import TreeProver
from approxpart.bounds.trees.relaxation import Settings
from approxpart.branching.case_lp import CaseLP
from approxpart.branching.cases import Cases
from approxpart.branching.choice import distances_to_parts, most_undecided
from approxpart.branching.nodes import InheritedBound, Open
from approxpart.branching.search import CaseSearch
from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE

RECOVERED = 0.9  # of the inherited bound, which a case's own reaches before it is judged


class PackingSearch(CaseSearch):
    case_lp: Any = CaseLP

    @staticmethod
    def from_root(root: TreeProver) -> tuple[InheritedBound, Any]:
        packing = root.finish().certificate
        return InheritedBound(root.lower, root.unused(), root.guide(), packing), None

    def __init__(self, cases: Cases, kit: Any, context: Context) -> None:
        super().__init__(cases, kit, context)
        settings = context.settings
        solver = "young" if settings.solver == "auto" else settings.solver
        self._settings = Settings(
            solver, settings.tolerance, max(2**16, settings.memory_limit // 8)
        )
        self._tree_work = 4 * cases.instance.size + 2 * cases.instance.extent

    def _lp_work(self) -> float:
        """The most that one case's LP may cost."""
        prices = self.cases.instance.prices
        edges_cut = float((self.target - 1) * self.cases.step) / (prices.mean() or 1)
        return self._tree_work * (
            effort.CASE_TREES[0] + effort.CASE_TREES[1] * min(edges_cut, len(prices))
        )

    def _solve(self, opened: Open, labels: Array) -> Generator[None, None, Open | None]:
        inherited = yield from self._pack(labels, opened.inherited, opened.bound)
        if (bound := self.cases.bound(labels, inherited.value, inherited.unused)) < opened.bound:
            return opened._replace(inherited=opened.inherited._replace(start=inherited.start))
        case = opened.choice.case
        case.relies_on = packing = self._file(case, inherited.packing)
        return opened._replace(bound=bound, inherited=inherited._replace(packing=packing))

    def _pack(
        self, labels: Array, inherited: InheritedBound, bound: int | None
    ) -> Generator[None, None, InheritedBound]:
        """Pack until the case is closed or, if it has a `bound`, until that looks out of reach."""
        cases = self.cases
        lp = self.case_lp(cases, labels, inherited.start, self._settings, self.run)
        relaxation, known, most = lp.relaxation, cases.cut(labels), self._lp_work()
        needed = float((self.target - 1 - known) * cases.step) * (1 + 1e-11)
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

    def _choose(self, opened: Open, labels: Array, parts: list[int]) -> tuple[int, int] | None:
        shut, gap = self._outlook(opened, labels, parts)
        if (node := self._forced(opened, labels, shut)) is not None:
            return node, opened.streak + 1
        far = distances_to_parts(self.cases, labels, opened.inherited.start, parts)
        nearest = np.array(parts, np.int32)[far.argmin(axis=0)]
        self.sketch = np.where(labels == FREE, nearest, labels)
        node = most_undecided(self.cases, labels, far, shut, gap)
        return node, opened.streak + 1 if len(parts) == 1 else 0
