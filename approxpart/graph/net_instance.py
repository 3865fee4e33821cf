"""A checked hypergraph, as the algorithms see it."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from approxpart.graph.adjacency import Adjacency
from approxpart.graph.instance import Instance
from approxpart.graph.nets import Incidence, NetNames, Nets, build_incidence, gather_nets, stand_in
from approxpart.graph.numbers import Number, total
from approxpart.graph.tables import Tables, net_tables
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.primitives.buckets import inverse
from approxpart.primitives.jit import kernel
from approxpart.primitives.union_find import components


class NetInstance(Instance):
    """Nets of two pins or more take the place of edges, and what is per edge is per net.

    With `km1`, a net pays its weight for each part after its first, and otherwise once if it is
    cut.
    """

    km1 = False  # the solvers' `Reduction` sets it by the rule; the checker reads the rule itself

    @property
    def nets(self) -> Nets:
        assert self.tables.nets is not None
        return self.tables.nets

    @property
    def extent(self) -> int:
        return len(self.nets.pins)

    @cached_property
    def prices(self) -> Array:
        return self.capacities.astype(np.float64)

    @cached_property
    def incidence(self) -> Incidence:
        return build_incidence(self.nets, self.prices, self.weights.units, self.km1)

    @cached_property
    def adjacency(self) -> Adjacency:
        return stand_in(self.incidence)

    def times_paid(self, labels: Array) -> Array:
        """How often each net is paid for. Nodes that are labelled -1 do not count."""
        times = np.empty(len(self.capacities), np.int32)
        _count_other_parts(*self.nets, labels.astype(np.int32), times)
        return times if self.km1 else np.minimum(times, 1)

    def crossing(self, labels: Array) -> Array:
        return self.times_paid(labels) > 0

    paid_for = crossing

    def cost(self, labels: Array) -> Number:
        return total(np.repeat(self.costs, self.times_paid(labels)))

    def pieces(self, labels: Array) -> Array:
        """Two nodes of one part are joined if they share a net."""
        roots = np.empty(self.extent, np.int32)
        _find_first_in_part(*self.nets, labels.astype(np.int32), roots)
        return components(self.size, self.nets.pins, roots)

    def reordered(self, order: Array) -> Instance:
        nets = gather_nets(self.nets.sizes, inverse(order)[self.nets.pins])
        tables = net_tables(tuple(self.name_nodes(order)), nets, self.tables.net_names)
        return self.reweighted(
            *in_order(tables, self.given), lambda weights: NodeWeights(weights.values[order])
        )

    def reweighted(
        self, tables: Tables, capacities: Array, change: Callable[[NodeWeights], NodeWeights]
    ) -> Instance:
        return rebuilt(self, tables, capacities, change, self.km1)


def rebuilt(
    instance: Instance,
    tables: Tables,
    capacities: Array,
    change: Callable[[NodeWeights], NodeWeights] = lambda weights: weights,
    km1: bool = False,
) -> Instance:
    """A graph or hypergraph with `change` of each of the node weights of `instance`."""
    others = None if instance.others is None else tuple(map(change, instance.others))
    if tables.nets is None:
        return Instance(tables, capacities, change(instance.weights), others=others, exact=True)
    made = NetInstance(tables, capacities, change(instance.weights), others=others)
    made.km1 = km1
    return made


def in_order(tables: Tables, weights: Array) -> tuple[Tables, Array]:
    """The nets that can be cut, in their canonical order. If all have two pins, they are edges."""
    assert tables.nets is not None and tables.net_names is not None
    order = tables.nets.canonical_order(weights)
    nets, (names, places) = tables.nets.select(order), tables.net_names
    tables = tables._replace(nets=nets, net_names=NetNames(names, places[order]), edge_data={})
    if len(nets.pins) == 2 * len(order):
        tables = tables._replace(
            tails=nets.pins[::2].copy(), heads=nets.pins[1::2].copy(), nets=None
        )
    return tables, weights[order]


@kernel
def _count_other_parts(first: Array, pins: Array, labels: Array, counts: Array) -> None:
    latest = np.full(max(0, labels.max()) + 1, -1, np.int32)  # the last net seen in each part
    for net in range(len(counts)):
        count = 0
        for pin in range(first[net], first[net + 1]):
            part = labels[pins[pin]]
            if part >= 0:
                count += latest[part] != net
                latest[part] = net
        counts[net] = max(0, count - 1)


@kernel
def _find_first_in_part(first: Array, pins: Array, labels: Array, roots: Array) -> None:
    """For each pin, the first node of its net that lies in the same part."""
    latest = np.full(labels.max() + 1, -1, np.int32)  # the last such pin in each part
    for net in range(len(first) - 1):
        for pin in range(first[net], first[net + 1]):
            part = labels[pins[pin]]
            if latest[part] < first[net]:
                latest[part] = pin
            roots[pin] = pins[latest[part]]
