"""What the trees of a size rule spread, in the order in which certificates number it."""

from fractions import Fraction

import numpy as np

from approxpart.bounds.trees.layout import Measure
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array, compact
from approxpart.rules.constraint import FREE
from approxpart.rules.constraints import Constraints


def root_measures(constraints: Constraints) -> list[Measure]:
    if len(constraints.all_sizes) == 1 and not constraints.has_terminals:
        return [Measure(constraints.instance.weights, constraints.sizes.cap())]
    return case_measures(
        constraints, constraints.fixed_part, np.arange(len(constraints.fixed_part))
    )


def merge_fixed(labels: Array) -> Array:
    """The node that each becomes once the fixed nodes of each part have merged into their first."""
    fixed, leader = np.flatnonzero(labels != FREE), np.arange(len(labels))
    first = np.zeros(labels.max() + 1, np.int64)
    first[labels[fixed[::-1]]] = fixed[::-1]
    leader[fixed] = first[labels[fixed]]
    return compact(leader)


def case_measures(constraints: Constraints, labels: Array, merged: Array) -> list[Measure]:
    """For the graph in which node v is `merged[v]`, and each part's fixed nodes are one.

    After the first weight comes a measure that gives each such node 1, and a piece the cap 1. Its
    trees are the paths between different parts. The other weights follow.
    """
    marks, measures = np.zeros(merged.max() + 1, int), []
    marks[merged[labels != FREE]] = 1
    for sizes in constraints.all_sizes:
        weight, unit = np.zeros(len(marks), sizes.weight.dtype), sizes.weights.case_unit
        np.add.at(weight, merged, sizes.weight)
        if unit != sizes.weights.unit:
            weight = weight * sizes.weights.unit
        measures.append(Measure(NodeWeights(weight), sizes.cap() / unit))
    return [measures[0], Measure(NodeWeights(marks), Fraction(1)), *measures[1:]]
