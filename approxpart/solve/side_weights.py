"""The provers of a ratio. They share one `Profile`, and each works on its weakest range.

Some bound the ratio of all cuts at once. Where those fall short, a window of weights gets the
provers of a size rule. A window loses as much as it is wide, so it is split when that matters more
than its provers' gap, or when it holds a cut that is too cheap for its heaviest sides.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.prover import Proof, Prover, Wrapper
from approxpart.bounds.ratios.profile import Knowledge, Profile
from approxpart.bounds.ratios.relaxations import RatioProver
from approxpart.certificates.derived import DerivedProof, SideWeights, Window
from approxpart.certificates.packing import no_proof
from approxpart.checker.ratios import is_gap
from approxpart.errors import InfeasibleError, NotFoundError
from approxpart.graph.numbers import total
from approxpart.primitives.arrays import Array
from approxpart.results import CLOSED
from approxpart.solve.problem import Problem
from approxpart.solve.windows import WindowCut
from lp import Progress


@dataclass(eq=False)
class _Cell:
    """A window that answers for the weights up to `duty`. Its `proof` outlives its prover."""

    window: Window
    duty: int
    prover: WindowCut | None
    proof: Proof | None = None
    is_gap: bool = False

    @property
    def bound(self) -> float:
        known = self.prover.bound if self.prover else float(self.proof.lower) if self.proof else 0.0
        return math.inf if self.is_gap else known


class _Ledger:
    """`bound` is the least over all weights, and `weakest` is its range."""

    def __init__(
        self, problem: Problem, objective: str, ratios: Sequence[RatioProver], context: Context
    ) -> None:
        self.problem, self.ratios, self.context = problem, ratios, context
        self.profile, self.cells = Profile(problem.instance, objective), list[_Cell]()
        self.incumbent: Array | None = None
        self.value, self._known = math.inf, Knowledge(-1.0)
        self.history = list[Progress]()
        self.refresh()

    @property
    def goal(self) -> float:
        """The bound that closes the gap."""
        return self.value * (1 - 0.95 * CLOSED)

    def _knowledge(self, cuts: Sequence[tuple[Window, float]]) -> Knowledge:
        kinds = ("expansion", "sparsity")
        best = (max((p.bound for p in self.ratios if p.ratio == k), default=0.0) for k in kinds)
        return Knowledge(next(best), next(best), cuts)

    def refresh(self, *, anyway: bool = False) -> None:
        known = self._knowledge([(cell.window, cell.bound) for cell in self.cells])
        if anyway or known != self._known:
            self._known, (self.bound, self.weakest) = known, self.profile.weakest(known, self.goal)
            self.history.append(
                Progress(self.context.run.seconds, self.context.work, self.bound, math.inf)
            )

    def with_ratio(self, ratio: str, bound: float) -> float:
        """The weakest range's bound, if that ratio had that bound."""
        known = Knowledge(bound * (ratio == "expansion"), bound * (ratio == "sparsity"))
        ends = np.array([self.weakest.most], self.profile.ends.dtype)
        return float(self.profile.bounds(known, ends, ends)[0])

    def first_open(self, least: int) -> int:
        """The least weight from there on that is not known to give no better ratio."""
        starts, ends = self.profile.ranges()
        is_open = (self.profile.bounds(self._known, starts, ends) < self.goal) & (ends >= least)
        return max(least, int(starts[is_open.argmax()]))

    def finish(self) -> Proof:
        """Of each ratio the best proof, and those of the windows that add to them."""
        best = {p.ratio: p for p in sorted(self.ratios, key=lambda p: p.bound) if p.bound}
        proofs = {ratio: prover.finish() for ratio, prover in best.items()}
        proven = {ratio: float(proof.lower) for ratio, proof in proofs.items()}
        plain = Knowledge(proven.get("expansion", 0.0), proven.get("sparsity", 0.0))
        starts, ends = self.profile.ranges()
        floors, cells = self.profile.bounds(plain, starts, ends), []
        for cell in self.cells:
            alone = self.profile.bounds(Knowledge(cuts=[(cell.window, cell.bound)]), starts, ends)
            if (floors < np.minimum(alone, self.goal)).any():
                cells.append((cell, cell.prover.finish() if cell.prover else cell.proof))
        gaps = [(cell.window, math.inf) for cell, _ in cells if cell.is_gap]
        windows = [(cell.window, proof) for cell, proof in cells if proof]
        cuts = (
            [(window, float(proof.lower)) for window, proof in windows],
            [(window, float(proof.checkable)) for window, proof in windows],
        )
        knowns = [plain._replace(cuts=[*each, *gaps]) for each in cuts]
        lower, checkable = (self.profile.weakest(known, self.goal)[0] for known in knowns)
        lower = checkable if cuts[0] == cuts[1] else lower
        self.refresh()
        recipe = SideWeights(
            tuple(proofs),
            tuple(window for window, _ in windows),
            tuple(window for window, _ in gaps),
            tuple(self.profile.ends.tolist()),
        )
        inner = [proof.certificate for proof in (*proofs.values(), *(p for _, p in windows))]
        has_trees = bool(proofs) and hasattr(inner[0], "chunks")
        shown = None if has_trees else no_proof(self.problem.instance.size)
        certificate = DerivedProof(recipe, tuple(inner), shown)
        return Proof(lower, checkable, certificate, tuple(self.history), None)


class _Contributor(Prover):
    """Its bound and proof are the ledger's. Only its forecast and its work are its own."""

    def __init__(self, ledger: _Ledger) -> None:
        self._ledger = ledger

    def set_incumbent(self, labels: Array) -> None:
        ledger = self._ledger
        if ledger.incumbent is None or ledger.problem.value(labels) < ledger.value:
            ledger.incumbent, ledger.value = labels, float(ledger.problem.value(labels))
            ledger.refresh(anyway=True)

    @property
    def bound(self) -> float:
        return self._ledger.bound

    @property
    def holds_cases(self) -> bool:
        return True

    @property
    def closing_work(self) -> float:
        ledger = self._ledger
        cells = sum(cell.prover.closing_work for cell in ledger.cells if cell.prover)
        retired = effort.CLOSING * (ledger.context.work - sum(p.work for p in ledger.ratios))
        return sum(p.closing_work for p in ledger.ratios if p.bound) + max(cells, retired)

    def finish(self) -> Proof:
        return self._ledger.finish()._replace(status=self.status)


class _ByRatio(_Contributor, Wrapper):
    _prover: RatioProver

    def __init__(self, ledger: _Ledger, prover: RatioProver) -> None:
        super().__init__(ledger)
        self._prover = prover

    def step(self) -> None:
        prover, work, bound = self._prover, self.work, self._prover.bound
        while (
            prover.status is None and self.work < work + effort.LONG_STEP and prover.bound == bound
        ):
            prover.step()
        self._ledger.refresh()

    def forecast(self, work: float) -> float:
        prover, ledger = self._prover, self._ledger
        return max(ledger.bound, ledger.with_ratio(prover.ratio, prover.forecast(work)))


class _ByWindows(_Contributor):
    def __init__(self, ledger: _Ledger, rivals: Sequence[Prover]) -> None:
        super().__init__(ledger)
        self._rivals, self._profile, self._work = rivals, ledger.profile, 0

    @property
    def _cell(self) -> _Cell | None:
        """The one that answers for the weakest range."""
        weight = self._ledger.weakest.most
        return next((c for c in self._ledger.cells if c.window.least <= weight <= c.duty), None)

    def step(self) -> None:
        ledger, cell, weight = self._ledger, self._cell, self._ledger.weakest.most
        if cell is None:
            most = int(self._profile.ends[-1])
            most >>= (most // weight).bit_length() - 1
            most >>= most // 2 >= weight
            self._open(Window(min(weight, ledger.first_open(most // 2 + 1)), most))
        elif (least := self._next_start(cell)) is not None:
            window, cell.duty = Window(least, cell.duty), least - 1
            self._open(window)
        elif (prover := cell.prover) is not None:
            prover.aim(self._profile.needed(ledger.value, cell.duty))
            work, found = prover.work, prover.found
            prover.step()
            self._work += prover.work - work
            self.found = self.found if prover.found is found else prover.found
        for each in ledger.cells:
            if each.prover and (each.prover.status or self._is_enough(each.bound, each.duty)):
                proof = each.prover.finish()  # in which the checker may find less
                if each.prover.status or self._is_enough(proof.lower, each.duty):
                    each.proof, each.prover = proof, None
        ledger.refresh()

    def _is_enough(self, cut: float | Fraction, weight: int) -> bool:
        rounded = self._ledger.problem.instance.round_up(cut)
        return rounded >= Fraction(self._ledger.goal) * self._profile.divisor(weight)

    def _open(self, window: Window) -> None:
        ledger, instance = self._ledger, self._ledger.problem.instance
        assert ledger.incumbent is not None
        kept = sum(cell.proof.certificate.nbytes for cell in ledger.cells if cell.proof)
        memory = (ledger.context.settings.memory_limit // 2 - kept) // 3
        cell = _Cell(window, window.most, None)
        try:
            cell.prover = WindowCut(instance, window, ledger.incumbent, memory, ledger.context)
            self.found, self._work = cell.prover.found, self._work + cell.prover.work
        except (InfeasibleError, NotFoundError):
            cell.is_gap = is_gap(instance.weights.counts.tolist(), *window)
        ledger.cells.append(cell)
        self._profile.split(window)

    def _next_start(self, cell: _Cell) -> int | None:
        """Where a narrower window should take over the weakest range, if one should."""
        ledger, profile, prover = self._ledger, self._profile, cell.prover
        least, weight, ratio = cell.window.least, ledger.weakest.most, ledger.value
        needs = profile.needed(ratio, least), profile.needed(ratio, weight)
        if needs[0] == needs[1] or not (prover or cell.proof):
            return None
        if prover is not None and prover.found is not None:
            divisor, shortfall = float(profile.divisor(weight)), ratio - ledger.bound
            if prover.cost / divisor < ledger.goal - shortfall * (not ledger.context.exact) / 4:
                own = int(total(ledger.problem.instance.weights.counts[prover.found == 0]))
                if own < weight and ledger.problem.value(prover.found) <= ratio:
                    return own + 1
            else:
                is_slow = prover.forecast(3 * prover.work) / divisor < ledger.bound + shortfall / 2
                is_wide = (divisor / float(profile.divisor(least)) - 1) * ratio > shortfall / 2
                if prover.is_warming_up or not (is_slow and is_wide):
                    return None
        # Weights that need the same cut stay together, as nothing is lost among them.
        middle = profile.needed(ratio, math.isqrt(least * weight))
        return profile.heaviest(ratio, min(middle, needs[1] - ledger.problem.instance.step)) + 1

    def forecast(self, work: float) -> float:
        ledger, cell = self._ledger, self._cell
        if cell is None or cell.prover is None:
            return ledger.bound
        cut = cell.prover.forecast(work)
        rounded = float(ledger.problem.instance.round_up(cut))
        return max(ledger.bound, rounded / float(self._profile.divisor(ledger.weakest.most)))

    @property
    def floor(self) -> float:
        """It is low while the ratios' provers hope to close half of the gap."""
        ledger, cell, work = self._ledger, self._cell, self._ledger.context.work
        halfway = (ledger.bound + ledger.value) / 2
        able = [rival for rival in self._rivals if rival.status is None]
        if (work < effort.LATE_START and able) or any(r.floor > effort.PROVER_FLOOR for r in able):
            return 0.0
        if not ledger.context.exact and any(rival.forecast(work) > halfway for rival in able):
            return effort.PROVER_FLOOR
        is_new = cell is None or cell.prover is None or cell.prover.is_warming_up
        return effort.WINDOW_FLOORS[is_new]

    @property
    def work(self) -> int:
        return self._work

    @property
    def status(self) -> str | None:
        ledger, cell = self._ledger, self._cell
        is_stuck = cell is not None and cell.prover is None and self._next_start(cell) is None
        return "tolerance" if is_stuck or ledger.incumbent is None else None


def ratio_provers(
    problem: Problem, objective: str, ratios: Sequence[RatioProver], context: Context
) -> list[Prover]:
    ledger = _Ledger(problem, objective, ratios, context)
    provers: list[Prover] = [_ByRatio(ledger, prover) for prover in ratios]
    return [*provers, _ByWindows(ledger, provers)]
