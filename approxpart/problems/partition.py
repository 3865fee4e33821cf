"""Partitions into k parts, and bounds for partitions from elsewhere."""

import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from approxpart import options
from approxpart.amortized.tree import DecompositionTree
from approxpart.bounds.trees.relaxation import DEFAULT_MEMORY, Settings
from approxpart.docstrings import documented
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.results import Partition
from approxpart.rules import SizeRule
from approxpart.rules.limits import (
    balanced_cap,
    joint_rule,
    limit_rule,
    per_weight,
    per_weight_and_part,
)
from approxpart.rules.sizes import require_enough_nodes
from approxpart.rules.ties import with_migration, with_ties
from approxpart.run import DEFAULT_EFFORT, Run, Seed
from approxpart.solve.given import read_parts, require_obeyed
from approxpart.solve.initial import read_initial
from approxpart.solve.methods import METHODS
from approxpart.solve.objectives.net_cut import cut_problem, with_objective
from approxpart.solve.request import read_request
from approxpart.solve.solver import Source, solve

CERTIFY_METHODS = ("auto", "exact")


class _Default(float):
    """A default that can be told from the same number given by the caller."""


DEFAULT_IMBALANCE = _Default(0.03)


@documented("ENRS", "ARV", "FK", rule=True, nets=True)
def partition(
    G: Any,
    k: int,
    *,
    imbalance: float | Sequence[float] = DEFAULT_IMBALANCE,
    min_weight: Any = None,
    max_weight: Any = None,
    connected: bool = False,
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
    """Cut `G` into exactly `k` non-empty parts at least cost, and prove how good the cut is.

    Each part weighs at most `(1 + imbalance) * ceil(W / k)`. `min_weight` and `max_weight`, each a
    number or one per part, replace that cap. With `connected`, every part is connected.

    `fixed={node: i}` puts a node in `parts[i]`, and each group of `together` shares a part. With
    `node_weight=["cpu", "memory"]`, or a row per node, every weight obeys the rule. `imbalance`
    may then be one per weight, and so may each part's entry of `min_weight` and `max_weight`.

    `initial` may leave nodes out, or be a result for an earlier version of the graph. The new parts
    are numbered to overlap the old ones most. With `migration_cost`, each node that leaves its old
    part adds that to `value`, and the result is a `Repartition`.

    "auto" coarsens the graph, bisects that recursively, and anneals the boundary on each level back
    up, with prices in place of the limits. It combines such partitions with each other and with
    `initial` (sets, labels or a mapping). Where a small graph's node weights are coarse for the
    limits, it also solves two or three neighbouring parts at a time anew, exactly. With
    `refine=False` it only sweeps along the LP's metric. The bounds are those of `bisection`; only
    branching profits from `connected`.

    A `Hypergraph`, and `objective="volume"`, take every rule but `connected`, and the methods
    "auto" and "exact". The search then coarsens by shared nets, and refines by annealing, by
    Fiduccia-Mattheyses moves and by flows. They have no `refine=False`. Volume ignores the edges'
    weights, as METIS does.

    "exact" and "feige_krauthgamer" are as in `bisection`. The latter is section 5.5 of its paper,
    with limits in place of equal sizes. Its table grows like n^(k - 1), and it refuses at once
    where that will not fit.

    Parameters
    ----------
    k : int
        The number of parts.
    method : {"auto", "exact", "feige_krauthgamer"}
        See above.

    Returns
    -------
    Partition
        The parts, their `value`, a `lower_bound` and its `certificate`.

    Notes
    -----
    `lower_bound` holds for the rule that the answer obeys, and `verify` checks it. Only
    "feige_krauthgamer" also has a `guarantee`.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.partition(nx.grid_2d_graph(6, 6), 4)
    >>> result.value, result.lower_bound, result.part_weights
    (12, 12, (9, 9, 9, 9))
    """
    with Run("partition", time_limit, seed, threads, progress, effort) as run:
        settings, k = Settings(solver, tolerance, memory_limit), options.count("k", k)
        request = read_request(
            run, settings, refine, bound, options.choice("method", method, METHODS)
        )
        request = request.lasting(method, checkpoint, resume, executor)
        instance = admit(G, weight, node_weight, several=True, nets=True)
        require_enough_nodes(instance, k)
        limited = min_weight is not None or max_weight is not None
        given = None if limited and imbalance is DEFAULT_IMBALANCE else imbalance
        rule = _rule(instance, k, given, min_weight, max_weight)
        rule = replace(rule, connected=options.flag("connected", connected))
        rule = with_objective(instance, rule, objective)
        old = read_initial(instance, initial, k, request.refine, migration_cost is not None)
        rule = with_migration(with_ties(instance, rule, fixed, together), migration_cost, old)
        return METHODS[method].solve(
            instance,
            rule,
            request,
            old,
            tree=tree,
            alpha=alpha,
            ratio_cut=None if ratio_cut == "lp" else ratio_cut,
        )


@documented("ENRS", "ARV", nets=True)
def certify(
    G: Any,
    parts: Any,
    *,
    imbalance: float | Sequence[float] | None = None,
    min_weight: Any = None,
    max_weight: Any = None,
    connected: bool = False,
    fixed: Mapping[Any, int] | None = None,
    together: Iterable[Iterable[Any]] | None = None,
    objective: str = "cut",
    method: str = "auto",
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
    """Return a partition from anywhere unchanged, with a bound on the best one of its kind.

    The partition's kind has as many parts, and obeys `imbalance` or `min_weight` and
    `max_weight` as in `partition`; by default no part is heavier than its own heaviest, under each
    of the nodes' weights. It obeys `connected`, `fixed` and `together` too. Sets keep their order,
    and labels are numbered in sorted order.

    The bound branches as in `bisection`. With `method="exact"` it goes on until `lower_bound` is
    the optimum, which is below `value` unless the partition is optimal.

    Parameters
    ----------
    parts : partition
        Sets of nodes, a label per node in node order, or a mapping from nodes to labels.
    method : {"auto", "exact"}
        "exact" goes on until the bound is the optimum.

    Returns
    -------
    Partition
        The same parts, with a `lower_bound` and its `certificate`.

    Raises
    ------
    ValueError
        If `parts` is no partition of the graph or breaks the rule, or an option is bad.

    Notes
    -----
    `lower_bound` holds for the rule that the answer obeys, and `verify` checks it.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.certify(nx.cycle_graph(6), [0, 0, 1, 0, 1, 1])
    >>> result.value, result.lower_bound, result.gap
    (4, 2, 0.5)
    """
    with Run("certify", time_limit, seed, threads, progress, effort) as run:
        options.choice("method", method, CERTIFY_METHODS)
        settings = Settings(solver, tolerance, memory_limit)
        request = read_request(run, settings, False, bound)._replace(exact=method == "exact")
        request = request.lasting("given", checkpoint, resume, executor)
        if not request.bound:
            settings.refuse("with bound=False")
            options.refuse('with method="exact"', **{"bound=False": request.exact})
        instance = admit(G, weight, node_weight, several=True, nets=True)
        labels = read_parts(instance, parts, "the partition")
        count = int(labels.max()) + 1
        if imbalance is None and min_weight is None and max_weight is None:
            weights = instance.all_weights
            rule = joint_rule(
                limit_rule(w, count, None, max(w.sums(labels, count))) for w in weights
            )
        else:
            rule = _rule(instance, count, imbalance, min_weight, max_weight)
        rule = replace(rule, connected=options.flag("connected", connected))
        rule = with_objective(instance, rule, objective)
        require_obeyed(instance, rule := with_ties(instance, rule, fixed, together), labels)
        problem = cut_problem(instance, rule)
        return solve(problem, request, Source("given", [problem.derivation.derive(labels)]))


def _rule(instance: Instance, k: int, imbalance: Any, min_weight: Any, max_weight: Any) -> SizeRule:
    least = per_weight_and_part(instance, "min_weight", min_weight, k)
    most = per_weight_and_part(instance, "max_weight", max_weight, k)
    if min_weight is None and max_weight is None:
        each = zip(instance.all_weights, per_weight(instance, "imbalance", imbalance))
        most = [balanced_cap(weights, k, slack) for weights, slack in each]
    else:
        options.refuse("with min_weight or max_weight", imbalance=imbalance is not None)
    return joint_rule(
        limit_rule(w, k, *limits) for w, *limits in zip(instance.all_weights, least, most)
    )
