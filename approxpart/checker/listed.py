"""Trees that any object lists by a method `trees()`, as a `TreePacking` does."""

from dataclasses import replace
from typing import Any

import numpy as np

from approxpart.certificates.packing import TreePacking
from approxpart.checker.fields import integers, number, require
from approxpart.checker.problem import Check, Checked, Problem
from approxpart.errors import VerificationError
from approxpart.primitives.arrays import Array


def check_listed(problem: Problem, certificate: Any, check: Check) -> Checked:
    try:
        listed = [_tree(*tree) for tree in certificate.trees()]
        packing = TreePacking.from_trees(problem.instance.size, listed)
    except (VerificationError, MemoryError):
        raise
    except Exception as error:  # a stranger's method can raise anything
        raise VerificationError(f"the certificate's trees are damaged: {error}") from error
    for _, nodes, parents in listed:
        place = np.full(problem.instance.size, len(nodes))
        place[nodes] = np.arange(len(nodes))
        in_order = (place[parents[1:]] < np.arange(1, len(nodes))).all()
        require(in_order, "a tree lists a child before its parent")
    if len(problem.measures) > 1 or (problem.sizes and (problem.case >= 0).any()):
        which = integers(getattr(certificate, "measures", None), "the list of subsets", 0, 2**31)
        chunk = packing.chunks[0]._replace(measures=which.astype(np.int32))
        packing = replace(packing, chunks=(chunk,))
    return check(problem, packing)


def _tree(multiplier: Any, nodes: Any, parents: Any) -> tuple[float, Array, Array]:
    exact = number(multiplier, "a multiplier", -np.inf, np.inf)
    require(exact >= 0, "a multiplier is negative")
    return float(exact), integers(nodes, "a tree", 0, 2**31), integers(parents, "a tree", -1, 2**31)
