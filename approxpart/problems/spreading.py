"""The spreading-metric LP on its own."""

from typing import Any

from approxpart import options
from approxpart.bounds.trees.layout import Measure
from approxpart.bounds.trees.relaxation import DEFAULT_MEMORY, Relaxation, Settings
from approxpart.docstrings import documented
from approxpart.graph.gate import admit
from approxpart.results import SpreadingMetric
from approxpart.rules import PieceRule
from approxpart.rules.sizes import require_light_nodes
from approxpart.run import Run, Seed
from approxpart.solve.assembly import assemble_metric


@documented("ENRS")
def spreading_metric(
    G: Any,
    rho: float,
    *,
    weight: Any = "weight",
    node_weight: Any = None,
    solver: str = "auto",
    tolerance: float | None = None,
    memory_limit: int = DEFAULT_MEMORY,
    time_limit: float | None = None,
    seed: Seed = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> SpreadingMetric:
    """Solve the LP of Even, Naor, Rao and Schieber for pieces of weight at most U = `rho * W`.

        minimise sum(c(e) d(e))  such that  sum(w(u) min(dist(v, u), 1)) >= W - U for every node v

    In a directed graph, dist(v, u) + dist(u, v) takes the place of dist(v, u).
    U is rounded down where node weights are integers. The LP's optimum lies between `lower_bound`
    and `volume`, and bounds from below every cut that leaves no piece heavier than U.

    `solver` is "highs" (cutting planes with the exact oracle), "pst" or "young" (packing with the
    sampled-root oracle), or "auto", which packs and, on a small graph, runs cutting planes too.
    `tolerance` is 1e-6 for cutting planes and 1e-2 for packing unless given. In place of the
    paper's restriction to heavy sets and its guesses at the optimum, the oracle minimises over all
    sets and the steps do not depend on the range of the capacities.

    Where a packing engine has not reached `tolerance`, the trees at the lowest roots are lengthened
    before the lengths are scaled to be feasible. The paper has no such step.

    Returns
    -------
    SpreadingMetric
        The `lengths`, their `volume` and a `lower_bound`.

    Raises
    ------
    InfeasibleError
        If a node is heavier than U.

    Notes
    -----
    The lengths are feasible however the call ends, and `verify` checks the bound.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> metric = ap.spreading_metric(nx.barbell_graph(4, 0), 1 / 2)
    >>> round(metric.volume, 4), round(metric.lengths[3, 4], 4)
    (1.0, 1.0)
    """
    with Run("spreading metric", time_limit, seed, threads, progress) as run:
        settings = Settings(solver, tolerance, memory_limit)
        instance = admit(G, weight, node_weight, directed=True)
        cap = instance.weights.share(options.proportion("rho", rho))
        require_light_nodes(instance, cap, instance.weights)
        relaxation = Relaxation(instance, [Measure(instance.weights, cap)], settings, run)
        relaxation.solve(run.effort.bound, 0.97, primal=True)
        return assemble_metric(
            instance, PieceRule((cap,)), relaxation.feasible_lengths(), relaxation, run
        )
