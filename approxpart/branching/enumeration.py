"""Looking through the cases for any partition at all, where the search has found none."""

from collections.abc import Iterator

import numpy as np

from approxpart.bounds.prover import INFEASIBLE, Proof, Prover
from approxpart.branching.cases import Cases
from approxpart.rules.constraint import FREE


class Enumeration(Prover):
    """Depth first, the most constrained node first. It sets `found`, or proves `INFEASIBLE`."""

    def __init__(self, cases: Cases) -> None:
        self._cases, self._constraints = cases, cases.constraints
        self._work, self._over, self._steps = 0, False, self._visit_all()

    def _visit_all(self) -> Iterator[None]:
        constraints, instance = self._constraints, self._constraints.instance
        cases, labels = self._cases, constraints.fixed_part.copy()
        tails, heads = instance.edges[1:3]
        heft = instance.weights.floats / (1 + instance.weights.floats.max())
        path = list[tuple[int, list[int]]]()  # the fixed nodes, each with its untried parts
        while FREE in labels or not constraints.admits(labels):
            if constraints.admits(labels):
                parts = np.array(constraints.parts_to_try(labels))
                costs = cases.penalties(labels, instance.prices)[:, parts]
                across = (labels[tails] == FREE) != (labels[heads] == FREE)
                urgency = heft - 2 * (costs < np.inf).sum(axis=1)
                urgency[np.append(tails[across], heads[across])] += (
                    instance.size * constraints.rule.connected
                )
                node = int(np.argmax(np.where(labels == FREE, urgency, -np.inf)))
                path.append((node, parts[np.argsort(-costs[node], kind="stable")].tolist()))
            while path and not path[-1][1]:
                labels[path.pop()[0]] = FREE
            if not path:
                return
            labels[path[-1][0]] = path[-1][1].pop()
            self._work += 15_000 + 4 * (instance.extent + instance.size * constraints.count)
            yield
        self.found = labels

    def step(self) -> None:
        self._over = next(self._steps, True) is not None

    @property
    def bound(self) -> float:
        return INFEASIBLE if self._over and self.found is None else 0.0

    @property
    def work(self) -> int:
        return self._work

    @property
    def status(self) -> str | None:
        return "done" if self._over else None

    def forecast(self, work: float) -> float:
        return self.bound

    @property
    def closing_work(self) -> float:
        return 0.0

    def finish(self) -> Proof:
        return Proof(self.bound, 0.0, None, (), self.status)
