"""Separators: cut a graph into light pieces."""

import math
from fractions import Fraction
from typing import Any

from approxpart import options
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.metrics.relaxation import DEFAULT_MEMORY, Measure, Relaxation, Settings
from approxpart.primitives.arrays import Array
from approxpart.problems.assembly import assemble, pieces
from approxpart.problems.regions import grow_regions, make_goal, metric_share
from approxpart.problems.search import best_partition, relax
from approxpart.problems.size_rules import require_light_nodes
from approxpart.problems.squeeze import Squeeze
from approxpart.refinement.packing import group_pieces
from approxpart.results import Partition
from approxpart.rules import PieceRule, SizeRule
from approxpart.run import Run, Seed


def separator(
    G: Any,
    rho: float,
    *,
    nu: float | None = None,
    growth: str = "auto",
    refine: bool = True,
    weight: Any = "weight",
    node_weight: Any = None,
    bound: bool = True,
    solver: str = "auto",
    tolerance: float | None = None,
    memory_limit: int = DEFAULT_MEMORY,
    time_limit: float | None = None,
    seed: Seed = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> Partition:
    """Cut `G` at least cost into connected pieces that each weigh at most `rho * W`.

    This is the algorithm of Even, Naor, Rao and Schieber, "Fast Approximate Graph Partitioning
    Algorithms": find a spreading metric for `nu` (3/4 of `rho` unless given), then remove balls
    whose boundary is paid for by their volume. `growth` is the paper's rule "log_n" or "log_opt",
    or "auto" for the one with the lower `guarantee.ceiling`. Where the paper stops at the first
    such ball from any node, this takes the one that cuts least per node, and the best of several
    orders of the nodes; the ceiling holds either way. `refine` then improves the pieces by
    multilevel search.

    `lower_bound` comes from a second LP, for `rho` itself.

    >>> import networkx as nx, approxpart as ap
    >>> result = ap.separator(nx.path_graph(12), 1 / 4)
    >>> result.value, result.lower_bound, result.part_weights
    (3, 3, (3, 3, 3, 3))
    """
    with Run("separator", time_limit, seed, threads, progress) as run:
        settings = Settings(solver, tolerance, memory_limit)
        refine, bound = options.flag("refine", refine), options.flag("bound", bound)
        instance = admit(G, weight, node_weight)
        goal = make_goal(instance.weights, rho, nu)
        require_light_nodes(instance, goal.cap, instance.weights)
        until = metric_share(refine, bound)
        labels, guarantee = grow_regions(instance, [goal], growth, settings, run, until)
        relaxation = relax(instance, [Measure(goal.weights, goal.cap)], settings, run, bound)
        if refine:
            labels = _refined(instance, labels, goal.cap, relaxation, run)
        else:
            Squeeze(instance, run, None, relaxation, labels=labels).close_in()
        rule, labels = PieceRule((goal.cap,)), pieces(instance, labels)
        return assemble(instance, labels, rule, relaxation, run, "region_growing", guarantee)


def _refined(
    instance: Instance, labels: Array, cap: Fraction, relaxation: Relaxation | None, run: Run
) -> Array:
    """Any light pieces fit into fewer than 2 W / cap bins, so search among that many parts."""
    weights = instance.weights
    room = weights.window(Fraction(0), cap, strict=True)[1]
    bins = group_pieces(pieces(instance, labels), weights.units, room)
    count = max(
        int(bins.max()) + 1, min(instance.size, math.ceil(2 * weights.total / (cap or 1)) - 1)
    )
    rule = SizeRule((Fraction(0),) * count, (cap,) * count, at_most=True)
    return best_partition(instance, rule, relaxation, run, [bins])
