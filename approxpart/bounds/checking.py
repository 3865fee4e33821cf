"""The checker at work inside a call. Every bound that a result reports comes from here."""

import warnings
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from approxpart.bounds.prover import Proof
from approxpart.certificates.branching import BranchingProof
from approxpart.certificates.packing import TreePacking, no_proof
from approxpart.checker.answers import check_answer
from approxpart.checker.bound import next_possible_value
from approxpart.checker.cases import Walk
from approxpart.checker.claim import Answer, read_claim
from approxpart.checker.kinds import as_met, check_certificate
from approxpart.checker.memory import Memory, Met, fingerprint
from approxpart.checker.problem import Problem, pose
from approxpart.checker.verify import proven_bound
from approxpart.errors import CertificateWarning, VerificationError
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number, show
from approxpart.primitives.arrays import Array
from approxpart.rules import Rule
from lp import Progress

STRICT = False  # the tests set it, so that a solver which overstates its bound fails them
ROUNDING = 1e-6  # the share by which it may do so, beyond what the checker allows for rounding


class CheckedProof(NamedTuple):
    """A certificate with the checker's value of it, which is `proven`.

    `checkable_bound` is the next value from there that an answer can have. So is `lower_bound`,
    unless a proof by cases went on after it had outgrown its memory.
    """

    lower_bound: Number
    checkable_bound: Number
    proven: Fraction
    certificate: Any
    history: tuple[Progress, ...] = ()
    status: str | None = "done"
    is_refused: bool = False  # whether this is only what is left of a refused proof


class Checker:
    """Values certificates for the caller's graph and rule, each of them only once.

    With `by_cases`, every certificate but a tree packing becomes a proof by cases, which callers
    of `method="exact"` may count on.
    """

    def __init__(self, instance: Instance, rule: Rule, *, by_cases: bool = False) -> None:
        self._instance, self.rule, self._by_cases = instance, rule, by_cases
        self._values = WeakKeyDictionary[Any, tuple[Fraction, Fraction]]()
        self.memory: Memory | None = None  # set it before the first check

    def __reduce__(self) -> tuple[Any, ...]:
        return Checker, (self._instance, self.rule)

    @cached_property
    def _problem(self) -> Problem:
        return pose(self._instance, self.rule)._replace(is_cautious=True, memory=self.memory)

    @cached_property
    def walk(self) -> Walk:
        """For the pieces of a proof by cases."""
        return Walk(self._problem, check_certificate)

    def is_for(self, met: Met) -> bool:
        return met.rule == self.rule and met.graph == self._fingerprint

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(self._problem.instance)

    def meet(self, certificate: Any) -> Met:
        return as_met(self._problem, certificate, check_certificate(self._problem, certificate))

    def per_price(self, values: Array) -> Array:
        """From a value for each of the checker's costs, to one for each of the solvers' prices."""
        instance = self._problem.instance
        if instance.node_costs is not None or instance.tables.nets is not None:
            return values
        return np.bincount(instance.merged, values).astype(np.float64)

    def examine(self, result: Any) -> CheckedProof:
        """The proof of a stranger's result for this graph and rule, or a `VerificationError`."""
        claim = read_claim(result)
        assert isinstance(claim.answer, Answer)
        check_answer(self._instance, self._problem, claim.answer, claim.lower_bound)
        checked = check_certificate(self._problem, claim.certificate)
        proven_bound(self._problem, claim, checked.bound)
        self._values[claim.certificate] = checked.bound, checked.allowance
        return self.confirm(Proof(0.0, 0.0, claim.certificate, result.history, None))

    def value(self, certificate: Any, labels: Array | None = None) -> Fraction:
        """What `certificate` proves, for the subproblem `labels` if that is given. It raises
        `VerificationError` if the checker refuses it."""
        if labels is not None:
            return check_certificate(self._problem._replace(labels=labels), certificate).bound
        if certificate not in self._values:
            checked = check_certificate(self._problem, certificate)
            self._values[certificate] = checked.bound, checked.allowance
        return self._values[certificate][0]

    def confirm(self, proof: Proof) -> CheckedProof:
        """`proof` with the checker's figures in place of the solver's.

        If its certificate is refused, the caller is warned and gets what is left of the proof.
        """
        certificate = proof.certificate
        if self._by_cases and not isinstance(certificate, TreePacking | BranchingProof):
            certificate = BranchingProof.of_one_case(certificate)
        try:
            proven = self.value(certificate)
        except VerificationError as refusal:
            report_refusal(proof.certificate, refusal)
            return self._remains(proof.certificate)._replace(status="stalled", is_refused=True)
        lower = bound = next_possible_value(self._problem, proven)
        if STRICT:
            allowed = max(proven + 2 * self._values[certificate][1], bound)
            assert proof.checkable * (1 - ROUNDING) <= allowed, (
                f"the solver claimed {show(proof.checkable)}, and the checker finds {show(proven)}"
            )
        if proof.lower > proof.checkable:
            lower = max(bound, next_possible_value(self._problem, Fraction(proof.lower)))
        return CheckedProof(lower, bound, proven, certificate, proof.history, proof.status)

    def _remains(self, refused: Any) -> CheckedProof:
        """A proof by cases still holds the certificate from before any branching."""
        if isinstance(refused, BranchingProof) and len(refused.branches) > 1:
            return self.confirm(Proof(0.0, 0.0, refused.packings[0], (), None))
        return nothing_proven(
            self._problem.instance, next_possible_value(self._problem, Fraction(0))
        )


def nothing_proven(instance: Instance, zero: Number) -> CheckedProof:
    """The bound 0, which needs no check. `zero` is of the kind of number that values are."""
    return CheckedProof(zero, zero, Fraction(0), no_proof(instance.size, instance.directed))


def report_refusal(certificate: Any, refusal: VerificationError) -> None:
    message = (
        f"the checker refused approxpart's own {type(certificate).__name__} ({refusal}). This is "
        "a bug in approxpart; please report it. The cut is not affected, and its bound comes from "
        "the next best proof."
    )
    warnings.warn(CertificateWarning(message), stacklevel=2)
