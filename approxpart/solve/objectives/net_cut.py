"""The cut nets or the km1 value of a hypergraph's partition, and a graph's communication volume."""

from dataclasses import replace
from typing import Any

from approxpart import options
from approxpart.branching.nets import NetCases
from approxpart.graph.instance import Instance
from approxpart.graph.net_instance import NetInstance
from approxpart.primitives.arrays import Array
from approxpart.rules import OBJECTIVES, SizeRule
from approxpart.solve.objectives.edge_cut import EdgeCut


class NetCut(EdgeCut):
    instance: NetInstance
    cases_kind = NetCases

    def rough_value(self, labels: Array, cost: float) -> float:
        if self.constraints.count == 2 or not self.instance.km1:
            return cost
        return float((self.instance.prices * self.instance.times_paid(labels)).sum())


def cut_problem(instance: Instance, rule: SizeRule, old: Array | None = None) -> EdgeCut:
    """The problem of any size rule: an `EdgeCut`, or where nets are paid for a `NetCut`."""
    has_nets = isinstance(instance, NetInstance) or rule.objective == "volume"
    return (NetCut if has_nets else EdgeCut)(instance, rule, old)


def with_objective(instance: Instance, rule: SizeRule, objective: Any) -> SizeRule:
    """Call this once the rule says whether parts are connected."""
    rule = replace(rule, objective=options.choice("objective", objective, OBJECTIVES))
    if instance.tables.net_names is not None and objective == "volume":
        raise ValueError('objective="volume" is for graphs: on a hypergraph, use "km1"')
    if reason := why_nets(instance, rule):
        options.refuse(reason, connected=rule.connected)
    return rule


def why_nets(instance: Instance, rule: SizeRule) -> str:
    """For a message: what makes this a problem of nets. It is empty if nothing does."""
    if instance.tables.net_names is not None:
        return "with a hypergraph"
    return 'with objective="volume"' * (rule.objective == "volume")
