"""Which node to branch on."""

import numpy as np

from approxpart.branching.cases import Cases
from approxpart.primitives.arrays import Array
from approxpart.primitives.paths import distances
from approxpart.rules.constraint import FREE


def distances_to_parts(cases: Cases, labels: Array, lengths: Array, parts: list[int]) -> Array:
    """A row per part. For an empty one: how far a node is from being distant from all others."""
    metric = cases.metric(lengths)
    members = [np.flatnonzero(labels == part) for part in parts]
    far = np.array(
        [distances(metric.first, metric.head, metric.capacity, nodes) for nodes in members]
    )
    far = np.minimum(far[:, : len(labels)], 1)
    far[[not len(nodes) for nodes in members]] = 1 - far.min(axis=0)
    return far


def most_undecided(cases: Cases, labels: Array, far: Array, shut: Array, gap: float) -> int:
    """The free node that the metric would have to change most for, whichever part it joined.

    `shut` marks the children that are ruled out at once. A node can always be cut out alone, so it
    raises no bound by more than its degree; heavy nodes count more, as they use up the limits.
    """
    degree = cases.degrees
    change = np.exp(np.log(np.where(shut, 1, far) + 0.03).mean(axis=0))
    reach = degree / (degree + gap + 1e-300) * degree / (degree.max() or 1) + 1e-9
    score = change * reach * _heft(cases)
    return int(np.argmax(np.where(labels == FREE, score, -1)))


def deepest_in_dispute(cases: Cases, labels: Array, leaning: Array) -> int:
    """The free node that would change the cheapest sides most, whichever part it joined.

    `leaning` is between 0 and 1 where those sides differ. A node deep in that region moves much
    of it, and one of high degree lets much flow in.
    """
    graph, free = cases.instance.adjacency, labels == FREE
    doubt = np.where(free, np.minimum(leaning, 1 - leaning), 0)
    doubt = np.where(doubt > 1e-9, doubt, 0) if doubt.max() > 1e-9 else free * 1.0
    depth = distances(graph.first, graph.head, np.ones(len(graph.head)), np.flatnonzero(doubt == 0))
    reach = cases.degrees / (cases.degrees.max() or 1) + 1e-9
    score = np.minimum(depth, len(labels)) * np.sqrt(doubt) * reach**2 * _heft(cases)
    return int(np.argmax(np.where(free, score, -1)))


def least_attached(cases: Cases, labels: Array, nearness: Array) -> int:
    """The free node of high degree whose vector is furthest from those of the parts in use."""
    nearest = nearness[:, np.unique(labels[labels != FREE])].max(axis=1, initial=-1)
    return most_spread(cases, labels, 1 - nearest)


def most_spread(cases: Cases, labels: Array, doubt: Array) -> int:
    """The free node of high degree that a relaxation is most in `doubt` about."""
    score = (0.001 + doubt) * (cases.degrees / (cases.degrees.max() or 1) + 1e-9) * _heft(cases)
    return int(np.argmax(np.where(labels == FREE, score, -1)))


def _heft(cases: Cases) -> Array:
    weight = cases.instance.weights.floats
    return np.sqrt(1 + weight / (weight.mean() or 1))
