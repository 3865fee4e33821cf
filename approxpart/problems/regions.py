"""The two halves of every region-growing method: a feasible metric for nu, and its rounding."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from approxpart import options
from approxpart.graph.adjacency import Edges
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import show
from approxpart.graph.weights import NodeWeights
from approxpart.metrics.network import build_network
from approxpart.metrics.relaxation import Measure, Relaxation, Settings
from approxpart.primitives.arrays import Array
from approxpart.primitives.union_find import components
from approxpart.problems.squeeze import BOUND_WORK
from approxpart.results import Guarantee
from approxpart.rounding.chopping import chop
from approxpart.rounding.region_growing import GROWTHS, Field, choose_growth
from approxpart.run import Run

DEFAULT_NU = Fraction(3, 4)  # times rho
METRIC_WORK = BOUND_WORK // 4
METRIC_TOLERANCES = (1e-3, 5e-2)  # the ceiling grows only in proportion
ROUNDING_WORK = 4_000_000  # arcs, over all the random orders of roots that are tried
MOST_ORDERS = 24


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


def make_goal(weights: NodeWeights, rho: Any, nu: Any, names: str = "rho nu") -> Goal:
    rho_name, nu_name = names.split()
    rho = options.proportion(rho_name, rho)
    exact = DEFAULT_NU * rho if nu is None else options.proportion(nu_name, nu)
    if exact >= rho:
        raise ValueError(f"{nu_name} must be less than {rho_name}, which is {show(rho)}, not {nu}")
    return Goal(weights, rho, exact)


def metric_share(refine: bool, bound: bool) -> float:
    """The share of a time limit that goes to the metric that is rounded."""
    return 0.2 if refine else 0.4 if bound else 0.85


class Regions(NamedTuple):
    """Light pieces, and the theorem that bounds their cost."""

    labels: Array
    guarantee: Guarantee


def grow_regions(
    instance: Instance,
    goals: Sequence[Goal],
    growth: str,
    settings: Settings,
    run: Run,
    until: float,
) -> Regions:
    """Solve the LP for nu within the share `until` of a time limit, and round it."""
    options.choice("growth", growth, GROWTHS)
    measures = [goal.measure() for goal in goals]
    relaxation = Relaxation(instance, measures, settings, run, METRIC_TOLERANCES)
    relaxation.solve(METRIC_WORK, until, primal=True)
    edges, lengths = instance.edges, relaxation.feasible_lengths()
    paid = edges.capacities > 0
    radius = float(min(goal.radius for goal in goals))
    volume = float((lengths * edges.capacities).sum())
    cheapest = float(edges.capacities[paid].min(initial=np.inf)) if paid.any() else 1.0
    rule = choose_growth(growth, volume, radius, instance.size, cheapest)
    if relaxation.upper == np.inf:  # only lengths of 1 are proven, and any cut meets their ceiling
        lengths = relaxation.guide()
    # No edge dearer than the ceiling is cut, and clipping those keeps the running sums accurate.
    costs = np.minimum(edges.capacities[paid], 2 * rule.ceiling or np.inf)
    kept = Edges(edges.size, edges.tails[paid], edges.heads[paid], costs)
    units = np.array([goal.weights.units for goal in goals])
    caps = np.array([goal.weights.window(Fraction(0), goal.cap, strict=True)[1] for goal in goals])
    field = Field(build_network(kept), lengths[paid], costs, units, caps)
    region = components(edges.size, kept.tails, kept.heads)
    tries = int(np.clip(ROUNDING_WORK // (8 * (len(costs) + edges.size)), 1, MOST_ORDERS))
    found = run.map(lambda rng: chop(field, region, radius, rule, rng, run), run.spawn(tries))
    labels = min(found, key=instance.cost)
    ratio = "O(log n)" if rule.name == "log_n" else "O(log OPT)"
    statement = (
        f"Even, Naor, Rao and Schieber, {ratio} rule: region growing within radius {radius:.4g} "
        f"cuts at most {rule.ceiling / (volume or 1):.4g} times the volume {volume:.6g} of a "
        f"feasible metric for nu = {', '.join(show(goal.nu) for goal in goals)}"
    )
    return Regions(labels, Guarantee(statement, rule.ceiling))
