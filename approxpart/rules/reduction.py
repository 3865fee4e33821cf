"""Fixed nodes, groups and migration, turned into a graph with at most one pinned node per part."""

import numpy as np

from approxpart import display
from approxpart.errors import InfeasibleError
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import extended
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array
from approxpart.primitives.union_find import components
from approxpart.rules import SizeRule
from approxpart.rules.derivation import Derivation

FREE = -1  # the label of a node that is not pinned, or that a case leaves open


class Reduction(Derivation):
    """`instance` is the graph that the solvers see, where a cut costs what the answer does.

    Nodes that must share a part have become one node, `place[v]`. The fixed nodes of part p are its
    *anchor*, which `pins` marks with p. Under migration each node has an edge to the anchor of its
    old part. A part that has no fixed node then gets a *ghost* for an anchor: a node from `real`
    onwards, which weighs nothing and does not keep a part from being empty.
    """

    def __init__(self, original: Instance, rule: SizeRule) -> None:
        super().__init__(original)
        self.place = np.arange(original.size, dtype=np.int32)
        self.fixed = np.full(original.size, FREE, np.int32)  # per node of the original
        for node, part in rule.fixed:
            self.fixed[original.positions[node]] = part
        self.groups = [[original.positions[node] for node in group] for group in rule.together]
        self.pins, self.real = self.fixed, original.size
        self.old, self.cost = (
            np.full(original.size, FREE, np.int32),
            rule.migration and rule.migration.cost,
        )
        if rule.migration and self.cost:
            self.old[:] = rule.migration.old_parts
        if rule.fixed or rule.together or self.cost:
            self._merge()
            self._build(len(rule.max_weights))

    def _merge(self) -> None:
        pinned = np.flatnonzero(self.fixed != FREE)
        leaders = np.zeros(self.fixed.max() + 1, np.int64)
        leaders[self.fixed[pinned]] = pinned
        links = [(group[0], node) for group in self.groups for node in group[1:]]
        tails, heads = np.array(links, np.int64).reshape(-1, 2).T
        self._require_one_part_each(components(len(self.place), tails, heads), pinned)
        ends = np.append(tails, pinned), np.append(heads, leaders[self.fixed[pinned]])
        self.place = components(len(self.place), *ends)
        self.real = int(self.place.max()) + 1
        self.pins = np.full(self.real, FREE, np.int32)
        self.pins[self.place[pinned]] = self.fixed[pinned]

    def _require_one_part_each(self, group: Array, pinned: Array) -> None:
        witness = np.zeros(len(group), np.int64)
        witness[group[pinned]] = pinned
        for node in pinned[self.fixed[witness[group[pinned]]] != self.fixed[pinned]][:1]:
            one, other = (
                f"node {self.original.nodes[own]!r} is fixed in part {self.fixed[own]}"
                for own in (node, witness[group[node]])
            )
            raise InfeasibleError(f"{one} and {other}, but together puts them in the same part")

    def _build(self, count: int) -> None:
        original, place, movers = self.original, self.place, np.flatnonzero(self.old != FREE)
        ghosts = np.setdiff1d(self.old[movers], self.pins)
        self.pins = np.append(self.pins, ghosts).astype(np.int32)
        anchors = np.zeros(count, np.int32)
        anchors[self.pins[self.pins != FREE]] = np.flatnonzero(self.pins != FREE)
        tails = np.append(place[original.tails], place[movers])
        heads = np.append(place[original.heads], anchors[self.old[movers]])
        costs = original.given
        costs = extended(costs, self.cost, len(movers)) if self.cost else costs
        size, kept = len(self.pins), tails != heads
        tables = Tables(range(size), tails[kept], heads[kept], False, {}, {})
        self.instance = original.reweighted(
            tables, costs[kept], lambda own: own.merged(place, size)
        )

    def restore(self, labels: Array) -> Array:
        """The same labels on the caller's nodes."""
        return labels if self.instance is self.original else labels[self.place]

    def derive(self, labels: Array) -> Array:
        """From the caller's nodes. Pins prevail, and in a group that is split, one of its nodes."""
        lowered = np.zeros(self.instance.size, np.int32)
        lowered[self.place] = labels
        return np.where(self.pins == FREE, lowered, self.pins)

    def name(self, node: int) -> str:
        """One of the solvers' nodes, for a message."""
        members = self.original.name_nodes(np.flatnonzero(self.place == node))
        if len(members) == 1:
            return f"node {members[0]!r}"
        return f"the group of nodes {display.some(map(repr, members), len(members))}"


class Untied(Derivation):
    """From the reduced graph back to the caller's, with no fixed nodes, groups or migration.

    Every answer is one there too, and costs no more there, so a bound holds as it is.
    """

    def __init__(self, reduction: Reduction) -> None:
        self.original, self.instance = reduction.instance, reduction.original
        self._reduction = reduction

    def derive(self, labels: Array) -> Array:
        return self._reduction.restore(labels)

    def restore(self, labels: Array) -> Array:
        return self._reduction.derive(labels)
