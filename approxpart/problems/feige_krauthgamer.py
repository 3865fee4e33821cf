"""The first stage of the bisection algorithm of Feige and Krauthgamer."""

from typing import Any

from approxpart.amortized.tree import (
    DecompositionTree,
    decompose,
)
from approxpart.bounds.trees.relaxation import DEFAULT_MEMORY, Settings
from approxpart.docstrings import documented
from approxpart.graph.gate import admit
from approxpart.run import Run, Seed
from approxpart.solve.charges import ChargedPartition

__all__ = ["ChargedPartition", "decomposition_tree"]  # pickles look for the class here


@documented("FK", "LR", "ARV")
def decomposition_tree(
    G: Any,
    *,
    ratio_cut: Any = "lp",
    weight: Any = "weight",
    node_weight: Any = None,
    solver: str = "auto",
    tolerance: float | None = None,
    memory_limit: int = DEFAULT_MEMORY,
    time_limit: float | None = None,
    seed: Seed = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> DecompositionTree:
    """Divide a graph by amortized cuts, down to single nodes.

    This is stage 1 of Feige and Krauthgamer, "A
    Polylogarithmic Approximation of the Minimum Bisection". Reuse it as `bisection(..., tree=)`.

    A divide step rounds a Leighton-Rao metric as `min_ratio_cut` does, and applies FINDAMORTIZED.
    Departures: the metric comes from a few hundred packing steps that start from the parent's, and
    is solved to the end only if `tolerance` is given or `solver` is "highs". Parts of up to 13
    nodes get an optimal cut by enumeration, and a disconnected part is split between components.
    As a time limit runs out, parts are divided without the LP, and finally just halved. The
    tree's `tau` says how near its cuts are proven to be to the least ratio.

    `ratio_cut="sdp"` rounds a dozen descents of the relaxation of Arora, Rao and Vazirani instead,
    as the paper's O(log^1.5 n) needs. It may also be a function that takes an `ap.Graph`, with your
    nodes and their weights, and returns one side. That is called on each connected part of three
    nodes or more, and the LP only measures its tau.

    Returns
    -------
    DecompositionTree
        The parts, their cuts, and the `taus` that are proven.

    Notes
    -----
    Each cut is O(tau)-amortized for its entry of `taus`, unless `amortized` is False.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> tree = ap.decomposition_tree(nx.barbell_graph(3, 0))
    >>> float(tree.cut[0]), sorted(tree.part(tree.left[0]))
    (1.0, [0, 1, 2])
    """
    with Run("decomposition", time_limit, seed, threads, progress) as run:
        settings = Settings(solver, tolerance, memory_limit)
        return decompose(admit(G, weight, node_weight), ratio_cut, settings, run)
