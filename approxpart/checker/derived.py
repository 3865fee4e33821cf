"""What a `DerivedProof` proves: the checker's side of proofs about derived graphs.

A reader builds other problems from the caller's and from a recipe, with none of the solvers' code.
It must be true that every answer to the caller's problem costs at least `convert` of their optima,
and `convert` must not fall where one of those rises.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from approxpart.certificates.derived import (
    Binning,
    DerivedProof,
    NetModel,
    NodeNets,
    SideWeights,
    Symmetrising,
    Untying,
)
from approxpart.checker.bound import next_sum
from approxpart.checker.fields import items, require
from approxpart.checker.net_model import read_model
from approxpart.checker.problem import Check, Checked, Problem, pose, spending_all
from approxpart.checker.ratios import read_side_weights
from approxpart.checker.separators import read_bins, read_node_nets, read_symmetrised
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.rules import Rule


class Derived(NamedTuple):
    problems: Sequence[tuple[Instance, Rule]]
    convert: Callable[[list[Fraction]], Fraction] = min
    labels: Array | None = None  # in a case, the same case of the derived problems
    load: Array | None = None  # as in `Checked`; by default nothing is left unused


def _untied(problem: Problem, _: Untying) -> Derived:
    require((sizes := problem.sizes) is not None, "only a size rule can be untied")
    assert sizes is not None
    rule = replace(sizes.rule, fixed=(), together=(), migration=None)
    return Derived([(sizes.contraction.original, rule)])


def _modelled(problem: Problem, model: NetModel) -> Derived:
    require(problem.sizes is not None, "a model of nets needs a size rule")
    assert problem.sizes is not None
    instance, rule, offset, load = read_model(problem.sizes, model, problem.case)
    labels = None
    if (problem.case != problem.sizes.contraction.fixed_part).any():
        labels = np.pad(problem.case, (0, instance.size - len(problem.case)), constant_values=-1)
    return Derived([(instance, rule)], lambda bounds: bounds[0] + offset, labels, load)


def _binned(problem: Problem, _: Binning) -> Derived:
    return Derived([(problem.instance, read_bins(problem))])


def _as_nets(problem: Problem, recipe: NodeNets) -> Derived:
    instance, rule = read_node_nets(problem, recipe)
    return Derived([(instance, rule)], lambda bounds: next_sum(instance, bounds[0]))


def _symmetrised(problem: Problem, recipe: Symmetrising) -> Derived:
    instance, rule, offset = read_symmetrised(problem, recipe)
    factor = 2 * int(recipe.scale)
    return Derived(
        [(instance, rule)], lambda bounds: (next_sum(instance, *bounds) - offset) / factor
    )


READERS: dict[type, Callable[[Problem, Any], Derived]] = {
    Untying: _untied,
    NetModel: _modelled,
    Binning: _binned,
    NodeNets: _as_nets,
    Symmetrising: _symmetrised,
    SideWeights: lambda problem, recipe: Derived(*read_side_weights(problem, recipe)),
}


def check_derived(problem: Problem, proof: DerivedProof, check: Check) -> Checked:
    require(type(proof.recipe) in READERS, "the recipe of a derived proof is of an unknown kind")
    require(problem.depth < 8, "derived proofs are nested too deeply")
    derived, proofs = (
        READERS[type(proof.recipe)](problem, proof.recipe),
        items(proof.proofs, "proofs"),
    )
    require(len(proofs) == len(derived.problems), "there is not a proof for each derived problem")
    inherited: Any = {"is_cautious": problem.is_cautious, "depth": problem.depth + 1}
    inherited |= {"memory": problem.memory, "crew": problem.crew}
    checked = [
        check(pose(*posed)._replace(labels=derived.labels, **inherited), inner)
        for posed, inner in zip(derived.problems, proofs)
    ]
    bound = derived.convert([inner.bound for inner in checked])
    unrounded = derived.convert([inner.bound + inner.allowance for inner in checked])
    outcome = spending_all(unrounded, problem.instance, unrounded - bound)
    return outcome if derived.load is None else outcome._replace(load=derived.load)
