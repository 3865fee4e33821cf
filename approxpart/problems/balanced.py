"""Balanced cuts and balanced partitions."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from approxpart import options
from approxpart.bounds.trees.relaxation import DEFAULT_MEMORY, Settings
from approxpart.graph.gate import admit
from approxpart.results import Partition
from approxpart.rules.constraints import Constraints
from approxpart.rules.limits import limit_rule
from approxpart.run import Run, Seed
from approxpart.solve.balanced import by_amortized_cuts, by_region_growing
from approxpart.solve.regions import DEFAULT_NU, Goal
from approxpart.solve.request import Request, read_request
from approxpart.solve.sized import solve_sized


def balanced_cut(
    G: Any,
    balance: float = 1 / 3,
    *,
    method: str = "region_growing",
    growth: str = "auto",
    refine: bool = True,
    weight: Any = "weight",
    node_weight: Any = None,
    bound: bool | str = True,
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

    "exact" proves the optimum by branch and bound, as in `bisection`. Beside the other methods too
    the bound branches where that closes the gap.

    >>> import networkx as nx, approxpart as ap
    >>> result = ap.balanced_cut(nx.lollipop_graph(6, 3))
    >>> result.value, sorted(result.part_weights), result.optimal
    (1, [3, 6], True)
    """
    with Run("balanced cut", time_limit, seed, threads, progress) as run:
        options.choice("method", method, METHODS)
        settings = Settings(solver, tolerance, memory_limit)
        request = read_request(run, settings, refine, bound, method, growth)
        options.refuse(
            f'with method="{method}"', growth=growth != "auto" and method != "region_growing"
        )
        balance_ = options.number("balance", balance)
        if not 0 < balance_ <= Fraction(1, 2):
            raise ValueError(f"balance must be above 0 and at most 1/2, not {balance!r}")
        instance = admit(G, weight, node_weight)
        weights = instance.weights
        rule = limit_rule(weights, 2, balance_ * weights.total, (1 - balance_) * weights.total)
        return METHODS[method](Constraints(instance, rule), request, balance_)


def _grown(constraints: Constraints, request: Request, balance: Fraction) -> Partition:
    rho, nu = 1 - balance, Fraction(1, 2)
    if balance > Fraction(1, 3):
        rho, nu = 1 - 2 * balance, DEFAULT_NU * (1 - 2 * balance)
    return by_region_growing(constraints, request, Goal(constraints.instance.weights, rho, nu))


def _amortized(constraints: Constraints, request: Request, balance: Fraction) -> Partition:
    options.refuse('with method="amortized"', **{"a balance above 1/3": balance > Fraction(1, 3)})
    return by_amortized_cuts(constraints, request)


METHODS: dict[str, Callable[[Constraints, Request, Fraction], Partition]] = {
    "region_growing": _grown,
    "amortized": _amortized,
    "exact": lambda constraints, request, _: solve_sized(constraints, request, []),
}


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
        settings, bound = Settings(solver, tolerance, memory_limit), options.flag("bound", bound)
        request = read_request(run, settings, refine, bound, growth=growth)
        k, slack_ = options.count("k", k), options.at_least("slack", slack, 1)
        instance = admit(G, weight, node_weight)
        weights, count = instance.weights, min(k, instance.size)
        rule = replace(limit_rule(weights, count, None, slack_ * weights.total / k), at_most=True)
        goal = Goal(weights, slack_ / k, Fraction(1, k))
        if slack_ < 2 and k > 1:
            goal = Goal(weights, (slack_ - 1) / k, DEFAULT_NU * (slack_ - 1) / k)
        elif slack_ >= k:
            goal = Goal(weights, Fraction(2), Fraction(1))  # the whole graph is one light piece
        return by_region_growing(Constraints(instance, rule), request, goal)
