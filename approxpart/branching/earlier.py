"""What an earlier run left for one relaxation: a warm start, its trees, and a tree of cases."""

import contextlib
import hashlib
from fractions import Fraction
from functools import cached_property
from typing import Any

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.prover import Prover
from approxpart.bounds.trees.prover import TreeProver
from approxpart.bounds.trees.warm import is_sound
from approxpart.branching.grafting import inherited_from
from approxpart.branching.nodes import InheritedBound
from approxpart.certificates.branching import BranchingProof
from approxpart.certificates.derived import DerivedProof
from approxpart.checker.memory import Met
from approxpart.errors import VerificationError
from approxpart.primitives.arrays import Array


class Earlier:
    """Making one passes the warm start on to `root`. In a new run it holds nothing.

    `leads` says whether the earlier result's proof rested on this kind of relaxation, and
    `was_for_good` whether its `cases` were more than a trial on a root that was still rising.
    """

    def __init__(self, root: Prover, context: Context) -> None:
        self._root, self._context, long_run = root, context, context.long_run
        starts = (start for start in long_run.starts if start.name == self.name)
        self.start = next(filter(is_sound, starts), None)
        self.cases: tuple[BranchingProof, Fraction] | None = None
        self._best: InheritedBound | None = None  # the best certificate of the root's kind
        self.leads = sum(map(self._take, long_run.proofs_for(context.checker))) > 0
        if self.start is not None and self.start.proof is not None:
            with contextlib.suppress(VerificationError):
                self._take(context.checker.meet(self.start.proof))
        if self.start is not None and not (isinstance(root, TreeProver) and root.go_on(self.start)):
            self.start = None
        is_trial = self.start is not None and not self.start.is_branching
        self.was_for_good = self.cases is not None and not is_trial

    @cached_property
    def name(self) -> str:
        """That of its warm start. A call that neither resumes nor leaves one does not need it."""
        rule = repr(self._context.checker.rule).encode(errors="replace")
        return f"{type(self._root).__name__} {hashlib.sha256(rule).hexdigest()[:16]}"

    def _take(self, met: Met) -> bool:
        """True if the proof rests on the root's kind of relaxation."""
        proof, walk = met.certificate, self._context.checker.walk
        if not isinstance(proof, BranchingProof):
            return self._is_own(proof) and self._take_root(proof, met.bound, met.unused)
        owned = zip(proof.packings, proof.owners)
        tops = [top for top, owner in owned if not owner and self._is_own(top)]
        is_own = sum(self._take_root(top, *walk.packing(top, walk.root.labels)) for top in tops) > 0
        if is_own and len(proof.branches) > 1 and (not self.cases or met.bound >= self.cases[1]):
            self.cases = proof, met.bound
        return is_own

    def _is_own(self, certificate: Any) -> bool:
        """The trees of a hypergraph lie in the graph that stands for its nets."""
        is_model = isinstance(certificate, DerivedProof) and len(certificate.proofs) == 1
        return type(certificate.proofs[0] if is_model else certificate) is self._root.proof_kind

    def _take_root(self, certificate: Any, worth: Fraction, unused: Array) -> bool:
        root = inherited_from(self._context.checker, certificate, worth, unused)
        if root.value > (self._best.value if self._best else 0):
            self._best = root
        return worth > 0

    def is_due(self) -> bool:
        """Whether the cases should go on. They need a root that is near the old one, to start
        their own relaxations from. They also take over from a root that must start again in each
        slice, and is not getting further than before."""
        if self._best is None or not self._root.bound:
            return False
        (near, early, late), used = effort.RESUMED_ROOT, self._context.used
        if self.was_for_good:
            return self._root.bound >= near * self._best.value or used >= early
        is_stuck = self._context.exact and self._root.bound <= self._best.value * (1 + 1e-4)
        return is_stuck and used >= late

    def begin(self, inherited: InheritedBound) -> tuple[InheritedBound, BranchingProof | None]:
        """The better of the two roots, and any cases to graft on it.

        Those of a trial are left out once the root has risen, or each slice would add a root.
        """
        if self._best is not None and inherited.value <= self._best.value * (1 + 1e-4):
            inherited = self._best._replace(start=inherited.start)
        if self.cases is None:
            return inherited, None
        has_risen = inherited.packing is not self.cases[0].packings[0]
        return inherited, None if has_risen and not self.was_for_good else self.cases[0]
