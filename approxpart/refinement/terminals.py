"""First partitions of a graph that has fixed nodes."""

import numpy as np

from approxpart.graph.adjacency import Adjacency, arc_tails
from approxpart.primitives.arrays import Array
from approxpart.primitives.matching import best_matching
from approxpart.refinement.connectivity import spread
from approxpart.rules.constraint import FREE, Limits


def _ties(graph: Adjacency, fixed_part: Array) -> tuple[Array, Array, Array]:
    """For each edge between a free and a fixed node: the free one, the part, and the capacity."""
    parts = fixed_part[arc_tails(graph.first)]
    arcs = np.flatnonzero((parts != FREE) & (fixed_part[graph.head] == FREE))
    return graph.head[arcs], parts[arcs], graph.capacity[arcs]


def fixed_share(graph: Adjacency, fixed_part: Array) -> float:
    """The share of the nodes that touch a fixed one."""
    return len(np.unique(_ties(graph, fixed_part)[0])) / len(fixed_part)


def grow_from_terminals(graph: Adjacency, limits: Limits, rng: np.random.Generator) -> Array:
    """Each node joins the fixed one that holds it most, or else the nearest. A part that has no
    fixed node grows from a random one."""
    fixed_part, (nodes, parts, capacities) = limits.fixed_part, _ties(graph, limits.fixed_part)
    labels, order = fixed_part.copy(), np.argsort(capacities * rng.uniform(0.9, 1.1, len(nodes)))
    labels[nodes[order]] = parts[order]
    bare = np.setdiff1d(np.arange(len(limits.high)), fixed_part)
    seeds = rng.permutation(np.flatnonzero(fixed_part == FREE))[: len(bare)]
    labels[seeds] = bare[: len(seeds)]
    settled = labels != FREE
    labels[~settled] = rng.integers(len(limits.high))
    spread(graph, labels, settled)
    return labels


def number_by_terminals(graph: Adjacency, limits: Limits, labels: Array) -> Array:
    """A partition that was made with no regard for fixed nodes, renumbered to suit them."""
    nodes, parts, capacities = _ties(graph, limits.fixed_part)
    numbers = best_matching(labels[nodes], parts, capacities, len(limits.high))
    return np.where(limits.fixed_part == FREE, numbers[labels], limits.fixed_part)
