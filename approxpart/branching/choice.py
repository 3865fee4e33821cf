"""Which node to branch on."""

import numpy as np

from approxpart.branching.cases import FREE, Cases
from approxpart.primitives.arrays import Array
from approxpart.primitives.paths import distances
from approxpart.rounding.sweep import metric_graph


def distances_to_parts(cases: Cases, labels: Array, lengths: Array, parts: list[int]) -> Array:
    """A row per part. For an empty one: how far a node is from being distant from all others."""
    metric = metric_graph(cases.instance.edges, lengths, cases.instance.weights.units)
    members = [np.flatnonzero(labels == part) for part in parts]
    far = np.array([distances(metric.first, metric.head, metric.capacity, own) for own in members])
    far = np.minimum(far, 1)
    far[[not len(own) for own in members]] = 1 - far.min(axis=0)
    return far


def most_undecided(cases: Cases, labels: Array, far: Array, shut: Array, gap: float) -> int:
    """The free node that the metric would have to change most for, whichever part it joined.

    `shut` marks the children that are ruled out at once. A node can always be cut out alone, so it
    raises no bound by more than its degree; heavy nodes count more, as they use up the limits.
    """
    edges, weight = cases.instance.edges, cases.instance.weights.floats
    degree = np.bincount(edges.tails, edges.capacities, edges.size)
    degree = degree + np.bincount(edges.heads, edges.capacities, edges.size)
    change = np.exp(np.log(np.where(shut, 1, far) + 0.03).mean(axis=0))
    reach = degree / (degree + gap + 1e-300) * degree / (degree.max() or 1) + 1e-9
    score = change * reach * np.sqrt(1 + weight / (weight.mean() or 1))
    return int(np.argmax(np.where(labels == FREE, score, -1)))
