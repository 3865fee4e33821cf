"""The decomposition stage and the labeling stage."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart import options
from approxpart.amortized.divide import HURRIED, Divider, whole_graph
from approxpart.bounds.trees.relaxation import Settings
from approxpart.graph.adjacency import Edges
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array, frozen, offsets
from approxpart.results import Result
from approxpart.run import Run

DEFAULT_ALPHA = 0.75


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DecompositionTree(Result):
    """A graph divided by amortized cuts until only single nodes are left.

    The 2n - 1 tree nodes are numbered in preorder from the root 0.

    Attributes
    ----------
    nodes : sequence
        The graph's nodes.
    order, start, stop : numpy.ndarray
        Tree node i holds `part(i)`, the positions `order[start[i]:stop[i]]`.
    left, right, parent : numpy.ndarray
        Its lighter child, its other child and its parent, or -1.
    cut : numpy.ndarray
        The capacity between its children.
    weight, units : numpy.ndarray
        Its weight, and that as a whole number of some unit.
    taus : numpy.ndarray
        At least the ratio of its cut over the part's least ratio.
    amortized : bool
        False if a time limit cut the work short.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> tree = ap.decomposition_tree(nx.path_graph(4))
    >>> len(tree), len(tree.part(1)), tree.tau
    (7, 2, 1.0)
    """

    nodes: Sequence[Hashable]
    order: Array
    start: Array
    stop: Array
    left: Array
    right: Array
    parent: Array
    cut: Array
    weight: Array
    units: Array
    amortized: bool
    seconds: float
    taus: Array | None = None

    @property
    def tau(self) -> float:
        """The worst of `taus`, which is what a theorem about this tree may use."""
        return math.inf if self.taus is None else float(self.taus.max())

    def __len__(self) -> int:
        return len(self.parent)

    def part(self, index: int) -> frozenset[Hashable]:
        positions = self.order[self.start[index] : self.stop[index]]
        return frozenset(self.nodes[position] for position in positions.tolist())

    @property
    def depths(self) -> Array:
        depths = [0]
        for parent in self.parent[1:].tolist():
            depths.append(depths[parent] + 1)
        return np.array(depths)

    def marks(self, alpha: float = DEFAULT_ALPHA) -> Array:
        """Which tree nodes the labeling stage marks: the root, and each divided part that weighs at
        most 1 / (2 alpha) of its closest marked ancestor."""
        return governors(self, self.units.tolist(), read_alpha(alpha)) == np.arange(len(self))

    def _summary(self) -> dict[str, Any]:
        top = {"first_cut": float(self.cut[0])}
        return {"nodes": len(self.nodes), "depth": int(self.depths.max()), **top}

    def _details(self) -> dict[str, Any]:
        return {"tau": self.tau}


def read_alpha(alpha: Any) -> Fraction:
    exact = options.number("alpha", alpha)
    if not Fraction(1, 2) < exact < 1:
        raise ValueError(f"alpha must be above 1/2 and below 1, not {alpha!r}")
    return exact


def governors(tree: DecompositionTree, weights: list[Any], alpha: Fraction) -> Array:
    """For each tree node its closest marked ancestor, itself included, whose label it takes."""
    found, (over, under) = [0], alpha.as_integer_ratio()
    for index, (parent, left) in enumerate(
        zip(tree.parent[1:].tolist(), tree.left[1:].tolist()), 1
    ):
        above = found[parent]
        marked = left >= 0 and 0 < weights[above] * under >= 2 * over * weights[index]
        found.append(index if marked else above)
    return np.array(found)


def part_sums(tree: DecompositionTree, values: Array) -> Array:
    """The sum of whole `values` over each tree node's part."""
    sums = offsets(values[tree.order], values.dtype)
    return sums[tree.stop] - sums[tree.start]


def divide_steps(tree: DecompositionTree, tails: Array, heads: Array) -> Array:
    """For each edge, the tree node whose divide step cuts it.

    That is the first in preorder among the nodes that split the leaves somewhere between its ends.
    """
    place, inner = np.argsort(tree.order), np.flatnonzero(tree.left >= 0)
    least = np.empty(len(inner), np.int64)
    least[tree.start[tree.right[inner]] - 1] = inner
    low, high = np.minimum(place[tails], place[heads]), np.maximum(place[tails], place[heads])
    steps, span = np.zeros(len(tails), np.int64), 1
    while span <= len(inner):  # `least` holds the minimum of each run of `span` splits
        now = (span <= high - low) & (high - low < 2 * span)
        steps[now] = np.minimum(least[low[now]], least[high[now] - span])
        least, span = np.minimum(least[:-span], least[span:]), 2 * span
    return steps


def decompose(
    instance: Instance, ratio_cut: Any, settings: Settings, run: Run
) -> DecompositionTree:
    count, order = 2 * instance.size - 1, list[int]()
    start, stop, left, right, parent, units = np.full((6, count), -1, np.int64)
    (cut, weight), taus = np.zeros((2, count)), np.ones(count)
    divide = Divider(instance, ratio_cut, settings, run)
    waiting, divided = [(whole_graph(instance), 0)], 0
    while waiting:
        part, index = waiting.pop()
        start[index], stop[index] = len(order), len(order) + len(part.nodes)
        weight[index] = instance.weights.floats[part.nodes].sum()
        units[index] = instance.weights.units[part.nodes].sum()
        if len(part.nodes) == 1:
            order.append(part.nodes[0])
            continue
        lighter, heavier, taus[index] = divide(part)
        left[index], right[index] = index + 1, index + 2 * len(lighter.nodes)
        parent[left[index]] = parent[right[index]] = index
        waiting += [(heavier, right[index]), (lighter, left[index])]
        divided += 1
        run.report(divided / instance.size, divided=divided)
    arrays: dict[str, Array]
    arrays = {"start": start, "stop": stop, "left": left, "right": right, "parent": parent}
    arrays |= {"order": np.array(order, np.int64), "cut": cut, "weight": weight, "units": units}
    tree = DecompositionTree(
        nodes=instance.nodes,
        amortized=not run.expired(HURRIED),
        seconds=run.seconds,
        taus=frozen(taus),
        **{name: frozen(array) for name, array in arrays.items()},
    )
    cut += cut_capacities(tree, instance.edges)
    return tree


def cut_capacities(tree: DecompositionTree, edges: Edges) -> Array:
    return np.bincount(divide_steps(tree, edges.tails, edges.heads), edges.capacities, len(tree))
