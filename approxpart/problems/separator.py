"""Separators: cut a graph into light pieces."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

from approxpart import options
from approxpart.bounds.trees.relaxation import DEFAULT_MEMORY, Settings
from approxpart.docstrings import documented
from approxpart.graph.gate import admit, node_values
from approxpart.graph.instance import Instance
from approxpart.results import Partition, VertexSeparator
from approxpart.rules import PieceRule, Subset
from approxpart.run import DEFAULT_EFFORT, Run, Seed
from approxpart.solve.objectives.pieces import admit_for_removal
from approxpart.solve.regions import make_goal
from approxpart.solve.request import read_request
from approxpart.solve.separators import METHODS, refuse_rounding_options, separate


@documented("ENRS")
def separator(
    G: Any,
    rho: float,
    *,
    method: str = "region_growing",
    nu: float | None = None,
    metric: Any = None,
    growth: str = "auto",
    rounding: str = "best",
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
    """Cut `G` at least cost into connected pieces that each weigh at most `rho * W`.

    This is the algorithm of Even, Naor, Rao and Schieber, "Fast Approximate Graph Partitioning
    Algorithms": find a spreading metric for `nu` (3/4 of `rho` unless given), then remove balls
    whose boundary is paid for by their volume. `growth` is the paper's rule "log_n" or "log_opt",
    or "auto" for the one with the lower `guarantee.ceiling`. `rounding="paper"` takes the first
    such ball from a random node, again and again. "best" takes the one that cuts least per node,
    and the best of several orders of the nodes; the ceiling holds either way. `refine` then
    improves the pieces by local search. `lower_bound` comes from other proofs, for `rho` itself.

    `method="auto"` has the same search and proofs, but rounds no metric and has no `guarantee`.
    "exact" goes on from there by branch and bound, until the answer is proven optimal or the time
    is up.

    `result.metric` is the metric that was rounded. To round another, give `metric`: a
    `SpreadingMetric`, which also sets `nu`, or a mapping from edges to lengths. One that is not
    feasible for `nu` is a `ValueError`.

    In a directed graph the pieces are strongly connected, and `cut_edges` are the arcs that lead
    from a part to an earlier one. Balls grow from a random node and the one farthest from it, not
    from a diameter's ends. The paper needs `rho >= 1/2`; below that, heavy balls are split again
    and the ceiling grows by one multiple per halving.

    Returns
    -------
    Partition
        The pieces, and the `metric` that was rounded.

    Raises
    ------
    InfeasibleError
        If a node is heavier than a piece may be.

    Notes
    -----
    `lower_bound` holds for the rule that the answer obeys, and `verify` checks it. `guarantee`
    says whether the run met the premises of the O(log n) theorem, and which factor it achieved.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.separator(nx.path_graph(12), 1 / 4)
    >>> result.value, result.lower_bound, result.part_weights
    (3, 3, (3, 3, 3, 3))
    >>> ap.separator(nx.cycle_graph(12, nx.DiGraph), 1 / 4).value
    1
    """
    with Run("separator", time_limit, seed, threads, progress, effort) as run:
        options.choice("method", method, METHODS)
        settings, bound = Settings(solver, tolerance, memory_limit), options.flag("bound", bound)
        request = read_request(run, settings, refine, bound, method, growth, rounding, metric)
        request = request.lasting(method, checkpoint, resume, executor)
        refuse_rounding_options(method, request, nu=nu is not None)
        instance = admit(G, weight, node_weight, directed=True)
        goal = make_goal(instance.weights, rho, nu, metric)
        return separate(instance, [goal], PieceRule((goal.cap,)), request, method)


@documented("ENRS")
def vertex_separator(
    G: Any,
    rho: float,
    *,
    method: str = "region_growing",
    nu: float | None = None,
    node_cost: Any = None,
    growth: str = "auto",
    rounding: str = "best",
    refine: bool = True,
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
) -> VertexSeparator:
    """Remove nodes at least cost, so that each piece left weighs at most `rho * W`.

    This is `separator` with lengths on the nodes, and has the same methods. `node_cost` is a node
    attribute, a mapping or an array, and 1 for every node by default. W includes the removed nodes.
    Edge weights play no part. For two sides, as in nested dissection, see `balanced_cut`.

    Returns
    -------
    VertexSeparator
        The `removed` nodes, and the pieces that are left.

    Notes
    -----
    `lower_bound` holds for the rule that the answer obeys, and `verify` checks it. `guarantee`
    says whether the run met the premises of the O(log n) theorem, and which factor it achieved.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.vertex_separator(nx.barbell_graph(4, 1), 0.45)
    >>> result.removed, result.lower_bound
    (frozenset({4}), 1)
    """
    with Run("vertex separator", time_limit, seed, threads, progress, effort) as run:
        options.choice("method", method, METHODS)
        settings, bound = Settings(solver, tolerance, memory_limit), options.flag("bound", bound)
        request = read_request(run, settings, refine, bound, method, growth, rounding)
        request = request.lasting(method, checkpoint, resume, executor)
        refuse_rounding_options(method, request, nu=nu is not None)
        instance, costs = admit_for_removal(G, "nodes", None, node_weight, node_cost)
        goal = make_goal(instance.weights, rho, nu)
        rule = PieceRule((goal.cap,), node_costs=costs)
        result = separate(instance, [goal], rule, request, method)
        assert isinstance(result, VertexSeparator)
        return result


@documented("ENRS")
def simultaneous_separator(
    G: Any,
    subsets: Iterable[Any],
    rhos: Any,
    *,
    method: str = "region_growing",
    nus: Any = None,
    remove: str = "edges",
    node_cost: Any = None,
    growth: str = "auto",
    rounding: str = "best",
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
    """Cut `G` so that no piece holds more than `rhos[i]` of the weight of `subsets[i]`.

    This is `separator` with a family of constraints per subset, on undirected or directed graphs.
    A subset is a collection of nodes, weighed by `node_weight`, or a mapping from nodes to weights
    of its own. A single number in `rhos` or `nus` applies to all subsets. `remove="nodes"` pays
    `node_cost` for nodes in place of edges, as `vertex_separator` does.

    Parameters
    ----------
    subsets : sequence
        Collections of nodes, or mappings from nodes to weights.
    rhos : float or sequence
        The share of each subset that a piece may hold.
    nus : float or sequence, optional
        The smaller shares for which the metric is made.

    Returns
    -------
    Partition or VertexSeparator
        The pieces.

    Raises
    ------
    InfeasibleError
        If a node is heavier than a piece may be.

    Notes
    -----
    `lower_bound` holds for the rule that the answer obeys, and `verify` checks it. `guarantee`
    says whether the run met the premises of the O(log n) theorem, and which factor it achieved.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.simultaneous_separator(nx.path_graph(8), [{0, 3}, {2, 7}], [0.5, 0.5])
    >>> result.cut_edges, result.optimal
    (((2, 3),), True)
    """
    with Run("simultaneous separator", time_limit, seed, threads, progress, effort) as run:
        options.choice("method", method, METHODS)
        settings, bound = Settings(solver, tolerance, memory_limit), options.flag("bound", bound)
        request = read_request(run, settings, refine, bound, method, growth, rounding)
        request = request.lasting(method, checkpoint, resume, executor)
        refuse_rounding_options(method, request, nus=nus is not None)
        instance, costs = admit_for_removal(G, remove, weight, node_weight, node_cost)
        if not isinstance(subsets, Iterable) or not (subsets := list(subsets)):
            raise ValueError("subsets must hold at least one collection of nodes")
        read = tuple(_subset(instance, subset, index) for index, subset in enumerate(subsets))
        rhos, nus = (
            options.one_or_each(*pair, len(read), "subsets")
            for pair in (("rhos", rhos), ("nus", nus))
        )
        goals = [
            make_goal(instance.subset_weights(subset.positions, subset.weights), rho, nu)
            for subset, rho, nu in zip(read, rhos, nus)
        ]
        rule = PieceRule(tuple(goal.cap for goal in goals), read, costs)
        return separate(instance, goals, rule, request, method)


def _subset(instance: Instance, subset: Any, index: int) -> Subset:
    if not isinstance(subset, Iterable):
        raise ValueError(f"subset {index} must be a collection of nodes, not {subset!r}")
    positions = sorted({instance.position(node, f"subset {index}") for node in subset})
    if not isinstance(subset, Mapping):
        return Subset(tuple(positions))
    values = node_values(instance.tables, [subset.get(node, 0) for node in instance.nodes])
    return Subset(tuple(positions), tuple(values[positions].tolist()))
