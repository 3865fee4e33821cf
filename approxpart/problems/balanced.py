"""Balanced cuts and balanced partitions."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from approxpart import options
from approxpart.amortized.divide import Divider
from approxpart.bounds.trees.relaxation import DEFAULT_MEMORY, Settings
from approxpart.docstrings import documented
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number
from approxpart.results import Partition
from approxpart.rules import PieceRule
from approxpart.rules.limits import limit_rule
from approxpart.run import DEFAULT_EFFORT, Run, Seed
from approxpart.solve import separators
from approxpart.solve.balanced import (
    by_amortized_cuts,
    by_region_growing,
    ever_lighter,
    into_few_parts,
)
from approxpart.solve.given_metric import metric_nu
from approxpart.solve.objectives.edge_cut import EdgeCut
from approxpart.solve.objectives.pieces import admit_for_removal
from approxpart.solve.regions import Goal, make_goal
from approxpart.solve.request import Request, read_request
from approxpart.solve.separators import refuse_rounding_options
from approxpart.solve.solver import solve
from approxpart.solve.sweeping import plain_source


@documented("ENRS", "FK", rule=True)
def balanced_cut(
    G: Any,
    balance: float = 1 / 3,
    *,
    method: str = "region_growing",
    nu: float | None = None,
    ratio_cut: Any = "lp",
    metric: Any = None,
    growth: str = "auto",
    rounding: str = "best",
    remove: str = "edges",
    node_cost: Any = None,
    refine: bool = True,
    weight: Any = "weight",
    node_weight: Any = None,
    bound: bool | str = True,
    effort: str = DEFAULT_EFFORT,
    solver: str = "auto",
    tolerance: float | None = None,
    memory_limit: int = DEFAULT_MEMORY,
    time_limit: float | None = None,
    seed: Seed = 0,
    threads: int | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    resume: Partition | None = None,
    executor: Executor | None = None,
) -> Partition:
    """Cut `G` at least cost into two sides that each weigh at least `balance * W`.

    "region_growing" follows Even, Naor, Rao and Schieber: round the metric for `nu` (1/2 unless
    given) to a `(1 - balance)`-separator, and group its pieces into two sides. The theorem compares
    with the best `nu`-separator. `metric`, `growth` and `rounding` are as in `separator`. The paper
    groups by weight alone; this takes the cheapest grouping that it finds. Above a balance of 1/3
    the pieces may not fit, and then lighter ones are made, for a smaller `nu`. If some node is too
    heavy for those, the method is "auto", as in `bisection`, and there is no `guarantee`.

    In a directed graph the cut is the arcs from `parts[1]` to `parts[0]`. With `remove="nodes"` the
    result is a `VertexSeparator`: it pays `node_cost` for nodes, so that the rest falls into at
    most two sides that each weigh at most `(1 - balance) * W`. "amortized" does neither.

    "amortized" follows section 5.6 of Feige and Krauthgamer: remove the lighter side of an
    amortized cut (see `decomposition_tree`, also for `ratio_cut`) until the rest is light enough.

    "auto" is the search that refines the other methods' answers, with the same proofs and no
    `guarantee`. "exact" proves the optimum by branch and bound, as in `bisection`. Beside the other
    methods too the bound branches where that closes the gap.

    Parameters
    ----------
    balance : float
        The least share of W on each side, above 0 and at most 1/2.
    method : {"region_growing", "amortized", "auto", "exact"}
        See above.

    Returns
    -------
    Partition or VertexSeparator
        The two sides.

    Notes
    -----
    `lower_bound` holds for the rule that the answer obeys, and `verify` checks it. `guarantee`
    says whether the run met the premises of the O(log n) theorem, and which factor it achieved.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.balanced_cut(nx.lollipop_graph(6, 3))
    >>> result.value, sorted(result.part_weights), result.optimal
    (1, [3, 6], True)
    """
    with Run("balanced cut", time_limit, seed, threads, progress, effort) as run:
        options.choice("method", method, METHODS)
        settings = Settings(solver, tolerance, memory_limit)
        request = read_request(run, settings, refine, bound, method, growth, rounding, metric)
        request = request.lasting(method, checkpoint, resume, executor)
        refuse_rounding_options(method, request, nu=nu is not None)
        unfit = {"ratio_cut": ratio_cut != "lp"}
        unfit = {"remove": remove != "edges"} if method == "amortized" else unfit
        options.refuse(f'with method="{method}"', **unfit)
        balance_ = options.number("balance", balance)
        if not 0 < balance_ <= Fraction(1, 2):
            raise ValueError(f"balance must be above 0 and at most 1/2, not {balance!r}")
        instance, costs = admit_for_removal(
            G, remove, weight, node_weight, node_cost, directed=method != "amortized"
        )
        return METHODS[method](_Cut(instance, costs, balance_, nu, ratio_cut), request)


class _Cut(NamedTuple):
    instance: Instance
    node_costs: tuple[Number, ...] | None
    balance: Fraction
    nu: Any
    ratio_cut: Any

    def problem(self) -> EdgeCut:
        weights = self.instance.weights
        ends = self.balance * weights.total, (1 - self.balance) * weights.total
        return EdgeCut(self.instance, limit_rule(weights, 2, *ends))

    def piece_rule(self) -> PieceRule | None:
        """The rule where it is not edges that are cut."""
        if not self.instance.directed and self.node_costs is None:
            return None
        cap = self.instance.weights.share(1 - self.balance)
        return PieceRule((cap,), node_costs=self.node_costs, most_parts=2)


def _grown(cut: _Cut, request: Request) -> Partition:
    instance, rho, nu = cut.instance, 1 - cut.balance, cut.nu
    if nu is None and rho > Fraction(1, 2):
        nu = metric_nu(request.metric, instance.weights, Fraction(1, 2))
    goal = make_goal(instance.weights, rho, nu, request.metric)
    surely = rho if cut.balance <= Fraction(1, 3) and not instance.directed else 1 - 2 * cut.balance
    if rule := cut.piece_rule():
        return into_few_parts(instance, rule, request, ever_lighter(goal, surely), "region_growing")
    problem = cut.problem()
    return solve(problem, request, by_region_growing(problem, request, ever_lighter(goal, surely)))


def _amortized(cut: _Cut, request: Request) -> Partition:
    options.refuse(
        'with method="amortized"', **{"a balance above 1/3": cut.balance > Fraction(1, 3)}
    )
    divider = Divider(cut.instance, cut.ratio_cut, request.settings, request.run)
    problem = cut.problem()
    return solve(problem, request, by_amortized_cuts(problem.constraints, request, divider))


def _searched(cut: _Cut, request: Request) -> Partition:
    if rule := cut.piece_rule():
        return into_few_parts(cut.instance, rule, request, (), "exact" if request.exact else "auto")
    problem = cut.problem()
    return solve(problem, request, plain_source(problem, request))


METHODS: dict[str, Callable[[_Cut, Request], Partition]] = {
    "region_growing": _grown,
    "amortized": _amortized,
    "auto": _searched,
    "exact": _searched,
}


@documented("ENRS", rule=True)
def balanced_partition(
    G: Any,
    k: int,
    *,
    method: str = "region_growing",
    slack: float = 2,
    metric: Any = None,
    growth: str = "auto",
    rounding: str = "best",
    remove: str = "edges",
    node_cost: Any = None,
    refine: bool = True,
    weight: Any = "weight",
    node_weight: Any = None,
    bound: bool = True,
    effort: str = DEFAULT_EFFORT,
    solver: str = "auto",
    tolerance: float | None = None,
    memory_limit: int = DEFAULT_MEMORY,
    time_limit: float | None = None,
    seed: Seed = 0,
    threads: int | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    resume: Partition | None = None,
    executor: Executor | None = None,
) -> Partition:
    """Cut `G` at least cost into at most `k` parts that each weigh at most `slack * W / k`.

    This follows Even, Naor, Rao and Schieber: round the metric for 1/k to a `(slack / k)`-separator
    and group its pieces. `method`, `metric`, `growth`, `rounding` and `remove` are as in
    `balanced_cut`, and so is the grouping. Below a slack of 2 the pieces may not fit, and then
    lighter ones are made. If some node is too heavy for those, the method is "auto", and there is
    no `guarantee`.

    Parameters
    ----------
    k : int
        The most parts.
    slack : float
        A part may weigh this multiple of W / k. It is at least 1.

    Returns
    -------
    Partition or VertexSeparator
        The parts.

    Notes
    -----
    `lower_bound` holds for the rule that the answer obeys, and `verify` checks it. `guarantee`
    says whether the run met the premises of the O(log n) theorem, and which factor it achieved.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.balanced_partition(nx.ring_of_cliques(6, 5), 6)
    >>> result.value, result.part_weights
    (3, (10, 10, 10))
    """
    with Run("balanced partition", time_limit, seed, threads, progress, effort) as run:
        settings, bound = Settings(solver, tolerance, memory_limit), options.flag("bound", bound)
        options.choice("method", method, separators.METHODS)
        request = read_request(run, settings, refine, bound, method, growth, rounding, metric)
        request = request.lasting(method, checkpoint, resume, executor)
        refuse_rounding_options(method, request)
        k, slack_ = options.count("k", k), options.at_least("slack", slack, 1)
        instance, costs = admit_for_removal(
            G, remove, weight, node_weight, node_cost, directed=False
        )
        weights, count, rho = instance.weights, min(k, instance.size), slack_ / k
        if rho >= 1:
            goals = [Goal(weights, Fraction(2), Fraction(1))]  # the whole graph is one light piece
        else:
            nu = metric_nu(metric, weights, Fraction(1, k)) if slack_ > 1 else None
            surely = rho if slack_ >= 2 else (slack_ - 1) / k
            goals = ever_lighter(make_goal(weights, rho, nu, metric), surely)
        if costs is not None:
            pieces = PieceRule((weights.share(rho),), node_costs=costs, most_parts=count)
            return into_few_parts(instance, pieces, request, goals, method)
        rule = replace(limit_rule(weights, count, None, rho * weights.total), at_most=True)
        problem = EdgeCut(instance, rule)
        if method != "region_growing":
            return solve(problem, request, plain_source(problem, request))
        return solve(problem, request, by_region_growing(problem, request, goals))
