"""Minimum bisection."""

from fractions import Fraction
from typing import Any

from approxpart import options
from approxpart.graph.gate import admit
from approxpart.metrics.relaxation import DEFAULT_MEMORY, Settings
from approxpart.problems.given import read_start
from approxpart.problems.size_rules import balanced_cap, require_possible
from approxpart.problems.sized import solve_sized
from approxpart.results import Partition
from approxpart.rules import SizeRule
from approxpart.run import Run, Seed

METHODS = ("auto",)


def bisection(
    G: Any,
    *,
    imbalance: float = 0,
    method: str = "auto",
    refine: bool = True,
    initial: Any = None,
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
    ceiling for fractional weights). Candidates come from multilevel coarsening, from sweeps along
    the LP's metric and from `initial` (sets, labels or a mapping), and are improved by
    Fiduccia-Mattheyses moves. The answer costs no more than an `initial` that obeys the rule.
    With `refine=False` the answer is the best sweep, moved only as far as the rule demands.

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
        cap = balanced_cap(instance.weights, 2, imbalance)
        rule = SizeRule((Fraction(0),) * 2, (cap, cap))
        require_possible(instance, rule)
        starts = read_start(instance, initial, 2)
        return solve_sized(instance, rule, starts, refine, bound, settings, run)
