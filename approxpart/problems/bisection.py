"""Minimum bisection."""

import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from approxpart import options
from approxpart.amortized.tree import DecompositionTree
from approxpart.bounds.trees.relaxation import DEFAULT_MEMORY, Settings
from approxpart.docstrings import documented
from approxpart.errors import InfeasibleError
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import show
from approxpart.graph.weights import NodeWeights
from approxpart.range_cuts.random_range import by_random_ranges
from approxpart.results import Partition
from approxpart.rules import SizeRule
from approxpart.rules.limits import balanced_cap, joint_rule, limit_rule, per_weight, read_weight
from approxpart.rules.ties import with_migration, with_ties
from approxpart.run import DEFAULT_EFFORT, Run, Seed
from approxpart.solve import methods
from approxpart.solve.initial import read_initial
from approxpart.solve.objectives.net_cut import with_objective
from approxpart.solve.request import read_request

METHODS = methods.METHODS | {"random_range": methods.Method("random_range", by_random_ranges)}


@documented("ENRS", "ARV", "FK", "E", rule=True, nets=True)
def bisection(
    G: Any,
    *,
    imbalance: float | Sequence[float] = 0,
    size: float | Sequence[float] | None = None,
    separate: tuple[Any, Any] | None = None,
    fixed: Mapping[Any, int] | None = None,
    together: Iterable[Iterable[Any]] | None = None,
    objective: str = "cut",
    method: str = "auto",
    refine: bool = True,
    initial: Any = None,
    migration_cost: float | None = None,
    tree: DecompositionTree | None = None,
    alpha: float | None = None,
    ratio_cut: Any = "lp",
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
    """Cut `G` into two non-empty parts at least cost, and prove how good the cut is.

    Each part weighs at most `(1 + imbalance) * ceil(W / 2)`, where W is the total node weight (no
    ceiling for fractional weights). With `size`, `parts[0]` weighs exactly that instead. With
    `separate=(s, t)`, those two nodes lie on opposite sides. `fixed`, `together`, several node
    weights, `initial`, `migration_cost`, `objective` and hypergraphs are as in `partition`.

    "auto" takes candidates from multilevel coarsening, from the relaxations' solutions and from
    `initial` (sets, labels or a mapping), and improves them by Fiduccia-Mattheyses moves. The
    answer costs no more than an `initial` that obeys the rule. With `refine=False` it is the best
    sweep, moved only as far as the rule demands.

    "exact" goes on by branch and bound until the answer is proven optimal or the time is up; its
    certificate is then a `BranchingProof`. It fixes the sides of single nodes, and bounds each case
    by a share of a packing above it plus a flow between the sides, or by a semidefinite proof. The
    other methods branch too where that closes the gap sooner than the relaxation would, for as long
    as their `effort` or `time_limit` lasts and the proof fits `memory_limit`.

    "feige_krauthgamer" is the algorithm of "A Polylogarithmic Approximation of the Minimum
    Bisection": build a `decomposition_tree` with `ratio_cut`, or take `tree`, mark it with `alpha`
    (3/4 unless given), and find the labeling and bisection of least charge by dynamic programming.
    It returns a `ChargedPartition`, whose charge is its `guarantee.ceiling`, and needs node weights
    that are small multiples of one unit. The dynamic program takes about a second per 3,000 nodes.
    Where that passes a time limit, the search gives the answer, with no theorem. `refine` goes on
    as "auto" does.

    "random_range" is the heuristic that Eppstein cites: the cheapest of up to 200 calls of
    `min_range_balanced_cut` under random weights. It has no guarantee. Its own cut (`refine=False`)
    is near the optimum on a few dozen nodes, and ten times it on a mesh of thousands.

    The bound is the best of several. `bound="lp"` is the spreading-metric LP of Even, Naor, Rao and
    Schieber, "Fast Approximate Graph Partitioning Algorithms", which suits meshes. `bound="sdp"` is
    the semidefinite relaxation with triangle inequalities, which suits random, dense and social
    graphs. `bound="multilevel"` solves that LP on clusters, for large meshes. `bound="flow"` uses
    fixed nodes and migration, and `bound="small_side"` a side that is much lighter than the other.
    By default each gets work as it earns it. The call ends as soon as bound and cut meet.

    Parameters
    ----------
    size : number, optional
        The exact weight of `parts[0]`, in place of `imbalance`.
    separate : tuple, optional
        Two nodes that must lie on opposite sides.
    method : {"auto", "exact", "feige_krauthgamer", "random_range"}
        See above.

    Returns
    -------
    Partition
        The two parts, their `value`, a `lower_bound` and its `certificate`.

    Notes
    -----
    `lower_bound` holds for the rule that the answer obeys, and `verify` checks it. Only
    "feige_krauthgamer" also has a `guarantee`.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.bisection(nx.karate_club_graph(), weight=None)
    >>> result.value, result.lower_bound, result.part_weights
    (10, 10, (17, 17))
    """
    with Run("bisection", time_limit, seed, threads, progress, effort) as run:
        options.choice("method", method, METHODS)
        request = read_request(
            run, Settings(solver, tolerance, memory_limit), refine, bound, method
        )
        request = request.lasting(method, checkpoint, resume, executor)
        instance = admit(G, weight, node_weight, several=True, nets=True)
        each = per_weight(instance, "imbalance", imbalance), per_weight(instance, "size", size)
        rule = joint_rule(map(_limits, instance.all_weights, *each))
        options.refuse(
            'with method="random_range"', imbalance=method == "random_range" and any(each[0])
        )
        old = read_initial(instance, initial, 2, request.refine, migration_cost is not None)
        rule = with_ties(instance, _separating(instance, rule, separate), fixed, together)
        rule = with_objective(instance, with_migration(rule, migration_cost, old), objective)
        return METHODS[method].solve(
            instance,
            rule,
            request,
            old,
            tree=tree,
            alpha=alpha,
            ratio_cut=None if ratio_cut == "lp" else ratio_cut,
        )


def _limits(weights: NodeWeights, imbalance: Any, size: Any) -> SizeRule:
    if size is None:
        return limit_rule(weights, 2, None, balanced_cap(weights, 2, imbalance))
    options.refuse("with size", imbalance=imbalance != 0)
    if (first := read_weight(weights, "size", size)) > weights.total:
        raise InfeasibleError(f"size is {size}, and all the nodes weigh {show(weights.total)}")
    return SizeRule((first, weights.total - first), (first, weights.total - first))


def _separating(instance: Instance, rule: SizeRule, separate: Any) -> SizeRule:
    if separate is None:
        return rule
    ends = tuple(separate) if isinstance(separate, Iterable) else ()
    if len(ends) != 2:
        raise ValueError(f"separate must be a pair of nodes, not {separate!r}")
    one, other = sorted(instance.position(node, "separate") for node in ends)
    if one == other:
        raise InfeasibleError(f"node {ends[0]!r} cannot be separated from itself")
    return replace(rule, separate=(instance.nodes[one], instance.nodes[other]))
