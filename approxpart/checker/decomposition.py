"""A decomposition tree, and the charge of a partition on it."""

from bisect import bisect_right
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.checker.claim import Answer, is_a, reading
from approxpart.checker.fields import flag, floats, integers, number, require
from approxpart.checker.problem import Problem
from approxpart.checker.sides import HINT, node_order
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import total
from approxpart.primitives.arrays import Array
from approxpart.results import CLOSED


def check_tree(instance: Instance, tree: Any) -> Array:
    """Return, for each edge, the tree node whose children part its ends."""
    require(is_a(tree, "DecompositionTree"), "the tree is no decomposition tree")
    size, count = instance.size, 2 * instance.size - 1
    with reading():
        positions, order = node_order(instance, tree.nodes), integers(tree.order, "order", 0, size)
        start, stop, left, right, parent = shape = [
            integers(getattr(tree, name), name, -1, count + 1)
            for name in ("start", "stop", "left", "right", "parent")
        ]
        cut, weight = floats(tree.cut, "cut", 0), floats(tree.weight, "weight", 0)
        units = integers(tree.units, "units", 0, 2**63)
        taus = np.ones(count) if tree.taus is None else np.array(tree.taus, np.float64)
        flag(tree.amortized, "amortized")
    require(len(order) == len(np.unique(order)) == size, "order does not list each node once")
    is_sized = all(array.shape == (count,) for array in (*shape, cut, weight, units, taus))
    require(is_sized, "the tree's arrays do not have an entry per tree node")
    require((taus >= 1).all(), "a tau is below 1")
    _check_shape(size, start, stop, left, right, parent)
    order, leaves, inner = positions[order], np.flatnonzero(left < 0), np.flatnonzero(left >= 0)
    true_weight, true_units = np.zeros(count), np.zeros(count, np.int64)
    for sums, per_node in (
        (true_weight, instance.weights.floats),
        (true_units, instance.weights.units),
    ):
        sums[leaves] = per_node[order]
        for index in inner[::-1].tolist():
            sums[index] = sums[left[index]] + sums[right[index]]
    is_true = np.allclose(weight, true_weight, CLOSED, 0) and (units == true_units).all()
    require(is_true, f"the tree's parts have other weights{HINT}")
    steps = _common_ancestors(instance, np.argsort(order), start.tolist(), parent.tolist())
    true_cut = np.bincount(steps, instance.capacities.astype(np.float64), count)
    require(np.allclose(cut, true_cut, CLOSED, 0), f"the tree's cuts have other capacities{HINT}")
    return steps


def _check_shape(
    size: int, start: Array, stop: Array, left: Array, right: Array, parent: Array
) -> None:
    """The root holds all places, and each part's two children follow it and share its places."""
    waiting = [(0, size, -1)]
    for index, row in enumerate(np.array([start, stop, parent, left, right]).T.tolist()):
        first, last, above = waiting.pop()
        children = [-1, -1]
        if last - first > 1:
            middle = int(stop[index + 1])
            require(first < middle < last, "a part of the tree is not divided in two")
            children = [index + 1, index + 2 * (middle - first)]
            waiting += [(middle, last, index), (first, middle, index)]
        require(row == [first, last, above, *children], "the tree's parts do not nest")


def _common_ancestors(
    instance: Instance, place: Array, start: list[int], parent: list[int]
) -> Array:
    """Of an edge's later end, the last ancestor that starts no later than the other end does."""
    earlier, later = np.sort([place[instance.tails], place[instance.heads]], axis=0).tolist()
    waiting = sorted(range(len(later)), key=later.__getitem__, reverse=True)
    steps, path = np.zeros(len(later), np.int64), list[int]()
    for index, above in enumerate(parent):
        while path and path[-1] != above:
            path.pop()
        path.append(index)
        while waiting and later[waiting[-1]] == start[index]:
            edge = waiting.pop()
            steps[edge] = path[bisect_right(path, earlier[edge], key=start.__getitem__) - 1]
    return steps


def check_charge(instance: Instance, problem: Problem, answer: Answer, result: Any) -> None:
    """For a `ChargedPartition`, with `instance` in its node order.

    An edge is charged once for each end outside the part that is free at its divide step, and once
    in all if no part is free there.
    """
    count = len(answer.parts)
    with reading():
        steps, charge = check_tree(instance, result.tree), number(result.charge, "charge")
        labels = integers(result.charged_labels, "charged_labels", 0, count)
        labeling = integers(result.labeling, "labeling", -1, count + 1)
        is_labeled = np.array_equal(labeling < 0, np.array(result.tree.left) < 0)
    require(is_labeled, "labeling does not have a label per divide step")
    require(len(labels) == instance.size, "charged_labels and the nodes differ in number")
    sizes = problem.exact_parts("a charge")
    fault = sizes.fault(sizes.contraction.labels_of(labels))
    require(fault is None, f"in charged_labels, {fault}")
    tails, heads, free = labels[instance.tails], labels[instance.heads], labeling[steps]
    times = np.where(free == count, 1, (tails != free).astype(np.int64) + (heads != free))
    is_true = total(np.repeat(instance.given, times)) == charge == answer.workings.ceiling
    require(is_true, "charge or the guarantee's ceiling is not the charge of charged_labels")
    cost = Fraction(total(instance.given[tails != heads]))
    is_true = answer.workings.unrefined in (cost, None)  # the earliest results lack it
    require(is_true, "unrefined_value is not the cost of charged_labels")
