"""What a `DerivedProof` proves: the checker's side of proofs about derived graphs.

A reader builds other problems from the caller's and from a recipe, with none of the solvers' code.
It must be true that every answer to the caller's problem costs at least `convert` of their optima,
and `convert` must not fall where one of those rises.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from approxpart.certificates.derived import DerivedProof, Untying
from approxpart.checker.fields import items, require
from approxpart.checker.problem import Check, Checked, Problem, pose, spending_all
from approxpart.graph.instance import Instance
from approxpart.rules import Rule


class Derived(NamedTuple):
    problems: Sequence[tuple[Instance, Rule]]
    convert: Callable[[list[Fraction]], Fraction] = min


def _untied(problem: Problem, _: Untying) -> Derived:
    require((sizes := problem.sizes) is not None, "only a size rule can be untied")
    assert sizes is not None
    rule = replace(sizes.rule, fixed=(), together=(), migration=None)
    return Derived([(sizes.contraction.original, rule)])


READERS: dict[type, Callable[[Problem, Any], Derived]] = {Untying: _untied}


def check_derived(problem: Problem, proof: DerivedProof, check: Check) -> Checked:
    require(type(proof.recipe) in READERS, "the recipe of a derived proof is of an unknown kind")
    require(problem.depth < 8, "derived proofs are nested too deeply")
    derived, proofs = (
        READERS[type(proof.recipe)](problem, proof.recipe),
        items(proof.proofs, "proofs"),
    )
    require(len(proofs) == len(derived.problems), "there is not a proof for each derived problem")
    inherited: Any = {"is_cautious": problem.is_cautious, "depth": problem.depth + 1}
    checked = [
        check(pose(*posed)._replace(**inherited), inner)
        for posed, inner in zip(derived.problems, proofs)
    ]
    bound = derived.convert([inner.bound for inner in checked])
    unrounded = derived.convert([inner.bound + inner.allowance for inner in checked])
    return spending_all(unrounded, problem.instance, unrounded - bound)
