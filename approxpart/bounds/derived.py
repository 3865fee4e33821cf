"""A bound from a proof about a derived graph."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from approxpart.bounds.prover import Proof, Prover, Wrapper
from approxpart.primitives.arrays import Array
from approxpart.rules.derivation import Derivation


class DerivedProver(Wrapper):
    """`prover` works on the graph of `derivation`, and `certify` wraps its certificate.

    Given `admits`, what it finds there is offered as an answer, if that obeys the rule.
    """

    def __init__(
        self,
        derivation: Derivation,
        prover: Prover,
        certify: Callable[[Any], Any],
        admits: Callable[[Array], bool] | None = None,
    ) -> None:
        super().__init__(prover)
        self._derivation, self._certify = derivation, certify
        self._admits, self._seen = admits, prover.found
        self._value: float | Fraction = math.inf

    def set_incumbent(self, labels: Array) -> None:
        """There an answer may cost less than here, and so lead to a better one."""
        derived = self._derivation.derive(labels)
        if (value := self._derivation.instance.cost(derived)) < self._value:
            self._value = Fraction(value)
            self._prover.set_incumbent(derived)
            self._offer(derived)

    def _offer(self, derived: Array) -> None:
        if self._admits is not None and self._admits(labels := self._derivation.restore(derived)):
            self.found = labels

    def step(self) -> None:
        self._prover.step()
        if (found := self._prover.found) is not self._seen and found is not None:
            self._seen = found
            self._offer(found)

    @property
    def bound(self) -> float:
        return float(self._derivation.convert(self._prover.bound))

    def forecast(self, work: float) -> float:
        return float(self._derivation.convert(self._prover.forecast(work)))

    @property
    def closing_work(self) -> float:
        """A prover may check its proof as it finishes, and then it is checked again."""
        return 2 * self._prover.closing_work

    def finish(self) -> Proof:
        proof = self._prover.finish()
        lower, checkable = map(self._derivation.convert, proof[:2])
        return Proof(lower, checkable, self._certify(proof.certificate), *proof[3:])
