"""The fields that follow from a cut's labels: its sides, its edges and its links."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.checker.claim import StatedLinks, members, read_remarks, reading
from approxpart.checker.fields import integers, items, require
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number, total
from approxpart.primitives.arrays import Array

HINT = "; pass the weight and node_weight that the result was computed with"


def node_order(instance: Instance, nodes: Sequence[Hashable]) -> Array:
    """The position in the graph of each of a result's nodes."""
    with reading():
        nodes = nodes if type(nodes) is range else items(nodes, "nodes")
        require(len(nodes) == instance.size, "the result is for another number of nodes")
        order = np.array([instance.positions.get(node, -1) for node in nodes])
    is_same = order.min() >= 0 and len(np.unique(order)) == len(order)
    require(is_same, "the result is for other nodes")
    return order


def read_side(instance: Instance, cut: Any) -> Array:
    """Which of the graph's nodes are in `parts[1]` of a cut that has two sides."""
    with reading():
        read_remarks(cut)
        order, labels = node_order(instance, cut.nodes), integers(cut.labels, "labels", 0, 2)
        stated = [members(part) for part in items(cut.parts, "parts")]
        listed = Counter(frozenset((u, v)) for u, v in items(cut.cut_edges, "cut_edges"))
    require(len(labels) == instance.size, "the labels and the nodes differ in number")
    side = np.zeros(instance.size, bool)
    side[order] = labels
    parts = [frozenset(instance.name_nodes(np.flatnonzero(part))) for part in (~side, side)]
    require(all(parts) and parts == stated, "the labels disagree with the parts")
    edges = instance.name_edges(side[instance.tails] != side[instance.heads])
    require(listed == Counter(map(frozenset, edges)), "cut_edges is not the cut")
    return side


def check_links(instance: Instance, labels: Array, links: StatedLinks | None) -> None:
    """A result without links shows none, and so claims nothing."""
    if links is None:
        return
    tails, heads = labels[instance.tails], labels[instance.heads]
    across = np.flatnonzero((tails != heads) & (tails >= 0) & (heads >= 0))
    edges = defaultdict[tuple[int, int], list[int]](list)
    for edge, tail, head in zip(across.tolist(), tails[across].tolist(), heads[across].tolist()):
        edges[(tail, head) if instance.directed or tail < head else (head, tail)].append(edge)
    totals = {pair: _weight(instance.given[between]) for pair, between in edges.items()}
    is_true = links == (instance.directed, totals)
    require(is_true, f"links is not the weight between the parts{HINT}")


def _weight(weights: Array) -> Number:
    try:
        return total(weights)
    except OverflowError:  # the weights of a range cut may add up to more than a float holds
        return sum(map(Fraction, weights.tolist()))
