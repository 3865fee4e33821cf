"""The search for a good partition, as a task for the scheduler."""

import math
from collections.abc import Sequence

import numpy as np

from approxpart import effort
from approxpart.bounds.prover import Prover
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.refinement.population import Heuristic, Population
from approxpart.run import Run


class Search:
    """Breeds a population, and takes up the suggestions of `provers`.

    An `auxiliary` search does not give the answer. It only finds a cut for the provers to aim at.
    """

    def __init__(
        self,
        heuristic: Heuristic,
        instance: Instance,
        run: Run,
        provers: Sequence[Prover],
        *,
        auxiliary: bool = False,
    ) -> None:
        self.heuristic, self.population = heuristic, Population(heuristic, instance, run)
        self._size, self._run, self._provers, self._auxiliary = (
            instance.size,
            run,
            provers,
            auxiliary,
        )

    def start_from(self, labels: Array) -> None:
        self.population.offer(labels)
        self.population.adopt([lambda _: labels] * self._run.lanes)

    def step(self) -> None:
        starts = (prover.suggestion(self.heuristic.work) for prover in self._provers)
        if self.population.members and (start := next(filter(None, starts), None)):
            self.population.adopt([start] * self._run.lanes)
        else:
            self.population.step()

    @property
    def found(self) -> Array | None:
        """The best labels, if they obey the rule."""
        members = self.population.members
        return members[0].labels if members and not members[0].violation else None

    @property
    def estimate(self) -> float:
        """What rises as it closes the gap."""
        return -math.inf if self.found is None else -self.population.best.cost

    @property
    def work(self) -> int:
        return self.population.work

    @property
    def status(self) -> str | None:
        exhausted = self._run.timed and self.population.idle > effort.PATIENCE * self._size
        return "done" if exhausted or self.heuristic.impossible else None

    def budget(self) -> float:
        preset, offspring = self._run.effort, self.heuristic.work
        beside = effort.SEARCH_BESIDE_PROVERS * sum(prover.work for prover in self._provers)
        if self._auxiliary:
            return beside - offspring * self._run.lanes
        if self._run.timed:
            return math.inf
        most = preset.most_offspring if self._provers else preset.most_offspring_alone
        most = min(most, 2 * self._size + preset.least_offspring)
        luck = effort.UNLUCKY if self.found is None else 1
        own = np.clip(
            luck * preset.search, preset.least_offspring * offspring, luck * most * offspring
        )
        return max(float(own), beside)
