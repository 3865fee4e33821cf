"""Partitions that the caller supplies, as sets, labels or a mapping."""

import contextlib
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Set
from numbers import Integral, Real
from typing import Any

import numpy as np

from approxpart.graph.instance import Instance
from approxpart.graph.numbers import show
from approxpart.primitives.arrays import Array
from approxpart.results import Cut
from approxpart.rules import SizeRule


def read_parts(instance: Instance, parts: Any, name: str, count: int | None = None) -> Array:
    """A label from 0 up per node, in node order. Errors name the node at fault.

    Sets keep their order. Labels are numbered in sorted order, or as they appear if they do not
    sort; a label that no node has makes no part.

    Given a `count` of parts, this is an old partition. A node that it leaves out, or labels with
    None or -1, gets -1. Labels that are all below `count` stay as they are, sets may be empty, and
    a result may hold nodes that the graph has lost.
    """
    if isinstance(parts, Cut):
        parts = [part & instance.positions.keys() for part in parts.parts] if count else parts.parts
    if isinstance(parts, Mapping) or hasattr(parts, "keys"):
        return _from_mapping(instance, dict(parts), name, count)
    if isinstance(parts, str | bytes) or not isinstance(parts, Iterable):
        raise ValueError(f"{name} must be sets of nodes, labels or a mapping, not {parts!r}")
    items = parts.tolist() if isinstance(parts, np.ndarray) else list(parts)
    is_set = {
        kind: issubclass(kind, Iterable) and kind is not str for kind in set(map(type, items))
    }
    if items and all(is_set.values()):
        return _from_sets(instance, items, name, count)
    if isinstance(parts, Set):
        raise ValueError(f"{name} is a single set: give a set for each part, or labels in order")
    if len(items) != instance.size:
        short = len(items) < instance.size
        unlabelled = f": node {instance.nodes[len(items)]!r} has none" if short else ""
        raise ValueError(f"{name} has {len(items)} labels for {instance.size} nodes{unlabelled}")
    return _from_labels(instance, items, name, count)


def _from_mapping(
    instance: Instance, mapping: dict[Any, Any], name: str, count: int | None
) -> Array:
    values = list(mapping.values())
    if values and all(isinstance(value, set | frozenset | list) for value in values):
        return _from_sets(instance, values, name, count)
    for node in mapping:
        instance.position(node, name)
    for node in () if count else instance.nodes:
        if node not in mapping:
            raise ValueError(f"{name} puts node {node!r} in no part")
    return _from_labels(instance, [mapping.get(node) for node in instance.nodes], name, count)


def _from_sets(
    instance: Instance, sets: Collection[Iterable[Any]], name: str, count: int | None
) -> Array:
    labels = [-1] * instance.size
    for index, part in enumerate(sets):
        positions = [instance.position(node, name) for node in part]
        if not (positions or count):
            raise ValueError(f"part {index} of {name} is empty")
        for position in positions:
            if labels[position] not in (-1, index):
                node = instance.nodes[position]
                raise ValueError(
                    f"{name} puts node {node!r} in parts {labels[position]} and {index}"
                )
            labels[position] = index
    if not count and -1 in labels:
        raise ValueError(f"{name} puts node {instance.nodes[labels.index(-1)]!r} in no part")
    return np.array(labels, np.int32)


def _from_labels(instance: Instance, labels: list[Any], name: str, count: int | None) -> Array:
    def is_blank(label: Any) -> bool:
        return bool(count) and (label is None or (isinstance(label, Real) and label == -1))

    def is_label(label: Any) -> bool:
        if is_blank(label):
            return True
        if isinstance(label, Real):
            return not label < 0 and (isinstance(label, Integral) or float(label).is_integer())
        return label is not None and isinstance(label, Hashable)

    try:
        distinct = list(dict.fromkeys(labels))
    except TypeError:
        distinct = labels
    if not all(map(is_label, distinct)):
        node, label = next(pair for pair in zip(instance.nodes, labels) if not is_label(pair[1]))
        raise ValueError(f"{name} gives node {node!r} the label {label!r}, which names no part")
    distinct = [label for label in distinct if not is_blank(label)]
    with contextlib.suppress(TypeError):
        distinct = sorted(distinct)
    number = {label: index for index, label in enumerate(distinct)}
    if count and len(distinct) < count and all(isinstance(label, Real) for label in distinct):
        number = {label: int(min(label, count)) for label in distinct}
    return np.array([number.get(label, -1) for label in labels], np.int32)


def require_obeyed(instance: Instance, rule: SizeRule, labels: Array) -> None:
    """Raise `ValueError` if a partition that is to be certified breaks its rule."""
    for fault in _faults(instance, rule, labels):
        raise ValueError(f"{fault}: a bound for that rule would say nothing about this partition")


def _faults(instance: Instance, rule: SizeRule, labels: Array) -> Iterator[str]:
    count, positions = (
        len(rule.max_weights),
        instance.positions if rule.fixed or rule.together else {},
    )
    for which, (weights, limits) in enumerate(zip(instance.all_weights, rule.limits)):
        spans = zip(weights.sums(labels, count), limits.min_weights, limits.max_weights)
        under = f" under weight {which}" * bool(rule.other_weights)
        for part, (actual, least, most) in enumerate(spans):
            if not least <= actual <= most:
                allowed = f"{show(least)} to {show(most)}"
                yield f"part {part} weighs {show(actual)}{under}, and the rule allows {allowed}"
    for node, part in rule.fixed:
        if (actual := labels[positions[node]]) != part:
            yield f"node {node!r} is in part {actual}, and fixed puts it in part {part}"
    for first, *rest in rule.together:
        for node in rest:
            if labels[positions[node]] != labels[positions[first]]:
                yield f"the nodes {first!r} and {node!r} are apart, and together joins them"
    if rule.connected and instance.pieces(labels).max() >= count:
        yield "a part is not connected, and connected is True"
