"""The trees' bound, raised by letting the fullest edges pay for their excess."""

from fractions import Fraction

from approxpart.bounds.overload import best_scale
from approxpart.bounds.prover import Proof, Prover, Start, Wrapper
from approxpart.bounds.trees.prover import TreeProver
from approxpart.certificates.overload import OverloadedPacking
from approxpart.primitives.arrays import Array


class Overloading(Wrapper):
    """`prover` is `trees` itself, or branches on them."""

    def __init__(self, prover: Prover, trees: TreeProver) -> None:
        super().__init__(prover)
        self._trees, self._seen, self._factor, self._raised = trees, 0.0, 1.0, 0.0

    def _refresh(self) -> None:
        trees = self._trees
        if (lower := trees.lower) != self._seen and lower > 0:
            paid = trees.instance.prices > 0
            loads, prices = trees.loads()[paid] / lower, trees.instance.prices[paid]
            scale, raised = best_scale(loads, prices, lower * self._factor)
            self._seen, self._factor = lower, max(1.0, scale / lower)
            self._raised = raised * (1 - 1e-6 * self._factor) if self._factor < 1e4 else 0.0

    @property
    def bound(self) -> float:
        self._refresh()
        return max(self._prover.bound, self._raised)

    def forecast(self, work: float) -> float:
        """The more evenly the trees load the edges, the less there is to gain from an excess."""
        hoped = self._prover.forecast(work)
        return max(hoped, self.bound + (hoped - self._prover.bound) / 2)

    @property
    def closing_work(self) -> float:
        """On a large graph a tree takes longer to check, against the time to find it."""
        return 2 * self._prover.closing_work

    def set_incumbent(self, labels: Array) -> None:
        self._prover.set_incumbent(labels)

    def aim(self, goal: Fraction) -> None:
        self._prover.aim(goal)

    def suggestion(self, work: int) -> Start | None:
        return self._prover.suggestion(work)

    def finish(self) -> Proof:
        proof, round_up = self._prover.finish(), self._trees.instance.round_up
        if round_up(self.bound) <= round_up(proof.lower) or self._raised <= proof.lower:
            return proof
        certificate = OverloadedPacking(self._trees.certificate(), self._factor)
        return Proof(self._raised, self._raised, certificate, *proof[3:])
