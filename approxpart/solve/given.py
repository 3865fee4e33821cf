"""Partitions that the caller supplies, as sets, labels or a mapping."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Set
from numbers import Integral, Real
from typing import Any

import numpy as np

from approxpart import options
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.results import Cut


def read_parts(instance: Instance, parts: Any, name: str) -> Array:
    """A label from 0 up per node, in node order. Errors name the node at fault.

    Sets keep their order. Labels are numbered in sorted order, or as they appear if they do not
    sort; a label that no node has makes no part.
    """
    if isinstance(parts, Cut):
        parts = parts.parts
    if isinstance(parts, Mapping) or hasattr(parts, "keys"):
        return _from_mapping(instance, dict(parts), name)
    if isinstance(parts, str | bytes) or not isinstance(parts, Iterable):
        raise ValueError(f"{name} must be sets of nodes, labels or a mapping, not {parts!r}")
    items = parts.tolist() if isinstance(parts, np.ndarray) else list(parts)
    is_set = {
        kind: issubclass(kind, Iterable) and kind is not str for kind in set(map(type, items))
    }
    if items and all(is_set.values()):
        return _from_sets(instance, items, name)
    if isinstance(parts, Set):
        raise ValueError(f"{name} is a single set: give a set for each part, or labels in order")
    if len(items) != instance.size:
        short = len(items) < instance.size
        unlabelled = f": node {instance.nodes[len(items)]!r} has none" if short else ""
        raise ValueError(f"{name} has {len(items)} labels for {instance.size} nodes{unlabelled}")
    return _from_labels(instance, items, name)


def _from_mapping(instance: Instance, mapping: dict[Any, Any], name: str) -> Array:
    values = list(mapping.values())
    if values and all(isinstance(value, set | frozenset | list) for value in values):
        return _from_sets(instance, values, name)
    for node in mapping:
        instance.position(node, name)
    for node in instance.nodes:
        if node not in mapping:
            raise ValueError(f"{name} puts node {node!r} in no part")
    return _from_labels(instance, [mapping[node] for node in instance.nodes], name)


def _from_sets(instance: Instance, sets: Collection[Iterable[Any]], name: str) -> Array:
    labels = [-1] * instance.size
    for index, part in enumerate(sets):
        positions = [instance.position(node, name) for node in part]
        if not positions:
            raise ValueError(f"part {index} of {name} is empty")
        for position in positions:
            if labels[position] not in (-1, index):
                node = instance.nodes[position]
                raise ValueError(
                    f"{name} puts node {node!r} in parts {labels[position]} and {index}"
                )
            labels[position] = index
    if -1 in labels:
        raise ValueError(f"{name} puts node {instance.nodes[labels.index(-1)]!r} in no part")
    return np.array(labels, np.int32)


def _from_labels(instance: Instance, labels: list[Any], name: str) -> Array:
    def is_label(label: Any) -> bool:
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
    try:
        distinct = sorted(distinct)
    except TypeError:
        distinct = list(distinct)
    number = {label: index for index, label in enumerate(distinct)}
    return np.array([number[label] for label in labels], np.int32)


def read_start(instance: Instance, initial: Any, count: int, refine: bool) -> list[Array]:
    """The option `initial` as a list of no or one partition into `count` parts."""
    if initial is None:
        return []
    options.refuse("with refine=False", initial=not refine)
    labels = read_parts(instance, initial, "initial")
    if labels.max() + 1 != count:
        raise ValueError(f"initial has {labels.max() + 1} part(s), and {count} are asked for")
    return [labels]
