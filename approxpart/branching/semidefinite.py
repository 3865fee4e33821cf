"""The search in which every case is bounded by a semidefinite relaxation, begun at its parent's."""

from collections.abc import Generator

import numpy as np

from approxpart import effort
from approxpart.bounds.semidefinite.dual import Dual
from approxpart.bounds.semidefinite.prover import SemidefiniteProver
from approxpart.bounds.semidefinite.solver import Solver, anchored
from approxpart.bounds.trees.relaxation import Settings
from approxpart.branching.cases import Cases
from approxpart.branching.choice import least_attached
from approxpart.branching.nodes import InheritedBound, Open
from approxpart.branching.search import CaseSearch
from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE


class SemidefiniteSearch(CaseSearch):
    def __init__(self, cases: Cases, root: SemidefiniteProver, settings: Settings) -> None:
        proof, solver = root.finish(), root.started()
        inherited = InheritedBound(
            root.lower, 0 * solver.model.costs, solver.point, proof.certificate
        )
        super().__init__(cases, inherited, settings, root.run)
        self._model, self._rng = solver.model, root.run.spawn(1)[0]

    def _solve(self, opened: Open, labels: Array) -> Generator[None, None, Open | None]:
        start = anchored(self._model, opened.inherited.start, labels)
        solver = Solver(self._model, labels, start, self._rng, self.run)
        dual = yield from self._raise_bound(solver)
        opened = opened._replace(inherited=opened.inherited._replace(start=solver.point))
        if self.cases.steps(dual.estimate * self._model.unit) <= opened.bound:
            return opened
        self._work += dual.work
        if (
            not (proven := dual.prove(with_vectors=False))
            or self.cases.steps(proven.bound) <= opened.bound
        ):
            return opened
        opened.choice.case.relies_on = filed = self._file(opened.choice.case, proven.certificate)
        inherited = opened.inherited._replace(value=proven.bound, packing=filed)
        return opened._replace(bound=self.cases.steps(proven.bound), inherited=inherited)

    def _raise_bound(self, solver: Solver) -> Generator[None, None, Dual]:
        """Until the case is closed, or until that looks out of reach."""
        (between, most), values, before = effort.SDP_CASE_ROUNDS, list[float](), self._work
        while True:
            for _ in solver.descend(effort.SDP_ITERATIONS + len(values)):
                self._work = before + solver.work
                yield
            needed = float((self._target - 1) * self.cases.step) / self._model.unit * (1 + 1e-6)
            values.append(solver.value)
            rise = values[-1] - values[len(values) // 2 - 1]
            hopeless = len(values) > 2 * between and values[-1] + effort.HOPE * rise < needed
            is_last = hopeless or len(values) >= most
            if is_last or (values[-1] > needed and len(values) % between != 1):
                dual = solver.dual()
                if is_last or dual.estimate > needed:
                    self._work = before + solver.work
                    return dual
            solver.separate()
            if len(values) % between == 1:
                solver.unfold()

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
