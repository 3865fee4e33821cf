"""The two halves of every region-growing method: a feasible metric for nu, and its rounding."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from approxpart import effort, options
from approxpart.bounds.trees.layout import Measure
from approxpart.bounds.trees.network import build_network
from approxpart.bounds.trees.relaxation import Relaxation
from approxpart.graph.adjacency import Edges
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import show
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.results import Guarantee
from approxpart.rounding.chopping import Chopper
from approxpart.rounding.region_growing import GROWTHS, Field, choose_growth
from approxpart.solve.request import Request

DEFAULT_NU = Fraction(3, 4)  # times rho


class Goal(NamedTuple):
    """Pieces of at most `rho` of `weights`, to be rounded from the metric for `nu`."""

    weights: NodeWeights
    rho: Fraction
    nu: Fraction

    @property
    def cap(self) -> Fraction:
        return self.weights.share(self.rho)

    @property
    def radius(self) -> Fraction:
        """No ball of a smaller radius weighs more than `cap`."""
        return 1 - self.nu / self.rho

    def measure(self) -> Measure:
        """The rows for `nu`, which a node heavier than `nu * W` could not meet as a root.

        Such a root is allowed `radius` times its own weight on top. That still keeps its balls
        light, because at distance 0 it counts in full and not just by `1 - radius`.
        """
        weights, cap = self.weights, self.weights.share(self.nu)
        heavy = np.flatnonzero(weights.counts > int(cap / weights.unit)).tolist()
        base = self.nu * weights.total
        return Measure(weights, cap, tuple((v, base + self.radius * weights.of(v)) for v in heavy))


def make_goal(weights: NodeWeights, rho: Any, nu: Any) -> Goal:
    rho = options.proportion("rho", rho)
    exact = DEFAULT_NU * rho if nu is None else options.proportion("nu", nu)
    if exact >= rho:
        raise ValueError(f"nu must be less than rho, which is {show(rho)}, not {nu}")
    return Goal(weights, rho, exact)


class Regions(NamedTuple):
    """Light pieces, the theorem that bounds their cost, and the means to make more."""

    labels: Array
    guarantee: Guarantee
    chopper: Chopper


def grow_regions(instance: Instance, goals: Sequence[Goal], request: Request) -> Regions:
    """Solve the LP for nu, within a share of any time limit, and round it."""
    run, settings, growth = request.run, request.settings, request.growth
    until = 0.2 if request.refine else 0.4 if request.bound else 0.8
    options.choice("growth", growth, GROWTHS)
    on_nodes, prices = instance.node_costs is not None, instance.prices
    measures = [
        Measure(g.weights, g.weights.share(g.nu)) if on_nodes else g.measure() for g in goals
    ]
    relaxation = Relaxation(instance, measures, settings, run, effort.METRIC_TOLERANCES)
    relaxation.solve(effort.METRIC_WORK * run.effort.bound, until, primal=True)
    lengths = relaxation.feasible_lengths()
    volume = float((lengths * prices).sum())
    if relaxation.upper == np.inf:  # only lengths of 1 are proven, and any cut meets their ceiling
        lengths = relaxation.guide()
    radius = float(min(goal.radius for goal in goals)) / (4 if instance.directed else 1)
    cheapest = float(prices[prices > 0].min()) if prices.any() else 1.0
    rule = choose_growth(growth, volume, radius, instance.size, cheapest)
    # A directed ball may still be heavy, and is split again: once more for each halving.
    levels = sum(math.ceil(math.log2(1 / goal.rho)) for goal in goals) if instance.directed else 1
    ceiling = rule.ceiling * max(1, levels)
    # Nothing dearer than the ceiling is cut, and clipping it keeps the running sums accurate.
    field, edges = build_field(instance, goals, lengths, np.minimum(prices, 2 * ceiling or np.inf))
    chopper = Chopper(field, edges, radius, rule, on_nodes, run)
    work = (len(edges.tails) + edges.size + 200) * (20 if instance.directed else 1)
    tries = (
        1 if run.expired() else int(np.clip(effort.ROUNDING_WORK // work, 1, effort.MOST_ORDERS))
    )
    labels = min(run.map(chopper, run.spawn(tries)), key=instance.cost)
    statement = (
        f"Even, Naor, Rao and Schieber, {'O(log n)' if rule.name == 'log_n' else 'O(log OPT)'} "
        f"rule: region growing within radius {radius:.4g} cuts at most "
        f"{ceiling / (volume or 1):.4g} times the volume {volume:.6g} of a feasible metric for "
        f"nu = {', '.join(show(goal.nu) for goal in goals)}"
    )
    if instance.cost(labels) > ceiling:  # the time ran out, or weights are beyond float precision
        return Regions(
            labels, Guarantee("none: the metric could not be rounded as proven"), chopper
        )
    return Regions(labels, Guarantee(statement, ceiling), chopper)


def build_field(
    instance: Instance, goals: Sequence[Goal], lengths: Array, costs: Array
) -> tuple[Field, Edges]:
    """The field without what costs nothing, and its edges with the length of entering each head."""
    edges, paid, on_nodes = instance.edges, instance.paid_edges(), instance.node_costs is not None
    if not on_nodes:
        lengths, costs = lengths[paid], costs[paid]
    tails, heads = edges.tails[paid], edges.heads[paid]
    kept = Edges(edges.size, tails, heads, lengths[heads] if on_nodes else lengths)
    network = build_network(kept, directed=instance.directed, on_nodes=on_nodes)
    units = np.array([goal.weights.units for goal in goals])
    caps = np.array([goal.weights.window(Fraction(0), goal.cap, strict=True)[1] for goal in goals])
    return Field(network, lengths, costs, units, caps), kept
