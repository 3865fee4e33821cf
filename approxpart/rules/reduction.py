"""Fixed nodes, groups and migration, turned into a graph with at most one fixed node per part."""

import numpy as np

from approxpart import display
from approxpart.errors import InfeasibleError
from approxpart.graph.instance import Instance
from approxpart.graph.net_instance import NetInstance, rebuilt
from approxpart.graph.nets import gather_nets
from approxpart.graph.numbers import extended
from approxpart.graph.tables import Tables, net_tables
from approxpart.primitives.arrays import Array
from approxpart.primitives.union_find import components
from approxpart.rules import SizeRule
from approxpart.rules.derivation import Derivation

FREE = -1  # the label of a node that is not fixed, or that a case leaves open


class Reduction(Derivation):
    """`instance` is the graph that the solvers see, where a cut costs what the answer does.

    Nodes that must share a part have become one node, `place[v]`. The fixed nodes of part p are its
    *terminal*, which `fixed_part` marks with p. Under migration each node has an edge to the
    terminal of its old part. A part that has no fixed node then gets a *dummy* for a terminal: a
    node from `real` onwards, which weighs nothing and does not keep a part from being empty.

    `priced` has the caller's nodes, and the edges or nets that the rule's objective pays for.
    """

    def __init__(self, original: Instance, rule: SizeRule) -> None:
        super().__init__(original)
        self.priced = self.instance = priced(original, rule)
        self.place = np.arange(original.size, dtype=np.int32)
        self.fixed = np.full(original.size, FREE, np.int32)  # per node of the original
        for node, part in rule.fixed:
            self.fixed[original.positions[node]] = part
        self.groups = [[original.positions[node] for node in group] for group in rule.together]
        self.fixed_part, self.real = self.fixed, original.size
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
        fixed_nodes = np.flatnonzero(self.fixed != FREE)
        leaders = np.zeros(self.fixed.max() + 1, np.int64)
        leaders[self.fixed[fixed_nodes]] = fixed_nodes
        links = [(group[0], node) for group in self.groups for node in group[1:]]
        tails, heads = np.array(links, np.int64).reshape(-1, 2).T
        self._require_one_part_each(components(len(self.place), tails, heads), fixed_nodes)
        ends = np.append(tails, fixed_nodes), np.append(heads, leaders[self.fixed[fixed_nodes]])
        self.place = components(len(self.place), *ends)
        self.real = int(self.place.max()) + 1
        self.fixed_part = np.full(self.real, FREE, np.int32)
        self.fixed_part[self.place[fixed_nodes]] = self.fixed[fixed_nodes]

    def _require_one_part_each(self, group: Array, fixed_nodes: Array) -> None:
        witness = np.zeros(len(group), np.int64)
        witness[group[fixed_nodes]] = fixed_nodes
        for node in fixed_nodes[self.fixed[witness[group[fixed_nodes]]] != self.fixed[fixed_nodes]][
            :1
        ]:
            one, other = (
                f"node {self.original.nodes[member]!r} is fixed in part {self.fixed[member]}"
                for member in (node, witness[group[node]])
            )
            raise InfeasibleError(f"{one} and {other}, but together puts them in the same part")

    def _build(self, count: int) -> None:
        original, place, movers = self.priced, self.place, np.flatnonzero(self.old != FREE)
        dummies = np.setdiff1d(self.old[movers], self.fixed_part)
        self.fixed_part = np.append(self.fixed_part, dummies).astype(np.int32)
        terminals = np.zeros(count, np.int32)
        terminals[self.fixed_part[self.fixed_part != FREE]] = np.flatnonzero(
            self.fixed_part != FREE
        )
        tails = np.append(place[original.tails], place[movers])
        heads = np.append(place[original.heads], terminals[self.old[movers]])
        costs = original.given
        costs = extended(costs, self.cost, len(movers)) if self.cost else costs
        size = len(self.fixed_part)
        if isinstance(original, NetInstance):
            sizes = np.append(original.nets.sizes, np.full(len(movers), 2))
            pins = np.append(place[original.nets.pins], np.column_stack([tails, heads]))
            nets = gather_nets(sizes, pins)
            kept = np.flatnonzero(nets.sizes > 1)
            tables = net_tables(range(size), nets.select(kept))
        else:
            kept = np.flatnonzero(tails != heads)
            tables = Tables(range(size), tails[kept], heads[kept], False, {}, {})
        self.instance = original.reweighted(
            tables, costs[kept], lambda weights: weights.merged(place, size)
        )

    def restore(self, labels: Array) -> Array:
        """The same labels on the caller's nodes."""
        return labels if self.instance is self.original else labels[self.place]

    def derive(self, labels: Array) -> Array:
        """From the caller's nodes. Fixed nodes prevail, and a group that is split follows one of
        its nodes."""
        lowered = np.zeros(self.instance.size, np.int32)
        lowered[self.place] = labels
        return np.where(self.fixed_part == FREE, lowered, self.fixed_part)

    def name(self, node: int) -> str:
        """One of the solvers' nodes, for a message."""
        members = self.original.name_nodes(np.flatnonzero(self.place == node))
        if len(members) == 1:
            return f"node {members[0]!r}"
        return f"the group of nodes {display.some(map(repr, members), len(members))}"


def priced(original: Instance, rule: SizeRule) -> Instance:
    """Communication volume is "km1" with a net for each node and its neighbours."""
    km1 = rule.objective != "cut" or len(rule.max_weights) <= 2  # with two parts they agree
    if isinstance(original, NetInstance):
        return rebuilt(original, original.tables, original.given, km1=km1)
    if rule.objective != "volume":
        return original
    first, head = original.adjacency[:2]
    pins = np.insert(head, first[:-1], np.arange(original.size, dtype=np.int32))
    nets = gather_nets(np.diff(first) + 1, pins)
    nets = nets.select(np.flatnonzero(nets.sizes > 1))
    costs = np.ones(len(nets.sizes), np.int64)
    return rebuilt(original, net_tables(original.nodes, nets), costs, km1=True)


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
