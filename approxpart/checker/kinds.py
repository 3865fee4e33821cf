"""The table of the kinds of certificate, and their checkers."""

from collections.abc import Callable
from typing import Any

from approxpart.certificates.branching import BranchingProof
from approxpart.certificates.derived import DerivedProof
from approxpart.certificates.even import EvenPacking
from approxpart.certificates.flows import FlowProof
from approxpart.certificates.multilevel import MultilevelProof
from approxpart.certificates.one_part import OnePartProof
from approxpart.certificates.overload import OverloadedPacking
from approxpart.certificates.packing import TreePacking
from approxpart.certificates.semidefinite import SemidefiniteProof
from approxpart.certificates.small_side import SmallSideProof
from approxpart.certificates.sparsity import SparsityProof
from approxpart.checker.derived import check_derived
from approxpart.checker.even import check_even
from approxpart.checker.fields import items, require
from approxpart.checker.listed import check_listed
from approxpart.checker.memory import Met, fingerprint
from approxpart.checker.multilevel import check_multilevel
from approxpart.checker.one_part import check_one_part
from approxpart.checker.overload import check_overloaded
from approxpart.checker.part_flows import check_part_flows
from approxpart.checker.problem import Check, Checked, Problem
from approxpart.checker.semidefinite import check_semidefinite
from approxpart.checker.small_side import check_small_side
from approxpart.checker.sparsity import check_sparsity
from approxpart.checker.subtrees import check_cases
from approxpart.checker.trees import check_packing
from approxpart.errors import VerificationError
from approxpart.graph.net_instance import NetInstance

# A checker's third argument checks the certificates that its own one contains.
CHECKERS: dict[type, Callable[[Problem, Any, Check], Checked]] = {
    TreePacking: check_packing,
    SemidefiniteProof: check_semidefinite,
    FlowProof: check_part_flows,
    SmallSideProof: check_small_side,
    MultilevelProof: check_multilevel,
    SparsityProof: check_sparsity,
    BranchingProof: check_cases,
    DerivedProof: check_derived,
    EvenPacking: check_even,
    OnePartProof: check_one_part,
    OverloadedPacking: check_overloaded,
}


def as_met(problem: Problem, certificate: Any, checked: Checked) -> Met:
    graph, unused = fingerprint(problem.instance), checked.unused(problem.instance)
    return Met(problem.rule, graph, certificate, checked.bound, unused)


def check_certificate(problem: Problem, certificate: Any) -> Checked:
    if isinstance(problem.instance, NetInstance):
        is_empty = isinstance(certificate, TreePacking) and not items(certificate.chunks, "chunks")
        fits = is_empty or isinstance(certificate, BranchingProof | DerivedProof)
        require(fits, f"a {type(certificate).__name__} proves nothing about nets")
    for kind, checker in CHECKERS.items():
        if isinstance(certificate, kind):
            checked, memory = checker(problem, certificate, check_certificate), problem.memory
            if memory is not None and memory.met is not None and problem.labels is None:
                memory.met.append(as_met(problem, certificate, checked))
            return checked
    if problem.labels is None and callable(getattr(certificate, "trees", None)):
        return check_listed(problem, certificate, check_certificate)
    raise VerificationError(f"the certificate is of an unknown kind: {type(certificate).__name__}")
