"""Ratio cuts by rounding the relaxation of Leighton and Rao, or of Arora, Rao and Vazirani."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart import effort, options
from approxpart.amortized.divide import RELAXATIONS
from approxpart.bounds.checking import CheckedProof
from approxpart.bounds.prover import Proof, Prover, Start, further_gain, recent_gain
from approxpart.certificates.packing import no_proof
from approxpart.graph.numbers import float_below
from approxpart.primitives.arrays import Array
from approxpart.results import Partition, is_closed
from approxpart.rounding.ratio import RatioRounder
from approxpart.solve.assembly import assemble, named_lengths
from approxpart.solve.guarantees import SOLVED
from approxpart.solve.objectives.ratio import Ratio
from approxpart.solve.request import Request
from approxpart.solve.solver import Source, search_and_prove

ROUNDINGS = (0, 0, 0, 0, 1, 1, 2, 3)  # by their place in `RatioRounder.methods`


class RatioRounding(Prover):
    """Solves the relaxation named `method` and, if it `rounds`, rounds it whenever its work has
    grown fourfold and at the end. `found` is the best cut that rounding has given.

    Where the problem has provers of its own, it does so first, with a share of the work.
    """

    def __init__(self, problem: Ratio, method: str, request: Request, rounds: bool = True) -> None:
        self._problem, self._request, run = problem, request, request.run
        self._is_planar = method == "planar"
        is_lp_option = method == "sdp" and request.settings.solver != "auto"
        options.refuse("with the semidefinite relaxation", solver=is_lp_option)
        self.found, self._rounds = problem.only_answer(), rounds
        self.relaxation: Any = None
        self._share = 1.0 if request.bound else effort.RATIO_WITHOUT_BOUND * rounds
        self._share *= effort.RATIO_BESIDE_PROVERS if problem.by_ranges else 1
        self._rounder: RatioRounder | None = None
        self._scale = 1.0  # from a bound on expansion to one on the objective
        self._status: str | None = "done"
        if self.found is None:
            settings = request.settings
            if problem.by_ranges and settings.solver != "highs":
                settings = replace(settings, memory_limit=max(2**16, settings.memory_limit // 4))
            self.relaxation = RELAXATIONS[method](problem.instance, settings, run)
            most = self.relaxation.useful_work(int(effort.RATIO_WORK * run.effort.bound))
            self._most, self._next_look = self._share * most, most / 256
            if problem.by_ranges:  # a small graph's relaxation is solved all the same
                self._most = max(self._most, min(most, effort.SMALL_LP[0] * 4))
            self._status = None if self._share else "done"
            while rounds and self.found is None:
                self.step()
            while problem.by_ranges and not (self._status or self._is_closed()):
                self.step()

    def _is_closed(self) -> bool:
        assert self.found is not None
        return is_closed(self._problem.value(self.found), self._problem.round_up(self.bound))

    def step(self) -> None:
        relaxation, run = self.relaxation, self._request.run
        end = 0.85 * self._share ** (
            0.8 if self._problem.by_ranges else 0.5
        )  # the rest of a time limit is for the last rounding
        if not run.expired(end):
            relaxation.step()
        if run.expired(end) if run.timed else self.work >= self._most:
            self._status = "time_limit" if run.timed else "work_limit"
        self._status = relaxation.status or self._status
        if self._status or self.work >= self._next_look:
            self._next_look = 4 * self.work
            self._look()

    def _look(self) -> None:
        problem, relaxation, run = self._problem, self.relaxation, self._request.run
        if not run.expired():
            relaxation.update()
        if problem.is_product and relaxation.lower:
            self._scale = float(problem.factor) * relaxation.sparsity()[0] / relaxation.lower
        if not self._rounds:
            return
        graph = problem.instance.edges, problem.weight, relaxation.guide(), problem.is_product
        vectors = getattr(relaxation, "vectors", None)
        self._rounder = RatioRounder(*graph, run, vectors, is_planar=self._is_planar)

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
        is_scaled = self.relaxation and (self._scale != 1 or not self._problem.is_product)
        return self._scale * self.relaxation.lower if is_scaled else 0.0

    def forecast(self, work: float) -> float:
        gain = self._scale * recent_gain(self.relaxation.history, self.work)
        return self.bound + further_gain(gain, self.work, work, effort.DECAY)

    @property
    def floor(self) -> float:
        return 1 / 2  # the theorem needs the relaxation solved, whatever that gains

    @property
    def work(self) -> int:
        return self.relaxation.work if self.relaxation else 0

    @property
    def status(self) -> str | None:
        return self._status

    def finish(self) -> Proof:
        if (relaxation := self.relaxation) is None:
            return Proof(0.0, 0.0, no_proof(self._problem.instance.size), (), "done")
        bound, certificate = relaxation.lower, relaxation.certificate()
        if self._problem.is_product:
            bound, certificate = relaxation.sparsity()
            bound = float_below(Fraction(bound) * self._problem.factor)
        return Proof(bound, bound, certificate, relaxation.history, self._status)

    def solve(self, answer: Array | None = None, method: str = "") -> tuple[Array, CheckedProof]:
        """The best cut, or else `answer`, with the relaxation's bound, which a guarantee needs even
        where the result is to show none. With a `method`, Ctrl-C leaves a result."""
        request = self._request._replace(bound=True)
        if answer is not None:
            request = request._replace(refine=False)
        first = self.found if answer is None and request.refine else answer
        answers = [] if first is None else [first]
        return search_and_prove(self._problem, request, Source(method, answers, prover=self))

    def is_solved(self, result: Partition) -> bool:
        """Whether the relaxation's optimum is known to within `SOLVED`. It is at most any cut's."""
        relaxation = self.relaxation
        if relaxation is None or result.value <= SOLVED * (result.relaxation_value or 0):
            return True
        return relaxation.status == "tolerance" or relaxation.upper <= SOLVED * relaxation.lower

    def result(self, labels: Array, proof: CheckedProof, method: str) -> Partition:
        """With the relaxation's lengths, scaled to cost what the checker has found."""
        instance, proven = self._problem.instance, float_below(proof.proven)
        if self._problem.by_ranges:
            own = self.finish()
            proven, proof = min(proven, float(own.lower)), proof._replace(history=own.history)
        lengths = self.relaxation.guide() if self.relaxation else (instance.prices == 0) * 1.0
        volume = float(np.sum(lengths * instance.prices))
        lengths = lengths * (proven / volume if proven and volume else 1)
        if not self._request.bound:
            proof = CheckedProof(0.0, 0.0, proof.proven, no_proof(instance.size), proof.history)
        result = assemble(self._problem, labels, proof, self._request.run, method)
        return replace(result, lengths=named_lengths(instance, lengths), relaxation_value=proven)
