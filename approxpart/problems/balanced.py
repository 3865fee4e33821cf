"""Balanced cuts and balanced partitions, as separators whose pieces are then grouped."""

import heapq
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart import options
from approxpart.amortized.divide import divide, whole_graph
from approxpart.bounds.trees.relaxation import DEFAULT_MEMORY, Settings
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array, compact
from approxpart.problems.assembly import assemble
from approxpart.problems.pieces import Effort
from approxpart.problems.regions import DEFAULT_NU, Goal
from approxpart.problems.search import improved_or_kept, relax_rule
from approxpart.problems.size_rules import limit_rule, require_possible
from approxpart.problems.sized import solve_sized
from approxpart.results import Guarantee, Partition
from approxpart.rounding.region_growing import GROWTHS
from approxpart.rules import SizeRule
from approxpart.run import Run, Seed

METHODS = ("region_growing", "amortized")


def balanced_cut(
    G: Any,
    balance: float = 1 / 3,
    *,
    method: str = "region_growing",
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
    """Cut `G` at least cost into two sides that each weigh at least `balance * W`.

    "region_growing" follows Even, Naor, Rao and Schieber: round the metric for 1/2 to a
    `(1 - balance)`-separator (see `separator`) and group its pieces into two sides. That needs
    `balance <= 1/3`. Above it, the pieces are made as light as `1 - 2 * balance`; if some node is
    heavier than that, the method is "auto", as in `bisection`, and there is no `guarantee`.

    "amortized" follows section 5.6 of Feige and Krauthgamer: remove the lighter side of an
    amortized cut (see `decomposition_tree`) until the rest is light enough.

    >>> import networkx as nx, approxpart as ap
    >>> result = ap.balanced_cut(nx.lollipop_graph(6, 3))
    >>> result.value, sorted(result.part_weights), result.optimal
    (1, [3, 6], True)
    """
    with Run("balanced cut", time_limit, seed, threads, progress) as run:
        effort = Effort(growth, refine, bound, Settings(solver, tolerance, memory_limit), run)
        options.choice("method", method, METHODS)
        balance_ = options.number("balance", balance)
        if not 0 < balance_ <= Fraction(1, 2):
            raise ValueError(f"balance must be above 0 and at most 1/2, not {balance!r}")
        instance = admit(G, weight, node_weight)
        weights = instance.weights
        rule = limit_rule(weights, 2, balance_ * weights.total, (1 - balance_) * weights.total)
        require_possible(instance, rule)
        if method == "amortized":
            options.refuse(
                'with method="amortized"',
                growth=growth != "auto",
                **{"a balance above 1/3": balance_ > Fraction(1, 3)},
            )
            return _by_amortized_cuts(instance, rule, effort)
        goal = Goal(weights, 1 - balance_, Fraction(1, 2))
        if balance_ > Fraction(1, 3):
            goal = Goal(weights, 1 - 2 * balance_, DEFAULT_NU * (1 - 2 * balance_))
        return _from_pieces(instance, goal, rule, effort)


def balanced_partition(
    G: Any,
    k: int,
    *,
    slack: float = 2,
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
    """Cut `G` at least cost into at most `k` parts that each weigh at most `slack * W / k`.

    This follows Even, Naor, Rao and Schieber: round the metric for 1/k to a `(slack / k)`-separator
    (see `separator`) and group its pieces. That needs `slack >= 2`. Below it, the pieces are made
    as light as `(slack - 1) / k`; if some node is heavier than that, the method is "auto", as in
    `partition`, and there is no `guarantee`.

    >>> import networkx as nx, approxpart as ap
    >>> result = ap.balanced_partition(nx.ring_of_cliques(6, 5), 6)
    >>> result.value, result.part_weights
    (3, (10, 10, 10))
    """
    with Run("balanced partition", time_limit, seed, threads, progress) as run:
        effort = Effort(growth, refine, bound, Settings(solver, tolerance, memory_limit), run)
        k, slack_ = options.count("k", k), options.at_least("slack", slack, 1)
        instance = admit(G, weight, node_weight)
        weights, count = instance.weights, min(k, instance.size)
        rule = replace(limit_rule(weights, count, None, slack_ * weights.total / k), at_most=True)
        require_possible(instance, rule)
        goal = Goal(weights, slack_ / k, Fraction(1, k))
        if slack_ < 2 and k > 1:
            goal = Goal(weights, (slack_ - 1) / k, DEFAULT_NU * (slack_ - 1) / k)
        elif slack_ >= k:
            goal = Goal(weights, Fraction(2), Fraction(1))  # the whole graph is one light piece
        return _from_pieces(instance, goal, rule, effort)


def _from_pieces(instance: Instance, goal: Goal, rule: SizeRule, effort: Effort) -> Partition:
    weights, run = instance.weights, effort.run
    options.choice("growth", effort.growth, GROWTHS)
    weightless = weights.total == 0 and not rule.at_most
    if weightless or goal.rho == 0 or weights.of(weights.heaviest()) > goal.cap:
        return solve_sized(instance, rule, [], effort.refine, effort.bound, effort.settings, run)
    regions = effort.regions(instance, [goal])
    labels = _group(instance, instance.pieces(regions.labels), rule)
    relaxation = relax_rule(instance, rule, effort.settings, run, effort.bound)
    labels = improved_or_kept(instance, rule, relaxation, run, [labels], effort.refine)
    method = "region_growing"
    return assemble(instance, compact(labels), rule, relaxation, run, method, regions.guarantee)


def _by_amortized_cuts(instance: Instance, rule: SizeRule, effort: Effort) -> Partition:
    weights, run = instance.weights, effort.run
    refine, bound = options.flag("refine", effort.refine), options.flag("bound", effort.bound)
    rest, steps = whole_graph(instance), np.zeros(instance.size, np.int32)
    while not steps.any() or weights.sums(np.sign(steps), 2)[0] > rule.max_weights[0]:
        removed, rest = divide(rest, weights, effort.settings, run)
        steps[removed.nodes] = steps.max() + 1
    statement = (
        "Feige and Krauthgamer, Lemma 5.1: the amortized cuts that were made cost the ceiling "
        "together, which with O(log n)-approximate ratio cuts is O(log n) times the best bisection"
    )
    guarantee, labels = Guarantee(statement, instance.cost(steps)), (steps == 0).astype(np.int32)
    relaxation = relax_rule(instance, rule, effort.settings, run, bound)
    labels = improved_or_kept(instance, rule, relaxation, run, [labels], refine)
    return assemble(instance, labels, rule, relaxation, run, "amortized", guarantee)


def _group(instance: Instance, pieces: Array, rule: SizeRule) -> Array:
    """Heaviest piece first, each into the lightest part.

    A piece that does not start a part weighs at most the mean part's weight, and joins a part that
    weighs less than that, which is what the limits of both problems allow for.
    """
    sums = instance.weights.sums(pieces, int(pieces.max()) + 1)
    parts = [(Fraction(0), 0, part) for part in range(len(rule.max_weights))]
    labels = np.empty(len(sums), np.int32)
    for piece in sorted(range(len(sums)), key=sums.__getitem__, reverse=True):
        load, count, labels[piece] = parts[0]
        heapq.heapreplace(parts, (load + sums[piece], count + 1, parts[0][2]))
    return labels[pieces]
