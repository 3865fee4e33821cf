"""Partitions into k parts, and bounds for partitions from elsewhere."""

from dataclasses import replace
from typing import Any

from approxpart import options
from approxpart.amortized.tree import DecompositionTree
from approxpart.bounds.trees.relaxation import DEFAULT_MEMORY, Settings
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import show
from approxpart.problems.assembly import assemble
from approxpart.problems.feige_krauthgamer import solve_by_charges
from approxpart.problems.given import read_parts, read_start
from approxpart.problems.search import relax_rule
from approxpart.problems.size_rules import (
    balanced_cap,
    limit_rule,
    require_enough_nodes,
    require_possible,
)
from approxpart.problems.sized import solve_sized
from approxpart.problems.squeeze import Squeeze
from approxpart.results import Partition
from approxpart.rules import SizeRule
from approxpart.run import Run, Seed

METHODS = ("auto", "exact", "feige_krauthgamer")


class _Default(float):
    """A default that can be told from the same number given by the caller."""


DEFAULT_IMBALANCE = _Default(0.03)


def partition(
    G: Any,
    k: int,
    *,
    imbalance: float = DEFAULT_IMBALANCE,
    min_weight: Any = None,
    max_weight: Any = None,
    connected: bool = False,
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
    """Cut `G` into exactly `k` non-empty parts at least cost, and prove how good the cut is.

    Each part weighs at most `(1 + imbalance) * ceil(W / k)`. `min_weight` and `max_weight`, each a
    number or one per part, replace that cap. With `connected`, every part is connected.

    "auto" improves recursive bisections and `initial` (sets, labels or a mapping) by multilevel
    k-way refinement, and small graphs by annealing too. Where their node weights are coarse for the
    limits, it also solves two or three neighbouring parts at a time anew, exactly. With
    `refine=False` it only sweeps along the LP's metric. The bound is that of `spreading_metric` for
    the heaviest part that the rule allows; it does not profit from `connected`.

    "exact" and "feige_krauthgamer" are as in `bisection`. The latter is section 5.5 of its paper,
    with limits in place of equal sizes. Its table grows like n^(k - 1), and it refuses at once
    where that will not fit.

    >>> import networkx as nx, approxpart as ap
    >>> result = ap.partition(nx.grid_2d_graph(6, 6), 4)
    >>> result.value, result.lower_bound, result.part_weights
    (12, 12, (9, 9, 9, 9))
    """
    with Run("partition", time_limit, seed, threads, progress) as run:
        settings, k = Settings(solver, tolerance, memory_limit), options.count("k", k)
        options.choice("method", method, METHODS)
        instance = admit(G, weight, node_weight)
        require_enough_nodes(instance, k)
        limited = min_weight is not None or max_weight is not None
        given = None if limited and imbalance is DEFAULT_IMBALANCE else imbalance
        rule = _rule(instance, k, given, min_weight, max_weight)
        rule = replace(rule, connected=options.flag("connected", connected))
        require_possible(instance, rule)
        effort = read_start(instance, initial, k), refine, bound, settings, run
        if method == "feige_krauthgamer":
            return solve_by_charges(instance, rule, tree, alpha, *effort)
        options.refuse(f'with method="{method}"', tree=tree is not None, alpha=alpha is not None)
        return solve_sized(instance, rule, *effort, exact=method == "exact")


def certify(
    G: Any,
    parts: Any,
    *,
    imbalance: float | None = None,
    min_weight: Any = None,
    max_weight: Any = None,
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
    """Return a partition from anywhere unchanged, with a bound on the best one of its kind.

    `parts` is a collection of sets of nodes, a label per node in node order, or a mapping from
    nodes to labels. Its kind has as many parts, and obeys `imbalance` or `min_weight` and
    `max_weight` as in `partition`; by default no part is heavier than its own heaviest. Sets keep
    their order, and labels are numbered in sorted order.

    >>> import networkx as nx, approxpart as ap
    >>> result = ap.certify(nx.cycle_graph(6), [0, 0, 1, 0, 1, 1])
    >>> result.value, result.lower_bound, result.gap
    (4, 2, 0.5)
    """
    with Run("certify", time_limit, seed, threads, progress) as run:
        settings = Settings(solver, tolerance, memory_limit)
        if not options.flag("bound", bound):
            settings.refuse("with bound=False")
        instance = admit(G, weight, node_weight)
        labels = read_parts(instance, parts, "the partition")
        sums = instance.weights.sums(labels, int(labels.max()) + 1)
        if imbalance is None and min_weight is None and max_weight is None:
            max_weight = max(sums)
        rule = _rule(instance, len(sums), imbalance, min_weight, max_weight)
        for part, (own, least, most) in enumerate(zip(sums, rule.min_weights, rule.max_weights)):
            if not least <= own <= most:
                raise ValueError(
                    f"part {part} weighs {show(own)}, and the rule allows {show(least)} to "
                    f"{show(most)}: a bound for that rule would say nothing about this partition"
                )
        relaxation = relax_rule(instance, rule, settings, run, bound)
        Squeeze(instance, run, None, relaxation, labels=labels).close_in()
        return assemble(instance, labels, rule, relaxation, run, "given")


def _rule(instance: Instance, k: int, imbalance: Any, min_weight: Any, max_weight: Any) -> SizeRule:
    if min_weight is None and max_weight is None:
        max_weight = balanced_cap(instance.weights, k, imbalance)
    else:
        options.refuse("with min_weight or max_weight", imbalance=imbalance is not None)
    return limit_rule(instance.weights, k, min_weight, max_weight)
