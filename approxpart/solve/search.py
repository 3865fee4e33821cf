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
        self._seconds = 0.0
        if run.timed:
            heuristic.sweeps.count = effort.TIMED_SWEEPS[0]
        elif provers:
            heuristic.sweeps.count *= effort.SWEEPS_BESIDE_PROVERS
        self.heuristic, self.population = heuristic, Population(heuristic, instance, run)
        self._size, self._run, self._provers = instance.size, run, provers
        self._auxiliary = auxiliary

    def start_from(self, labels: Array) -> None:
        self.population.offer(labels)
        self.population.adopt([lambda _: labels] * self._run.lanes)

    def step(self) -> None:
        run, population, work = self._run, self.population, self.heuristic.work
        started, starts = run.seconds, (prover.suggestion(work) for prover in self._provers)
        if population.members and (start := next(filter(None, starts), None)):
            population.adopt([start] * run.lanes)
        else:
            is_late = (
                run.expired(effort.LATE) if run.timed else self.work >= effort.LATE * self.budget()
            )
            population.step(self._lanes(), is_late)
        self._seconds = run.seconds - started
        if run.timed:
            self._fit_the_time()

    def _lanes(self) -> int:
        is_vast = self._size > self._run.effort.vast and not self._run.timed
        return 1 if is_vast else self._run.lanes

    def _fit_the_time(self) -> None:
        """Give the next generation a good share of the time that is left for the search."""
        sweeps, share = self.heuristic.sweeps, effort.SEARCH_SHARE / 2 if self._provers else 1
        work, wanted = self.heuristic.work, effort.GENERATION * share * self._run.remaining
        if sweeps.work:
            affordable = work * wanted / max(self._seconds, 1e-6) - (work - sweeps.work)
            sweeps.count = float(
                np.clip(sweeps.count * affordable / sweeps.work, *effort.TIMED_SWEEPS)
            )
        self._seconds *= self.heuristic.work / work

    @property
    def pace(self) -> float:
        """The seconds that the next step should take."""
        return self._seconds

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
        least = preset.least_offspring * self._lanes() // self._run.lanes
        most = min(most, 2 * self._size + preset.least_offspring)
        luck = effort.UNLUCKY if self.found is None else 1
        own = np.clip(luck * preset.search, least * offspring, luck * most * offspring)
        return max(float(own), beside)
