"""Branch and bound on a hypergraph: what its cases cost, and the searches that bound them."""

from functools import cached_property

import numpy as np

from approxpart.bounds.net_model import Shapes
from approxpart.bounds.trees.nets import NetTrees
from approxpart.bounds.trees.relaxation import Settings
from approxpart.branching.cases import Cases
from approxpart.branching.lawler import wire_nets
from approxpart.branching.packing import PackingSearch
from approxpart.branching.two_way import TwoWaySearch
from approxpart.graph.adjacency import Adjacency, Edges
from approxpart.graph.net_instance import NetInstance
from approxpart.graph.numbers import total
from approxpart.graph.sweep import metric_graph
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel
from approxpart.rules.constraint import FREE
from approxpart.run import Run


class NetCases(Cases):
    instance: NetInstance

    @cached_property
    def shapes(self) -> Shapes:
        return Shapes(self.constraints)

    def sums_at_nodes(self, values: Array) -> Array:
        nets = self.instance.nets
        return np.bincount(nets.pins, np.repeat(values, nets.sizes), self.instance.size)

    def metric(self, lengths: Array) -> Adjacency:
        """Each net is a star, which is as far across as its conditions are long together."""
        nets, size, count = self.instance.nets, self.instance.size, len(self.instance.prices)
        legs = np.bincount(self.shapes.net_of, lengths, count)[nets.owners] / 2
        stars = Edges(size + count, nets.pins, size + nets.owners, legs)
        return metric_graph(stars, legs, np.zeros(size + count, np.int64))

    def cut(self, labels: Array) -> int:
        return int(total(np.repeat(self._counts, self.instance.times_paid(labels))))

    def extra(self, labels: Array, unused: Array) -> float:
        return float((unused * self.instance.times_paid(labels)).sum())

    def penalties(self, labels: Array, unused: Array) -> Array:
        penalties = np.where(self.constraints.barred(labels), np.inf, 0.0)
        _add_penalties(*self.instance.nets, self.instance.km1, labels, unused, penalties)
        return penalties


@kernel
def _add_penalties(
    first: Array, pins: Array, km1: bool, labels: Array, unused: Array, sums: Array
) -> None:
    latest = np.full(sums.shape[1], -1)  # the last net seen in each part
    for net in range(len(unused)):
        members, touched = pins[first[net] : first[net + 1]], 0
        for node in members:
            if labels[node] != FREE and latest[labels[node]] != net:
                latest[labels[node]], touched = net, touched + 1
        if touched == 1 or (km1 and touched > 1):
            for node in members:
                for part in range(sums.shape[1]):
                    sums[node, part] += unused[net] * (latest[part] != net)


class NetCaseLP:
    """The trees of one case, in the terms of `CaseLP`."""

    def __init__(
        self, cases: NetCases, labels: Array, start: Array, settings: Settings, run: Run
    ) -> None:
        self.relaxation = NetTrees(cases.constraints, cases.shapes, settings, run, labels, start)
        self.unused, self.lengths = self.relaxation.unused, self.relaxation.guide

    @property
    def value(self) -> float:
        return self.relaxation.lower


class NetPackingSearch(PackingSearch):
    cases_kind, case_lp = NetCases, NetCaseLP


class NetTwoWaySearch(TwoWaySearch):
    cases_kind, case_lp, wire = NetCases, NetCaseLP, staticmethod(wire_nets)
