"""The search in which every case is bounded by a semidefinite relaxation, begun at its parent's."""

from collections.abc import Generator, Iterator

import numpy as np

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.semidefinite.dual import Dual
from approxpart.bounds.semidefinite.model import Model
from approxpart.bounds.semidefinite.prover import SemidefiniteProver
from approxpart.bounds.semidefinite.solver import Solver, anchored
from approxpart.branching.cases import Cases
from approxpart.branching.choice import least_attached
from approxpart.branching.nodes import InheritedBound, Open
from approxpart.branching.search import CaseSearch
from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE


class SemidefiniteSearch(CaseSearch):
    @staticmethod
    def from_root(root: SemidefiniteProver) -> tuple[InheritedBound, Model]:
        proof, solver = root.finish(), root.started()
        unused = 0 * solver.model.costs
        return InheritedBound(root.bound, unused, solver.point, proof.certificate), solver.model

    def __init__(self, cases: Cases, kit: Model, context: Context) -> None:
        super().__init__(cases, kit, context)
        self._checker, self._model, self._rng = context.checker, kit, context.run.spawn(1)[0]

    def _solve(self, opened: Open, labels: Array) -> Generator[None, None, Open | None]:
        start = anchored(self._model, opened.inherited.start, labels)
        solver, before = Solver(self._model, labels, start, self._rng, self.run), self._work
        duals = list[Dual]()
        for _ in self._raise_bound(solver, opened.bound, duals):
            self._work = before + solver.work
            yield
        self._work = before + solver.work
        opened = opened._replace(inherited=opened.inherited._replace(start=solver.point))
        best = max(duals, key=lambda dual: dual.estimate, default=None)
        if best is None or best.estimate <= self._level(opened.bound + 1):
            return opened
        proven = best.prove(self._checker)
        if proven is None or self.cases.steps(proven.bound) <= opened.bound:
            return opened
        opened.choice.case.relies_on = filed = self._file(opened.choice.case, proven.certificate)
        inherited = opened.inherited._replace(value=proven.bound, packing=filed)
        return opened._replace(bound=self.cases.steps(proven.bound), inherited=inherited)

    def _level(self, steps: float) -> float:
        """What the relaxation must pass, in its unit, to prove that many steps."""
        return float((steps - 1) * self.cases.step) / self._model.unit * (1 + 1e-6)

    def _raise_bound(self, solver: Solver, bound: int, duals: list[Dual]) -> Iterator[None]:
        """Until the case is closed, or until that looks out of reach."""
        (least, most), values = effort.SDP_CASE_ROUNDS, list[float]()
        while len(values) < most and len(duals) < effort.SDP_CASE_TRIES:
            yield from solver.descend(effort.SDP_ITERATIONS)
            values.append(solver.value)
            needed, rise = self._level(self.target), values[-1] - values[len(values) // 2 - 1]
            if len(values) >= least and values[-1] + effort.HOPE * rise < needed:
                break
            if values[-1] > needed + rise * (len(values) < least):
                duals.append((yield from solver.dual(effort.SDP_ITERATIONS * (3 + 2 * len(duals)))))
                if duals[-1].estimate > needed:
                    return
            solver.separate()
            solver.unfold()
        if not duals and solver.value > self._level(bound + 1):
            duals.append((yield from solver.dual(3 * effort.SDP_ITERATIONS)))

    def _choose(self, opened: Open, labels: Array, parts: list[int]) -> tuple[int, int] | None:
        if decisive := self.cases.constraints.decisive_nodes(labels):
            return decisive[0], len(decisive) - 1
        node = self._forced(opened, labels, self._outlook(opened, labels, parts)[0])
        if node is not None:
            return node, opened.streak + 1
        vectors = anchored(self._model, opened.inherited.start, labels).vectors
        nearness = np.einsum("vi,pi->vp", vectors, self._model.anchors(vectors.shape[1]))
        self.sketch = np.where(labels == FREE, nearness.argmax(axis=1), labels).astype(np.int32)
        return least_attached(self.cases, labels, nearness), opened.streak + 1 if len(
            parts
        ) == 1 else 0
