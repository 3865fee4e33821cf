"""The checker's look at the answer itself: its parts, its rule and its value."""

import math
from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.errors import VerificationError
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number, show, total
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.results import Partition, SpreadingMetric
from approxpart.rules import PieceRule, RatioRule, Rule, SizeRule

HINT = "; pass the weight and node_weight that the result was computed with"


def require(holds: Any, complaint: str) -> None:
    if not holds:
        raise VerificationError(complaint)


def rule_measures(instance: Instance, rule: Rule) -> list[NodeWeights]:
    """The node weights that the rule limits: the graph's, or one measure per subset."""
    if not isinstance(rule, PieceRule):
        require(not instance.directed, "the result is for an undirected graph")
        return [instance.weights]
    require(len(rule.max_weights) == max(1, len(rule.subsets)), "the rule lacks a limit")
    for subset in rule.subsets:
        known = all(0 <= position < instance.size for position in subset.positions)
        own = subset.positions if subset.weights is None else subset.weights
        sound = known and len(own) == len(subset.positions) and min(own, default=0) >= 0
        require(sound, "a subset of the rule is damaged")
    measures = [
        instance.subset_weights(subset.positions, subset.weights) for subset in rule.subsets
    ]
    return measures or [instance.weights]


def check_answer(
    instance: Instance, result: Partition | SpreadingMetric, measures: list[NodeWeights]
) -> None:
    """Raise unless everything that `result` says, apart from its bound, is true of the graph."""
    if isinstance(result, SpreadingMetric):
        _check_volume(instance, result)
        return
    labels = _labels(instance, result)
    tails, heads = labels[instance.tails], labels[instance.heads]
    cut = tails > heads if instance.directed else tails != heads
    weights = _part_weights(instance.weights, labels, len(result.parts))
    if isinstance(result.rule, RatioRule):
        value: Number = _ratio(instance.capacities[cut], weights, result.rule)
    elif instance.node_costs is None:
        value = total(instance.capacities[cut])
    else:
        gone = (tails < 0) | (heads < 0)
        require(not (cut & ~gone).any(), "an edge that was not removed joins two pieces")
        cut, value = gone, total(instance.node_costs[labels < 0])
    require(value == result.value, f"the parts cost {show(value)}, not {result.value}{HINT}")
    require(result.optimal or result.status != "optimal", "the status is not true to the gap")
    ceiling = None if result.guarantee is None else result.guarantee.ceiling
    require(ceiling is None or value <= ceiling, "the value is above the guarantee's ceiling")
    ends = tuple if instance.directed else frozenset
    listed = Counter(map(ends, result.cut_edges))
    require(listed == Counter(map(ends, instance.name_edges(cut))), "cut_edges is not the cut")
    reported = tuple(map(instance.weights.report, weights))
    require(reported == tuple(result.part_weights), f"part_weights is not what they weigh{HINT}")
    connected = _connected(instance, labels, len(result.parts))
    require(connected == tuple(result.connected), "`connected` is wrong about a part")
    if isinstance(result.rule, SizeRule):
        _check_sizes(instance, result, result.rule, labels, weights)
    if not isinstance(result.rule, PieceRule):
        return
    require(all(connected), "a part is not connected")
    for measure, cap in zip(measures, result.rule.max_weights):
        heaviest = max(_part_weights(measure, labels, len(result.parts)), default=0)
        require(heaviest <= cap, f"a piece weighs {show(heaviest)}, more than {show(cap)}")


def _ratio(cut: Array, weights: list[Fraction], rule: RatioRule) -> float:
    require(rule.objective in ("expansion", "sparsity", "conductance"), "the objective is unknown")
    require(len(weights) == 2 and all(weights), "a ratio cut needs two parts that have weight")
    scale = math.prod(weights) if rule.objective == "sparsity" else min(weights)
    return float(sum(map(Fraction, cut.tolist())) / scale)


def _labels(instance: Instance, result: Partition) -> Array:
    """The labels that `parts` gives, which `labels` must equal."""
    labels = np.full(instance.size, -1)
    for index, part in enumerate(result.parts):
        require(part, f"part {index} is empty")
        strangers = [node for node in part if node not in instance.positions]
        require(not strangers, f"part {index} holds {strangers[:1]}, which the graph lacks")
        labels[[instance.positions[node] for node in part]] = index
    removed = set(getattr(result, "removed", ()) if instance.node_costs is not None else ())
    require(set(instance.name_nodes(np.flatnonzero(labels < 0))) == removed, "a node is in no part")
    require(sum(map(len, result.parts)) + len(removed) == instance.size, "a node is in two parts")
    require(np.array_equal(labels, result.labels), "labels and parts disagree")
    return labels


def _part_weights(weights: NodeWeights, labels: Array, count: int) -> list[Fraction]:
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


def _check_sizes(
    instance: Instance, result: Partition, rule: SizeRule, labels: Array, weights: list[Fraction]
) -> None:
    count, wanted = len(weights), len(rule.max_weights)
    require(len(rule.min_weights) == wanted, "the rule's limits differ in number")
    enough = count == wanted or (rule.at_most and count < wanted)
    require(enough, f"there are {count} parts, and the rule asks for {wanted}")
    if rule.separate is not None:
        known = all(node in instance.positions for node in rule.separate)
        sides = {labels[instance.positions[node]] for node in rule.separate} if known else ()
        require(len(sides) == 2, f"{rule.separate} are not in different parts")
    for index, (weight, least, most) in enumerate(zip(weights, rule.min_weights, rule.max_weights)):
        require(
            least <= weight <= most,
            f"part {index} weighs {show(weight)}, outside {show(least)} to {show(most)}",
        )
    require(not rule.connected or all(result.connected), "a part is not connected")


def _check_volume(instance: Instance, result: SpreadingMetric) -> None:
    try:
        lengths = np.array([result.lengths[edge] for edge in instance.name_edges(slice(None))])
    except KeyError as missing:
        raise VerificationError(f"the edge {missing} has no length") from None
    require((lengths >= 0).all(), "a length is negative")
    volume = math.fsum((lengths * instance.capacities.astype(np.float64)).tolist())
    close = math.isclose(volume, result.volume, rel_tol=1e-9)
    require(close, f"the lengths cost {show(volume)}, not {result.volume}{HINT}")
    require(volume >= result.lower_bound * (1 - 1e-9), "lengths that cheap cannot be feasible")
