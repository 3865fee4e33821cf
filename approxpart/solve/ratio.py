"""Ratio cuts by rounding the relaxation of Leighton and Rao, or of Arora, Rao and Vazirani."""

from dataclasses import replace
from typing import Any

import numpy as np

from approxpart import effort, options
from approxpart.amortized.divide import RELAXATIONS
from approxpart.bounds.checking import CheckedProof
from approxpart.bounds.prover import Proof, Prover, Start, further_gain, recent_gain
from approxpart.certificates.packing import no_proof
from approxpart.graph.numbers import float_below
from approxpart.primitives.arrays import Array
from approxpart.results import Partition
from approxpart.rounding.ratio import RatioRounder
from approxpart.solve.assembly import assemble, named_lengths
from approxpart.solve.guarantees import SOLVED
from approxpart.solve.objectives.ratio import Ratio
from approxpart.solve.request import Request
from approxpart.solve.solver import Source, search_and_prove

ROUNDINGS = (0, 0, 0, 0, 1, 1, 2, 3)  # by their place in `RatioRounder.methods`


class RatioRounding(Prover):
    """Solves the relaxation named `method` and, if it `rounds`, rounds it whenever its work has
    grown fourfold and at the end. `found` is the best cut that rounding has given."""

    def __init__(self, problem: Ratio, method: str, request: Request, rounds: bool = True) -> None:
        self._problem, self._request, run = problem, request, request.run
        is_lp_option = method == "sdp" and request.settings.solver != "auto"
        options.refuse("with the semidefinite relaxation", solver=is_lp_option)
        self.found, self._rounds = problem.only_answer(), rounds
        self._relaxation: Any = None
        self._share = 1.0 if request.bound else effort.RATIO_WITHOUT_BOUND * rounds
        self._rounder: RatioRounder | None = None
        self._scale = 1.0  # from a bound on expansion to one on the objective
        self._status: str | None = "done"
        if self.found is None:
            self._relaxation = RELAXATIONS[method](problem.instance, request.settings, run)
            most = self._relaxation.useful_work(int(effort.RATIO_WORK * run.effort.bound))
            self._most, self._next_look = self._share * most, most / 256
            self._status = None if self._share else "done"
            while rounds and self.found is None:
                self.step()

    def step(self) -> None:
        relaxation, run = self._relaxation, self._request.run
        end = 0.85 * self._share**0.5  # the rest of a time limit is for the last rounding
        if not run.expired(end):
            relaxation.step()
        if run.expired(end) if run.timed else self.work >= self._most:
            self._status = "time_limit" if run.timed else "work_limit"
        self._status = relaxation.status or self._status
        if self._status or self.work >= self._next_look:
            self._next_look = 4 * self.work
            self._look()

    def _look(self) -> None:
        problem, relaxation, run = self._problem, self._relaxation, self._request.run
        if not run.expired():
            relaxation.update()
        if problem.is_product and relaxation.lower:
            self._scale = relaxation.sparsity() / relaxation.lower
        if not self._rounds:
            return
        graph = problem.instance.edges, problem.weight, relaxation.guide(), problem.is_product
        self._rounder = RatioRounder(*graph, run, getattr(relaxation, "vectors", None))

        def rounded(task: tuple[int, np.random.Generator]) -> list[Array]:
            return [] if task[0] and run.expired(0.95) else [self._round(*task)]

        tasks = enumerate(run.spawn(len(ROUNDINGS) * (2 if problem.instance.size < 2000 else 1)))
        cuts = [labels for found in run.map(rounded, tasks) for labels in found]
        earlier = [] if self.found is None else [self.found]
        self.found = min(filter(problem.admits, earlier + cuts), key=problem.value)

    def _round(self, number: int, rng: np.random.Generator) -> Array:
        assert self._rounder is not None
        side = self._rounder.best(ROUNDINGS[number % len(ROUNDINGS)], rng)[1]
        return self._problem.lighter_first(side)

    def suggestion(self, work: int) -> Start | None:
        if self._rounder is None or self._request.run.rng.random() < 0.4:
            return None
        return lambda rng: self._round(int(rng.integers(len(ROUNDINGS))), rng)

    @property
    def bound(self) -> float:
        is_scaled = self._relaxation and (self._scale != 1 or not self._problem.is_product)
        return self._scale * self._relaxation.lower if is_scaled else 0.0

    def forecast(self, work: float) -> float:
        gain = self._scale * recent_gain(self._relaxation.history, self.work)
        return self.bound + further_gain(gain, self.work, work, effort.DECAY)

    @property
    def floor(self) -> float:
        return 1 / 2  # the theorem needs the relaxation solved, whatever that gains

    @property
    def work(self) -> int:
        return self._relaxation.work if self._relaxation else 0

    @property
    def status(self) -> str | None:
        return self._status

    def finish(self) -> Proof:
        if (relaxation := self._relaxation) is None:
            return Proof(0.0, 0.0, no_proof(self._problem.instance.size), (), "done")
        bound = relaxation.sparsity() if self._problem.is_product else relaxation.lower
        return Proof(bound, bound, relaxation.certificate(), relaxation.history, self._status)

    def solve(self, answer: Array | None = None) -> tuple[Array, CheckedProof]:
        """The best cut, or else `answer`, with the relaxation's bound, which a guarantee needs even
        where the result is to show none."""
        request = self._request._replace(bound=True)
        if answer is not None:
            request = request._replace(refine=False)
        first = self.found if answer is None and request.refine else answer
        answers = [] if first is None else [first]
        return search_and_prove(self._problem, request, Source("", answers, prover=self))

    def is_solved(self, result: Partition) -> bool:
        """Whether the relaxation's optimum is known to within `SOLVED`. It is at most any cut's."""
        relaxation = self._relaxation
        if relaxation is None or result.value <= SOLVED * (result.relaxation_value or 0):
            return True
        return relaxation.status == "tolerance" or relaxation.upper <= SOLVED * relaxation.lower

    def result(self, labels: Array, proof: CheckedProof, method: str) -> Partition:
        """With the relaxation's lengths, scaled to cost what the checker has found."""
        instance, proven = self._problem.instance, float_below(proof.proven)
        lengths = self._relaxation.guide() if self._relaxation else (instance.prices == 0) * 1.0
        volume = float(np.sum(lengths * instance.prices))
        lengths = lengths * (proven / volume if proven and volume else 1)
        if not self._request.bound:
            proof = CheckedProof(0.0, 0.0, proof.proven, no_proof(instance.size), proof.history)
        result = assemble(self._problem, labels, proof, self._request.run, method)
        return replace(result, lengths=named_lengths(instance, lengths), relaxation_value=proven)
