"""Sweeps: order the nodes along a metric, and cut the order."""

import numpy as np

from approxpart.graph.adjacency import Adjacency, Edges, build_adjacency
from approxpart.primitives.arrays import Array
from approxpart.primitives.paths import distances


def metric_graph(edges: Edges, lengths: Array, weight: Array) -> Adjacency:
    """The graph with lengths in place of capacities. None is 0, so that hops break ties."""
    floor = 1e-6 * float(np.median(lengths) if len(lengths) else 0) or 1e-12
    return build_adjacency(edges._replace(capacities=lengths + floor), weight)


def random_order(metric: Adjacency, rng: np.random.Generator) -> Array:
    """The nodes by distance from a random one, or by their position between it and a far one."""
    near = distances(
        metric.first, metric.head, metric.capacity, int(rng.integers(len(metric.weight)))
    )
    reached = np.flatnonzero(near < np.inf)
    if rng.random() < 0.5:
        outer = reached[near[reached] >= np.quantile(near[reached], 0.7)]
        far = distances(metric.first, metric.head, metric.capacity, rng.choice(outer))
        near[reached] -= far[reached]
    return np.argsort(near, kind="stable")


def split_order(order: Array, weight: Array, target: int) -> Array:
    """Sides: 0 for the shortest prefix of `order` that weighs `target`. Neither is empty."""
    count = np.searchsorted(np.cumsum(weight[order]), target) + 1
    side = np.ones(len(order), np.int32)
    side[order[: min(count, len(order) - 1)]] = 0
    return side
