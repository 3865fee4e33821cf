"""First partitions of a graph that has pinned nodes."""

import numpy as np

from approxpart.graph.adjacency import Adjacency, arc_tails
from approxpart.primitives.arrays import Array
from approxpart.primitives.matching import best_matching
from approxpart.refinement.connectivity import spread
from approxpart.rules.constraint import FREE, Limits


def _ties(graph: Adjacency, pins: Array) -> tuple[Array, Array, Array]:
    """For each edge between a free and a pinned node: the free one, the part, and the capacity."""
    parts = pins[arc_tails(graph.first)]
    arcs = np.flatnonzero((parts != FREE) & (pins[graph.head] == FREE))
    return graph.head[arcs], parts[arcs], graph.capacity[arcs]


def pinned_share(graph: Adjacency, pins: Array) -> float:
    """The share of the nodes that touch a pinned one."""
    return len(np.unique(_ties(graph, pins)[0])) / len(pins)


def grow_from_pins(graph: Adjacency, limits: Limits, rng: np.random.Generator) -> Array:
    """Each node joins the pinned one that holds it most, or else the nearest. A part that has no
    pinned node grows from a random one."""
    pins, (nodes, parts, capacities) = limits.pins, _ties(graph, limits.pins)
    labels, order = pins.copy(), np.argsort(capacities * rng.uniform(0.9, 1.1, len(nodes)))
    labels[nodes[order]] = parts[order]
    bare = np.setdiff1d(np.arange(len(limits.high)), pins)
    seeds = rng.permutation(np.flatnonzero(pins == FREE))[: len(bare)]
    labels[seeds] = bare[: len(seeds)]
    settled = labels != FREE
    labels[~settled] = rng.integers(len(limits.high))
    spread(graph, labels, settled)
    return labels


def number_by_pins(graph: Adjacency, limits: Limits, labels: Array) -> Array:
    """A partition that was made with no regard for pins, renumbered to suit them and pinned."""
    nodes, parts, capacities = _ties(graph, limits.pins)
    numbers = best_matching(labels[nodes], parts, capacities, len(limits.high))
    return np.where(limits.pins == FREE, numbers[labels], limits.pins)
