"""A bound from proofs about derived graphs."""

from collections.abc import Callable, Sequence
from typing import Any

from approxpart.bounds.prover import Proof, Prover
from approxpart.primitives.arrays import Array
from approxpart.rules.derivation import Derivation


class DerivedProver(Prover):
    """Each of `provers` works on the graph of the same entry of `derivations`.

    Between them those cover every answer, so the least of their converted bounds holds, and each
    step goes to the prover with that one. `certify` makes one certificate of theirs.
    """

    def __init__(
        self,
        derivations: Sequence[Derivation],
        provers: Sequence[Prover],
        certify: Callable[..., Any],
    ) -> None:
        self._pairs, self._certify = list(zip(derivations, provers)), certify

    @property
    def _weakest(self) -> Prover:
        return min(self._pairs, key=lambda pair: pair[0].convert(pair[1].bound))[1]

    def set_incumbent(self, labels: Array) -> None:
        for derivation, prover in self._pairs:
            prover.set_incumbent(derivation.derive(labels))

    def step(self) -> None:
        self._weakest.step()

    @property
    def bound(self) -> float:
        return min(derivation.convert(prover.bound) for derivation, prover in self._pairs)

    def forecast(self, work: float) -> float:
        each = work / len(self._pairs)
        return min(derivation.convert(prover.forecast(each)) for derivation, prover in self._pairs)

    @property
    def floor(self) -> float:
        return self._weakest.floor

    @property
    def work(self) -> int:
        return sum(prover.work for _, prover in self._pairs)

    @property
    def closing_work(self) -> float:
        """A prover may check its proof as it finishes, and then it is checked again."""
        return 2 * sum(prover.closing_work for _, prover in self._pairs)

    @property
    def status(self) -> str | None:
        return self._weakest.status

    def finish(self) -> Proof:
        proofs = [(derivation, prover.finish()) for derivation, prover in self._pairs]
        bound, weakest = min(
            ((derivation.convert(float(proof.checkable)), proof) for derivation, proof in proofs),
            key=lambda pair: pair[0],
        )
        certificate = self._certify(*(proof.certificate for _, proof in proofs))
        return Proof(bound, bound, certificate, weakest.history, weakest.status)
