"""The checker's look at the answer itself: its parts, its rule and its value."""

import math
from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.errors import VerificationError
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import show, total
from approxpart.primitives.arrays import Array
from approxpart.results import Partition, SpreadingMetric
from approxpart.rules import SizeRule

HINT = "; pass the weight and node_weight that the result was computed with"


def require(holds: Any, complaint: str) -> None:
    if not holds:
        raise VerificationError(complaint)


def check_answer(instance: Instance, result: Partition | SpreadingMetric) -> None:
    """Raise unless everything that `result` says, apart from its bound, is true of the graph."""
    if isinstance(result, SpreadingMetric):
        _check_volume(instance, result)
        return
    labels = _labels(instance, result)
    tails, heads = labels[instance.tails], labels[instance.heads]
    cut = tails > heads if instance.directed else tails != heads
    value = total(instance.capacities[cut])
    require(value == result.value, f"the parts cost {show(value)}, not {result.value}{HINT}")
    ends = tuple if instance.directed else frozenset
    listed = Counter(map(ends, result.cut_edges))
    require(listed == Counter(map(ends, instance.name_edges(cut))), "cut_edges is not the cut")
    weights = _part_weights(instance.weights, labels, len(result.parts))
    reported = tuple(map(instance.weights.report, weights))
    require(reported == tuple(result.part_weights), f"part_weights is not what they weigh{HINT}")
    connected = _connected(instance, labels, len(result.parts))
    require(connected == tuple(result.connected), "`connected` is wrong about a part")
    _check_rule(instance, result, labels, weights)


def _labels(instance: Instance, result: Partition) -> Array:
    """The labels that `parts` gives, which `labels` must equal."""
    labels = np.full(instance.size, -1)
    for index, part in enumerate(result.parts):
        require(part, f"part {index} is empty")
        strangers = [node for node in part if node not in instance.positions]
        require(not strangers, f"part {index} holds {strangers[:1]}, which the graph lacks")
        labels[[instance.positions[node] for node in part]] = index
    require((labels >= 0).all(), "a node is in no part")
    require(sum(map(len, result.parts)) == instance.size, "a node is in two parts")
    require(np.array_equal(labels, result.labels), "labels and parts disagree")
    return labels


def _part_weights(weights: Any, labels: Array, count: int) -> list[Fraction]:
    sums = [0] * (count + 1)
    for label, multiple in zip(labels.tolist(), weights.counts.tolist()):
        sums[label] += multiple
    return [multiple * weights.unit for multiple in sums[:count]]


def _connected(instance: Instance, labels: Array, count: int) -> tuple[bool, ...]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    inside = labels[instance.tails] == labels[instance.heads]
    ends = instance.tails[inside], instance.heads[inside]
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(instance.size, instance.size))
    piece = connected_components(graph, directed=instance.directed, connection="strong")[1]
    piece_labels = labels[np.unique(piece, return_index=True)[1]]
    return tuple((np.bincount(piece_labels + 1, minlength=count + 1)[1:] == 1).tolist())


def _check_rule(
    instance: Instance, result: Partition, labels: Array, weights: list[Fraction]
) -> None:
    rule, count = result.rule, len(weights)
    if isinstance(rule, SizeRule):
        wanted = len(rule.max_weights)
        require(len(rule.min_weights) == wanted, "the rule's limits differ in number")
        enough = count == wanted or (rule.at_most and count < wanted)
        require(enough, f"there are {count} parts, and the rule asks for {wanted}")
        limits = list(zip(rule.min_weights, rule.max_weights))
        if rule.separate is not None:
            known = all(node in instance.positions for node in rule.separate)
            sides = {labels[instance.positions[node]] for node in rule.separate} if known else ()
            require(len(sides) == 2, f"{rule.separate} are not in different parts")
    else:
        limits = [(Fraction(0), rule.max_weights[0])] * count
    for index, (weight, (least, most)) in enumerate(zip(weights, limits)):
        require(
            least <= weight <= most,
            f"part {index} weighs {show(weight)}, outside {show(least)} to {show(most)}",
        )
    if not isinstance(rule, SizeRule) or rule.connected:
        require(all(result.connected), "a part is not connected")


def _check_volume(instance: Instance, result: SpreadingMetric) -> None:
    try:
        lengths = np.array([result.lengths[edge] for edge in instance.name_edges(slice(None))])
    except KeyError as missing:
        raise VerificationError(f"the edge {missing} has no length") from None
    require((lengths >= 0).all(), "a length is negative")
    volume = math.fsum((lengths * instance.capacities.astype(np.float64)).tolist())
    close = math.isclose(volume, result.volume, rel_tol=1e-9)
    require(close, f"the lengths cost {show(volume)}, not {result.volume}{HINT}")
