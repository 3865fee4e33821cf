"""The checker's walk through a proof by cases.

It generates every case's children itself, so the leaves cover all partitions. A leaf either admits
no partition, or is bounded by a flow or a packing at or above it. A packing leaves part of each
edge's capacity unused, and on the edges that the leaf has already cut, that part counts on top.
"""

import math
from collections import defaultdict
from fractions import Fraction
from numbers import Integral
from typing import NamedTuple

import numpy as np

from approxpart.certificates.answers import require
from approxpart.certificates.bounds import tree_bound
from approxpart.certificates.branching import LEAF, BranchingProof, CaseFlow
from approxpart.certificates.flows import FlowChecker
from approxpart.certificates.loads import ROUNDING
from approxpart.certificates.packing import TreePacking
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import as_multiples, total
from approxpart.graph.tables import Tables
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.rules import SizeRule


class _Known(NamedTuple):
    bound: Fraction
    unused: Array  # per edge of the caller's, at most the capacity that the packing leaves


def bound_by_cases(
    instance: Instance, rule: SizeRule, cap: Fraction, proof: BranchingProof
) -> Fraction:
    branches, owners = np.asarray(proof.branches), np.asarray(proof.owners)
    sound = all(array.ndim == 1 and array.dtype.kind == "i" for array in (branches, owners))
    require(sound and len(owners) == len(proof.packings), "the tree of cases is damaged")
    require(not rule.at_most, "a proof by cases needs an exact number of parts")
    places = {owner: place for place, owner in enumerate(owners.tolist())}
    flows = defaultdict[int, list[CaseFlow]](list)
    require(isinstance(proof.flows, tuple | list), "the tree of cases is damaged")
    for flow in proof.flows:
        named = isinstance(flow, CaseFlow) and all(isinstance(x, Integral) for x in flow[:2])
        require(named and 0 <= flow.case < len(branches), "a flow names no case, or no packing")
        flows[flow.case].append(flow)
    checker, cases = FlowChecker(instance, rule) if flows else None, enumerate(branches.tolist())
    counts, step = as_multiples(instance.capacities)
    waiting = [(np.full(instance.size, -1, np.int32), dict[int, _Known](), Fraction(0))]
    bounds = list[Fraction]()
    while waiting:
        labels, above, floor = waiting.pop()  # the packings above it, and the best flow's bound
        index, node = next(cases, (-1, None))
        require(node is not None, "the leaves do not cover every case")
        if (place := places.get(index)) is not None:
            above = above | {place: _check_packing(instance, cap, labels, proof.packings[place])}
        for flow in flows.pop(index, ()):
            require(flow.packing in above, "a flow builds on the packing of another case")
            assert checker is not None
            floor = max(floor, checker.bound(flow, labels, *above[flow.packing]))
        if node != LEAF:
            require(
                node in range(instance.size) and labels[node] < 0, "a case splits on no free node"
            )
            for part in reversed(_parts_to_try(rule, labels)):
                fixed = np.where(np.arange(len(labels)) == node, part, labels)
                waiting.append((fixed, above, floor))
        elif not _admits_nothing(instance, rule, labels):
            tails, heads = labels[instance.tails], labels[instance.heads]
            cut = np.flatnonzero((tails != heads) & (tails >= 0) & (heads >= 0))
            packed = (
                worth + Fraction(math.fsum(unused[cut].tolist())) * (1 - 8 * ROUNDING)
                for worth, unused in above.values()
            )
            bounds = [min([*bounds, max(floor, int(total(counts[cut])) * step, *packed)])]
    require(next(cases, None) is None and bounds, "the tree of cases is damaged")
    return bounds[0]


def _parts_to_try(rule: SizeRule, labels: Array) -> list[int]:
    used, kinds, parts = set(labels.tolist()), set(), []
    for part, kind in enumerate(zip(rule.min_weights, rule.max_weights)):
        if part in used or kind not in kinds:
            parts.append(part)
        if part not in used:
            kinds.add(kind)
    return parts


def _admits_nothing(instance: Instance, rule: SizeRule, labels: Array) -> bool:
    weights, count = instance.weights, len(rule.max_weights)
    free, *loads = (
        int(total(weights.counts[labels == p])) * weights.unit for p in range(-1, count)
    )
    lightest = int(weights.counts.min()) * weights.unit
    needs = [max(least, lightest) for least in rule.min_weights]
    sizes = np.bincount(labels + 1, minlength=count + 1)
    ends = [labels[instance.positions[node]] for node in rule.separate or ()]
    return bool(
        any(load > most for load, most in zip(loads, rule.max_weights))
        or sum(need - load for load, need in zip(loads, needs) if load < need) > free
        or (sizes[1:] == 0).sum() > sizes[0]
        or (ends and ends[0] == ends[1] >= 0)
        or (rule.connected and any(_is_split(instance, labels, part) for part in range(count)))
    )


def _is_split(instance: Instance, labels: Array, part: int) -> bool:
    """Whether a part's fixed nodes cannot be joined even through all the free ones."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    usable = (labels == part) | (labels < 0)
    inside = usable[instance.tails] & usable[instance.heads]
    ends = instance.tails[inside], instance.heads[inside]
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(instance.size,) * 2)
    return len(set(connected_components(graph, directed=False)[1][labels == part])) > 1


def _check_packing(
    instance: Instance, cap: Fraction, labels: Array, packing: TreePacking
) -> _Known:
    """Measure 0 is the weight. Measure 1 counts contracted parts, of which a piece holds one."""
    first = {part: node for node, part in reversed(list(enumerate(labels.tolist())))}
    leaders = [node if part < 0 else first[part] for node, part in enumerate(labels.tolist())]
    distinct, merged = np.unique(leaders, return_inverse=True)
    weight = np.zeros(
        len(distinct), instance.weights.counts.dtype if instance.weights.lossless else object
    )
    np.add.at(weight, merged, instance.weights.counts.astype(weight.dtype))
    tails, heads = merged[instance.tails], merged[instance.heads]
    left = tails != heads
    tables = Tables(range(len(distinct)), tails[left], heads[left], False, {}, {})
    small = Instance(tables, instance.capacities[left], NodeWeights(weight))
    measures = [small.weights, NodeWeights((labels[distinct] >= 0).astype(np.int64))]
    caps = [Fraction(math.floor(cap / instance.weights.unit)), Fraction(1)]
    bound, used = tree_bound(small, measures, caps, packing)
    unused = np.zeros(len(left))
    unused[left] = small.capacities.astype(np.float64) * np.maximum(0, 1 - used)
    return _Known(bound, unused)
