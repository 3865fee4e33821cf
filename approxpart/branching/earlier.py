"""What an earlier run left for one relaxation: a warm start, its trees, and a tree of cases."""

from fractions import Fraction
from typing import Any

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.prover import Prover
from approxpart.bounds.trees.prover import TreeProver
from approxpart.bounds.trees.warm import Packed
from approxpart.branching.nodes import InheritedBound
from approxpart.certificates.branching import BranchingProof
from approxpart.certificates.derived import DerivedProof
from approxpart.certificates.packing import TreePacking
from approxpart.errors import VerificationError


class Earlier:
    """Making one passes the warm start on to `root`. In a new run it holds nothing.

    `leads` says whether the earlier proof rested on this kind of relaxation.
    """

    def __init__(self, root: Prover, context: Context) -> None:
        self._root, self._context, long_run = root, context, context.long_run
        self.name = f"{type(root).__name__} for {context.checker.rule.describe()}"
        self.start = next((start for start in long_run.starts if start.name == self.name), None)
        self.cases: tuple[BranchingProof, Fraction] | None = None
        self._best: InheritedBound | None = None  # the best certificate of the root's kind
        for met in long_run.proofs_for(context.checker):
            proof = met.certificate
            is_tree = isinstance(proof, BranchingProof)
            tops = (
                [p for p, owner in zip(proof.packings, proof.owners) if not owner]
                if is_tree
                else [proof]
            )
            if self._take_best(tops) and is_tree and len(proof.branches) > 1 and not self.cases:
                self.cases = proof, met.bound
        self.leads, self.has_trees = self._best is not None, False
        if self.start is not None and isinstance(root, TreeProver):
            self.has_trees = root.go_on(self.start, self._packed())
        is_trial = self.start is not None and not self.start.is_branching
        self.was_for_good = self.cases is not None and not is_trial

    def _take_best(self, certificates: list[Any]) -> bool:
        """True if one of them is of the root's kind."""
        checker, is_found = self._context.checker, False
        for certificate in certificates:
            is_model = isinstance(certificate, DerivedProof) and len(certificate.proofs) == 1
            if (
                type(certificate.proofs[0] if is_model else certificate)
                is not self._root.proof_kind
            ):
                continue
            try:
                worth, unused = checker.walk.packing(certificate, checker.walk.root.labels)
            except VerificationError:  # it holds for the whole problem, and not for a case
                continue
            is_found |= worth > 0
            if worth > (self._best.value if self._best else 0):
                value = float(worth) * (1 - 1e-12)
                self._best = InheritedBound(value, checker.per_price(unused), None, certificate)
        return is_found

    def _packed(self) -> Packed | None:
        best, root = self._best, self._root
        if (
            type(root) is not TreeProver
            or best is None
            or not isinstance(best.packing, TreePacking)
        ):
            return None
        return Packed(best.packing, Fraction(best.value), root.instance.prices - best.unused)

    def is_due(self) -> bool:
        """Whether the cases should go on. They need a root that is near the old one, to start
        their own relaxations from."""
        if not self.was_for_good or self._best is None or not self._root.bound:
            return False
        near, share = effort.RESUMED_ROOT
        return self._root.bound >= near * self._best.value or self._context.used >= share

    def better_root(self, inherited: InheritedBound) -> InheritedBound:
        """The earlier certificate stays if it is as good, so that no proof must hold both."""
        if self._best is None or inherited.value > self._best.value * (1 + 1e-6):
            return inherited
        return self._best._replace(start=inherited.start)
