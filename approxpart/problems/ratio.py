"""Cuts of least ratio, and amortized cuts."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any

import numpy as np

from approxpart import options
from approxpart.amortized.divide import callers_side, read_ratio_cut, whole_graph
from approxpart.bounds.trees.relaxation import DEFAULT_MEMORY, Settings
from approxpart.docstrings import documented
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import total
from approxpart.graph.planarity import require_planar
from approxpart.primitives.arrays import Array
from approxpart.results import Partition
from approxpart.rules import RATIOS
from approxpart.run import DEFAULT_EFFORT, Run, Seed
from approxpart.solve.guarantees import SOLVED, Promise, factor_of, vouching
from approxpart.solve.objectives.ratio import Ratio
from approxpart.solve.ratio import RatioRounding
from approxpart.solve.request import read_request
from approxpart.solve.separators import refuse_rounding_options
from approxpart.solve.solver import Source, solve

PAPERS = {  # the name of each method in a result, its theorem and its factor
    "lp": ("leighton_rao", "Leighton and Rao", "O(log n)"),
    "sdp": ("arora_rao_vazirani", "Arora, Rao and Vazirani", "O(sqrt(log n))"),
    "planar": ("klein_plotkin_rao", "Klein, Plotkin and Rao", "O(1)"),
}
METHODS = (*PAPERS, "auto", "exact")


@documented("LR", "KPR", "ARV")
def min_ratio_cut(
    G: Any,
    *,
    objective: str = "expansion",
    method: str = "lp",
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
    """Find a cut of least ratio. `parts[0]` is its lighter side S.

    The ratio is the cut over w(S) for "expansion", and over w(S) w(V - S) for "sparsity". Both
    sides must have weight. For "conductance" it is the expansion with weighted degrees as node
    weights. With those weights, "normalized_cut" is cut / w(S) + cut / w(V - S), as Shi and Malik
    define it.

    `method="lp"` solves the LP of Leighton and Rao, "Multicommodity Max-Flow Min-Cut Theorems and
    Their Use in Designing Approximation Algorithms". Its metric is rounded by sweeps from nodes and
    from sets, by region growing and by chopping into annuli, each a few times at random. `refine`
    improves the cut by multilevel search and FINDAMORTIZED (see `amortized_cut`). It also raises
    the bound beyond the LP's, by ranges of the lighter side's weight (see `SideWeights`).

    "planar" rounds the same LP by the chopping of Klein, Plotkin and Rao alone, at ever smaller
    widths. That is within a constant factor on a planar graph, and any other is a `ValueError`. The
    annuli start at random, where the paper takes the best start.

    "sdp" is the relaxation of Arora, Rao and Vazirani, "Expander Flows, Geometric Embeddings and
    Graph Partitioning", which is the stronger on expanders and dense graphs. It is solved in low
    rank, with the triangle inequalities that are violated, and rounded by their projections at
    random scales. The bound is that relaxation's alone.

    With those three, the result has the relaxation's `lengths`, scaled to cost its proven
    `relaxation_value`. "auto" is the search and the bound by ranges, with no rounding and no
    `guarantee`. "exact" goes on from there until the cut is proven optimal or the time is up.

    Parameters
    ----------
    objective : {"expansion", "sparsity", "conductance", "normalized_cut"}
        The ratio.
    method : {"lp", "planar", "sdp", "auto", "exact"}
        See above.

    Returns
    -------
    Partition
        Its `value` is the ratio.

    Raises
    ------
    InfeasibleError
        If fewer than two nodes have weight.

    Notes
    -----
    `lower_bound` holds for the rule that the answer obeys, and `verify` checks it. `guarantee`
    names the rounding's theorem if the relaxation was solved.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.min_ratio_cut(nx.barbell_graph(4, 0))
    >>> result.value, result.lower_bound, result.cut_edges
    (0.25, 0.25, ((3, 4),))
    """
    with Run("min-ratio cut", time_limit, seed, threads, progress, effort) as run:
        options.choice("objective", objective, RATIOS)
        options.choice("method", method, METHODS)
        settings, bound = Settings(solver, tolerance, memory_limit), options.flag("bound", bound)
        request = read_request(run, settings, refine, bound, method)
        request = request.lasting(method, checkpoint, resume, executor)
        instance = admit(G, weight, node_weight)
        if objective in ("conductance", "normalized_cut"):
            options.refuse(f'with objective="{objective}"', node_weight=node_weight is not None)
            instance = instance.weighted_by_degree()
        if method == "planar":
            require_planar(instance, "method")
        by_ranges = request.refine and request.bound and method != "sdp"
        problem = Ratio(instance, objective, by_ranges=by_ranges)
        if method not in PAPERS:
            refuse_rounding_options(method, request)
            return solve(problem, request, Source(method))
        name, theorem, factor = PAPERS[method]
        rounding = RatioRounding(problem, method, request)
        labels, proof = rounding.solve(method=name)
        result = rounding.result(labels, proof, name)
        is_solved = rounding.is_solved(result)
        claim = (
            f"rounding the relaxation is within {factor} of the least ratio, with constant "
            "probability"
        )
        shortfall = (
            None
            if is_solved
            else f"the relaxation is not known to be solved to within a factor {SOLVED:g}"
        )
        promise = Promise(
            theorem, claim, shortfall, result.rule, hurried=run.timed and not is_solved
        )
        assert rounding.found is not None
        return vouching(promise, problem.value(rounding.found), proof.lower_bound)(result)


@documented("FK", "LR")
def amortized_cut(
    G: Any,
    *,
    side: Iterable[Any] | None = None,
    ratio_cut: Any = "lp",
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
    """Find the subset of one side that has the least cut per weight.

    FINDAMORTIZED of Feige and Krauthgamer: `parts[0]` is the subset S of `side` with the least
    cut / w(S). `side` is by default the lighter side of a ratio cut, by `ratio_cut` as in
    `decomposition_tree`.

    `value` is the cut's expansion, which is that ratio unless S is the heavier side. `lower_bound`
    holds for all cuts of `G`, and `guarantee.factor` is the tau of Theorem 3.6. The paper
    finds its price p by binary search; this sets p to the present ratio and repeats.

    Parameters
    ----------
    side : iterable, optional
        The nodes to choose from.

    Returns
    -------
    Partition
        `parts[0]` is the subset.

    Notes
    -----
    `guarantee` names Theorem 3.6 if `side` is the lighter side, and tau is proven.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ap.amortized_cut(nx.barbell_graph(4, 3), side=[0, 1, 2, 3, 9]).parts[0]
    frozenset({0, 1, 2, 3})
    """
    with Run("amortized cut", time_limit, seed, threads, progress) as run:
        instance = admit(G, weight, node_weight)
        settings = Settings(solver, tolerance, memory_limit)
        request = read_request(run, settings, True, options.flag("bound", bound))
        is_function = callable(read_ratio_cut(ratio_cut, instance))
        options.refuse("with a side", ratio_cut=is_function and side is not None)
        problem, rounds = Ratio(instance, "expansion"), side is None and not is_function
        rounding = RatioRounding(problem, "lp" if is_function else ratio_cut, request, rounds)
        if rounds:
            given, proof = rounding.solve()
            chosen = problem.best_subset(given)
        else:
            if not request.bound:
                settings.refuse("with a side and bound=False")
            inside = (
                _callers_lighter_side(instance, ratio_cut)
                if is_function
                else _read_side(instance, side)
            )
            given = (~inside).astype(np.int32)
            chosen, proof = rounding.solve(problem.best_subset(given))
        result, counts = rounding.result(chosen, proof, "find_amortized"), instance.weights.counts
        if 2 * total(counts[given == 0]) > total(counts):
            return result
        tau = factor_of(result.value, proof.lower_bound)
        claim = (
            f"the best subset of the lighter side has a ratio within tau = {tau or 0:.4g} of "
            "the least, so it is an O(tau)-amortized cut"
        )
        shortfall = None if tau else "nothing is proven of the least ratio"
        promise = Promise("Feige and Krauthgamer, Theorem 3.6", claim, shortfall, result.rule)
        return vouching(promise, result.value, proof.lower_bound)(result)


def _callers_lighter_side(instance: Instance, ratio_cut: Any) -> Array:
    counts = instance.weights.counts
    side = callers_side(ratio_cut, instance, whole_graph(instance), instance.weights.values)
    return side if 2 * total(counts[side]) <= total(counts) else ~side


def _read_side(instance: Instance, nodes: Any) -> Array:
    if not isinstance(nodes, Iterable):
        raise ValueError(f"side must be a collection of nodes, not {nodes!r}")
    side = np.zeros(instance.size, bool)
    side[[instance.position(node, "side") for node in nodes]] = True
    if not (instance.weights.counts[side].any() and instance.weights.counts[~side].any()):
        raise ValueError("side must hold some of the nodes that have weight, and not all of them")
    return side
