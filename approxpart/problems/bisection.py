"""Minimum bisection."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from approxpart import options
from approxpart.amortized.tree import DecompositionTree
from approxpart.bounds.trees.relaxation import DEFAULT_MEMORY, Settings
from approxpart.errors import InfeasibleError
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import show
from approxpart.problems.feige_krauthgamer import solve_by_charges
from approxpart.problems.given import read_start
from approxpart.problems.random_range import solve_by_random_ranges
from approxpart.problems.size_rules import balanced_cap, limit_rule, read_weight, require_possible
from approxpart.problems.sized import solve_sized
from approxpart.results import Partition
from approxpart.rules import SizeRule
from approxpart.run import Run, Seed

METHODS = ("auto", "exact", "feige_krauthgamer", "random_range")


def bisection(
    G: Any,
    *,
    imbalance: float = 0,
    size: float | None = None,
    separate: tuple[Any, Any] | None = None,
    method: str = "auto",
    refine: bool = True,
    initial: Any = None,
    tree: DecompositionTree | None = None,
    alpha: float | None = None,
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
    """Cut `G` into two non-empty parts at least cost, and prove how good the cut is.

    Each part weighs at most `(1 + imbalance) * ceil(W / 2)`, where W is the total node weight (no
    ceiling for fractional weights). With `size`, `parts[0]` weighs exactly that instead. With
    `separate=(s, t)`, those two nodes lie on opposite sides.

    "auto" takes candidates from multilevel coarsening, from sweeps along the LP's metric and from
    `initial` (sets, labels or a mapping), and improves them by Fiduccia-Mattheyses moves. The
    answer costs no more than an `initial` that obeys the rule. With `refine=False` it is the best
    sweep, moved only as far as the rule demands.

    "exact" goes on by branch and bound until the answer is proven optimal or the time is up; its
    certificate is then a `BranchingProof`. It fixes the sides of single nodes, and bounds each case
    by a share of a packing above it plus a flow between the sides. Under a time limit, "auto" does
    so too once the LP has nearly converged, for as long as the proof fits `memory_limit`.

    "feige_krauthgamer" is the algorithm of "A Polylogarithmic Approximation of the Minimum
    Bisection": build a `decomposition_tree` or take `tree`, mark it with `alpha` (3/4 unless
    given), and find the labeling and bisection of least charge by dynamic programming. It returns a
    `ChargedPartition`, whose charge is its `guarantee.ceiling`, and needs node weights that are
    small multiples of one unit. A time limit shortens the decomposition, but not the dynamic
    program, which takes about a second per 3,000 nodes. `refine` goes on as "auto" does.

    "random_range" is the heuristic that Eppstein cites: the cheapest of up to 200 calls of
    `min_range_balanced_cut` under random weights. It has no guarantee. Its own cut (`refine=False`)
    is near the optimum on a few dozen nodes, and ten times it on a mesh of thousands.

    The bound is that of the spreading-metric LP of Even, Naor, Rao and Schieber, "Fast Approximate
    Graph Partitioning Algorithms". The call ends as soon as bound and cut meet.

    >>> import networkx as nx, approxpart as ap
    >>> result = ap.bisection(nx.karate_club_graph(), weight=None)
    >>> result.value, result.lower_bound, result.part_weights
    (10, 10, (17, 17))
    """
    with Run("bisection", time_limit, seed, threads, progress) as run:
        settings = Settings(solver, tolerance, memory_limit)
        options.choice("method", method, METHODS)
        instance = admit(G, weight, node_weight)
        rule = _rule(instance, imbalance, size, separate)
        require_possible(instance, rule)
        effort = read_start(instance, initial, 2), refine, bound, settings, run
        if method == "feige_krauthgamer":
            return solve_by_charges(instance, rule, tree, alpha, *effort)
        options.refuse(f'with method="{method}"', tree=tree is not None, alpha=alpha is not None)
        if method == "random_range":
            given = {"imbalance": imbalance != 0, "separate": separate is not None}
            options.refuse('with method="random_range"', **given)
            return solve_by_random_ranges(instance, rule, *effort)
        return solve_sized(instance, rule, *effort, exact=method == "exact")


def _rule(instance: Instance, imbalance: Any, size: Any, separate: Any) -> SizeRule:
    weights = instance.weights
    if size is None:
        rule = limit_rule(weights, 2, None, balanced_cap(weights, 2, imbalance))
    else:
        options.refuse("with size", imbalance=imbalance != 0)
        if (first := read_weight(weights, "size", size)) > weights.total:
            raise InfeasibleError(f"size is {size}, and all the nodes weigh {show(weights.total)}")
        rule = SizeRule((first, weights.total - first), (first, weights.total - first))
    if separate is None:
        return rule
    ends = tuple(separate) if isinstance(separate, Iterable) else ()
    if len(ends) != 2:
        raise ValueError(f"separate must be a pair of nodes, not {separate!r}")
    one, other = sorted(instance.position(node, "separate") for node in ends)
    if one == other:
        raise InfeasibleError(f"node {ends[0]!r} cannot be separated from itself")
    return replace(rule, separate=(instance.nodes[one], instance.nodes[other]))
