"""What a tree packing proves, for every kind of separator.

Take any answer and any tree T. The nodes of T that end up in the root's piece weigh at most U, so
nodes that weigh at least w(T) - U are parted from the root, each by something removed on its path.
Hence the removed edges (or nodes) carry a load of at least sum(y (w(T) - U)), and they cost at
least that over the greatest load per unit of cost. In a directed graph a node is parted from the
root if either of its two paths is broken.
"""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.certificates.answers import require
from approxpart.certificates.loads import (
    ROUNDING,
    UNDERFLOW,
    Totals,
    add_up,
    build_lookup,
    congestion,
    worth,
)
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import EXACT_FLOAT, float_above, float_below
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array


def tree_bound(
    instance: Instance, measures: list[NodeWeights], caps: list[Fraction], certificate: Any
) -> tuple[Fraction, Array]:
    """A lower bound on the cost of leaving no piece heavier than `caps[i]` under `measures[i]`,
    and at least the share of each of the caller's edges, or of each node, that it uses up."""
    require(len(measures) == 1 or hasattr(certificate, "measures"), "a tree names no subset")
    which = np.asarray(certificate.measures) if len(measures) > 1 else None
    require(which is None or ((which >= 0) & (which < len(caps))).all(), "a tree names no subset")
    totals, costs, place = tree_loads(
        instance, np.array([m.floats for m in measures]), which, certificate
    )
    require(which is None or len(which) == len(totals.masses), "a tree names no subset")
    safe_caps = []
    for measure, cap in zip(measures, caps):
        exact = measure.whole and measure.total <= EXACT_FLOAT
        error = 0 if exact else measure.total * (instance.size + 16) * ROUNDING
        safe_caps.append(float_above(min(cap, measure.total) + error))
    sides = totals.masses - np.array(safe_caps)[0 if which is None else which]
    terms = instance.size + len(instance.tails) + 2 * len(sides)
    worst = congestion(totals.load, costs, terms)
    ratios = (totals.load / np.where(costs > 0, costs, 1))[place]
    used = (ratios + UNDERFLOW * (totals.load[place] > 0)) / float_below(worst)
    return worth(totals.multipliers, sides) / worst, used * (1 + (terms + 16) * 2.0**-52)


def tree_loads(
    instance: Instance, weights: Array, which: Array | None, certificate: Any
) -> tuple[Totals, Array, Array]:
    """The trees' totals, each resource's cost, and the resource of each edge or node."""
    directed, size = instance.directed, instance.size
    require(getattr(certificate, "directed", False) == directed, "the graph's direction differs")
    tails, heads = instance.tails.astype(np.int64), instance.heads.astype(np.int64)
    low, high = (tails, heads) if directed else (np.minimum(tails, heads), np.maximum(tails, heads))
    edge = np.unique(low * size + high, return_inverse=True)[1]
    links = [(heads, tails, edge), (tails, heads, edge)]  # child, parent, edge
    if not directed:
        links = [(np.append(tails, heads), np.append(heads, tails), np.tile(edge, 2))]
    on_nodes = instance.node_costs is not None
    costs: Array = instance.costs.astype(np.float64)
    costs = costs if on_nodes else np.bincount(edge, costs)
    load = np.zeros(len(costs))
    for layer, (children, parents, edges) in enumerate(links):
        lookup = build_lookup(size, children, parents, children if on_nodes else edges)
        trees = _weighted(certificate, weights, which, layer if directed else None)
        totals = add_up(lookup, len(costs), trees, weights[0])
        load += totals.load
        if on_nodes:  # every path starts at the root
            shares = totals.multipliers * totals.masses + UNDERFLOW * (totals.masses > 0)
            load += np.bincount(totals.roots, shares, size)
    return totals._replace(load=load), costs, np.arange(size) if on_nodes else edge


def _weighted(
    certificate: Any, weights: Array, which: Array | None, layer: int | None
) -> Iterator[tuple[Any, Any, Any, Any]]:
    """The trees of one direction, each with the weights of its nodes where those are special."""
    measures = itertools.repeat(0) if which is None else which
    if layer is None:
        for measure, (y, nodes, parents) in zip(measures, certificate.trees()):
            yield (
                y,
                nodes,
                parents,
                None if which is None else weights[measure].take(nodes, mode="clip"),
            )
        return
    for measure, (y, members, *pair) in zip(measures, certificate.tree_pairs()):
        nodes, parents = pair[layer]
        counted = np.zeros(weights.shape[1], bool)
        counted.put(members, True, mode="clip")
        inside = counted.take(nodes, mode="clip")
        require(np.array_equal(pair[0][0][:1], pair[1][0][:1]), "a pair of trees has two roots")
        require(inside.sum() == counted.sum(), "a tree does not reach all the members of its pair")
        yield y, nodes, parents, weights[measure].take(nodes, mode="clip") * inside
