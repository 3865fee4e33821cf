"""The two halves of every region-growing method: a feasible metric for nu, and its rounding."""

import math
from collections.abc import Sequence
from dataclasses import replace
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
from approxpart.results import SpreadingMetric
from approxpart.rounding.chopping import GRACE, Chopper
from approxpart.rounding.region_growing import GROWTHS, ROUNDINGS, Field, choose_growth
from approxpart.rules import PieceRule
from approxpart.solve.assembly import assemble_metric
from approxpart.solve.given_metric import metric_nu, read_lengths
from approxpart.solve.guarantees import SOLVED, Promise, first_shortfall, vouching
from approxpart.solve.request import Request
from approxpart.solve.solver import Source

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


def make_goal(weights: NodeWeights, rho: Any, nu: Any, metric: Any = None) -> Goal:
    rho = options.proportion("rho", rho)
    exact = (
        metric_nu(metric, weights, DEFAULT_NU * rho) if nu is None else options.proportion("nu", nu)
    )
    if exact >= rho:
        raise ValueError(f"nu must be less than rho, which is {show(rho)}, not {show(exact)}")
    return Goal(weights, rho, exact)


class Regions(NamedTuple):
    """Light pieces, the metric that they came from, what bounds their cost, and the means to make
    more."""

    labels: Array
    metric: SpreadingMetric
    promise: Promise
    chopper: Chopper

    def source(self, instance: Instance, labels: Array) -> Source:
        """`labels` are the method's answer, which cuts only what the pieces do."""
        metric, value = self.metric, instance.cost(labels)
        vouch = vouching(
            self.promise, value, metric.lower_bound, metric=metric, history=metric.history
        )
        return Source("region_growing", [labels], vouch)


def grow_regions(
    instance: Instance, goals: Sequence[Goal], rule: PieceRule, request: Request
) -> Regions:
    """Solve the LP for nu, within a share of the time that is left, and round it. `rule` says which
    subsets and node costs there are."""
    run = request.run
    options.choice("growth", request.growth, GROWTHS)
    eager = options.choice("rounding", request.rounding, ROUNDINGS) == "paper"
    on_nodes, prices = instance.node_costs is not None, instance.prices
    rule = replace(rule, max_weights=tuple(g.weights.share(g.nu) for g in goals), most_parts=None)
    relaxation, lengths, is_proven = _metric(instance, goals, request)
    metric = assemble_metric(instance, rule, lengths, relaxation, run)
    if not is_proven:  # only lengths of 1 are feasible for sure, and any cut meets their ceiling
        lengths = relaxation.guide()
    radius = float(min(goal.radius for goal in goals)) / (4 if instance.directed else 1)
    cheapest = float(prices[prices > 0].min()) if prices.any() else 1.0
    growth = choose_growth(request.growth, metric.volume, radius, instance.size, cheapest)
    # A directed ball may still be heavy, and is split again: once more for each halving.
    levels = sum(math.ceil(math.log2(1 / goal.rho)) for goal in goals) if instance.directed else 1
    ceiling = growth.ceiling * max(1, levels)
    # Nothing dearer than the ceiling is cut, and clipping it keeps the running sums accurate.
    field, edges = build_field(instance, goals, lengths, np.minimum(prices, 2 * ceiling or np.inf))
    chopper = Chopper(field, edges, radius, growth._replace(eager=eager), on_nodes, run)
    work = (len(edges.tails) + edges.size + 200) * (20 if instance.directed else 1)
    tries = int(np.clip(effort.ROUNDING_WORK // work, 1, effort.MOST_ROUNDINGS))
    labels = min(
        run.map(chopper, run.spawn(1 if eager or run.expired() else tries)), key=instance.cost
    )

    is_rounded = instance.cost(labels) <= ceiling and not (
        instance.directed and run.remaining < -GRACE
    )
    shortfalls = {
        "no lengths were proven feasible but those of 1": not is_proven,
        "the balls could not be grown as the proof needs": not is_rounded,
        "a node weighs more than nu allows": not on_nodes
        and any(g.measure().root_caps for g in goals),
        "directed pieces lighter than half are beyond the paper": instance.directed
        and min(g.rho for g in goals) < Fraction(1, 2),
        f"the metric is not known to be within a factor {SOLVED:g} of the cheapest": metric.volume
        > SOLVED * metric.lower_bound,
    }
    factor = "O(log n)" if growth.name == "log_n" else "O(log OPT)"
    fact = (
        f"Balls within radius {radius:.4g} cut at most {ceiling / (metric.volume or 1):.4g} "
        f"times the volume {metric.volume:.6g} of a feasible metric"
    )
    promise = Promise(
        "Even, Naor, Rao and Schieber",
        f"region growing costs {factor} times the optimum for nu = "
        f"{', '.join(show(g.nu) for g in goals)}",
        first_shortfall(shortfalls),
        rule,
        fact * (is_rounded and is_proven),
        ceiling if instance.cost(labels) <= ceiling else None,
        run.timed
        and request.metric is None
        and metric.status == "time_limit"
        and any(shortfalls.values()),
    )
    return Regions(labels, metric, promise, chopper)


def _metric(
    instance: Instance, goals: Sequence[Goal], request: Request
) -> tuple[Relaxation, Array, bool]:
    """The LP for nu, feasible lengths, and whether those are any better than all 1."""
    run, on_nodes = request.run, instance.node_costs is not None
    share = 0.2 if request.refine else 0.4 if request.bound else 0.8
    until = share + (1 - share) * min(1.0, run.seconds / run.limit) if run.limit else share
    measures = [
        Measure(g.weights, g.weights.share(g.nu)) if on_nodes else g.measure() for g in goals
    ]
    relaxation = Relaxation(instance, measures, request.settings, run, effort.METRIC_TOLERANCES)
    work = effort.METRIC_WORK * run.effort.bound
    if request.metric is None:
        relaxation.solve(work, until, primal=True)
        return relaxation, relaxation.feasible_lengths(), relaxation.upper < np.inf
    lengths = read_lengths(instance, request.metric, relaxation, show(goals[0].nu))
    if request.bound:  # only to tell how good they are
        relaxation.solve(work, until)
    return relaxation, lengths, True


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
