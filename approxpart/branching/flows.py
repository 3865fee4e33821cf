"""The search in which every case is bounded by a flow for each part, begun at its parent's."""

from collections.abc import Generator

import numpy as np

from approxpart import effort
from approxpart.bounds.flows.prover import FlowProver
from approxpart.bounds.flows.solver import Solver, rounded
from approxpart.branching.choice import most_spread
from approxpart.branching.nodes import InheritedBound, Open
from approxpart.branching.search import CaseSearch
from approxpart.primitives.arrays import Array
from approxpart.run import LANES


class FlowSearch(CaseSearch):
    @staticmethod
    def from_root(root: FlowProver) -> tuple[InheritedBound, Solver]:
        unused, start = 0 * root.constraints.instance.prices, root.started().copy()
        return InheritedBound(root.bound, unused, start, root.finish().certificate), root.solver

    def _solve(self, opened: Open, labels: Array) -> Generator[None, None, Open | None]:
        solver, point, (least, most) = (
            self.kit,
            opened.inherited.start.copy(),
            effort.FLOW_CASE_STEPS,
        )
        needed, values, best = float((self.target - 1) * self.cases.step), list[float](), None
        while len(values) < most and not (values and values[-1] > needed):
            work, flows = solver.work, solver.step(labels, point, effort.FLOW_CASE_ITERATIONS)
            self._work += LANES * (solver.work - work)
            best = flows if best is None or flows.bound > best.bound else best
            values.append(best.bound)
            rise = values[-1] - values[len(values) // 2 - 1]
            if len(values) >= least and values[-1] + effort.HOPE * rise < needed:
                break
            yield
        self.offer(rounded(point, labels))
        opened = opened._replace(inherited=opened.inherited._replace(start=point))
        if best is None or (bound := self.cases.steps(best.bound)) <= opened.bound:
            return opened
        case = opened.choice.case
        case.relies_on = filed = self._file(case, solver.certificate(labels, best))
        return opened._replace(
            bound=bound, inherited=opened.inherited._replace(value=best.bound, packing=filed)
        )

    def _choose(self, opened: Open, labels: Array, parts: list[int]) -> tuple[int, int] | None:
        if decisive := self.cases.constraints.decisive_nodes(labels):
            return decisive[0], len(decisive) - 1
        node = self._forced(opened, labels, self._outlook(opened, labels, parts)[0])
        if node is not None:
            return node, opened.streak + 1
        self.sketch = rounded(opened.inherited.start, labels)
        doubt = 1 - np.minimum(1, opened.inherited.start.spread.max(axis=1))
        return most_spread(self.cases, labels, doubt), opened.streak + 1 if len(parts) == 1 else 0
