"""Cuts of least ratio, and amortized cuts."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from approxpart import options
from approxpart.bounds.trees.relaxation import DEFAULT_MEMORY, Settings
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import total
from approxpart.primitives.arrays import Array
from approxpart.results import Guarantee, Partition
from approxpart.run import Run, Seed
from approxpart.solve.ratio import RatioSearch

OBJECTIVES = ("expansion", "sparsity", "conductance")
STATEMENT = (
    "Leighton and Rao: rounding an optimal metric by region growing and sweeps is within O(log n) "
    "of the least ratio, and chopping (Klein, Plotkin and Rao) within O(1) on planar graphs"
)


def min_ratio_cut(
    G: Any,
    *,
    objective: str = "expansion",
    refine: bool = True,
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
    """Find a cut of least ratio. `parts[0]` is its lighter side S.

    The ratio is the cut over w(S) for "expansion", over w(S) w(V - S) for "sparsity", and for
    "conductance" the expansion with weighted degrees as node weights. Both sides must have weight.

    The LP of Leighton and Rao, "Multicommodity Max-Flow Min-Cut Theorems and Their Use in Designing
    Approximation Algorithms", gives the bound. Its metric is rounded by sweeps from nodes and from
    sets, by region growing and by Klein-Plotkin-Rao chopping, each a few times at random. `refine`
    polishes the candidates by FINDAMORTIZED (see `amortized_cut`) and multilevel search.

    >>> import networkx as nx, approxpart as ap
    >>> result = ap.min_ratio_cut(nx.barbell_graph(4, 0))
    >>> result.value, result.lower_bound, result.cut_edges
    (0.25, 0.25, ((3, 4),))
    """
    with Run("min-ratio cut", time_limit, seed, threads, progress) as run:
        options.choice("objective", objective, OBJECTIVES)
        instance = admit(G, weight, node_weight)
        if objective == "conductance":
            options.refuse('with objective="conductance"', node_weight=node_weight is not None)
            instance = instance.weighted_by_degree()
        search = RatioSearch(instance, objective, Settings(solver, tolerance, memory_limit), run)
        side = search.best_side(options.flag("refine", refine), options.flag("bound", bound))
        return search.result(side, bound, "leighton_rao", Guarantee(STATEMENT))


def amortized_cut(
    G: Any,
    *,
    side: Iterable[Any] | None = None,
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
    """FINDAMORTIZED of Feige and Krauthgamer: `parts[0]` is the subset S of `side` with the least
    cut / w(S). `side` is by default the lighter side of a `min_ratio_cut`.

    `value` is the cut's expansion, which is that ratio unless S is the heavier side. `lower_bound`
    holds for all cuts of `G`, so `value / lower_bound` bounds the tau of Theorem 3.6. The paper
    finds its price p by binary search; this sets p to the present ratio and repeats.

    >>> import networkx as nx, approxpart as ap
    >>> ap.amortized_cut(nx.barbell_graph(4, 3), side=[0, 1, 2, 3, 9]).parts[0]
    frozenset({0, 1, 2, 3})
    """
    with Run("amortized cut", time_limit, seed, threads, progress) as run:
        instance = admit(G, weight, node_weight)
        settings = Settings(solver, tolerance, memory_limit)
        search = RatioSearch(instance, "expansion", settings, run)
        if side is None:
            chosen = search.subset(given := search.best_side(True, options.flag("bound", bound)))
        else:
            chosen = search.subset(given := _read_side(instance, side))
            if options.flag("bound", bound):
                search.tighten(chosen)
            else:
                settings.refuse("with a side and bound=False")
        statement = (
            "Feige and Krauthgamer, Theorem 3.6: the best subset of the lighter side of a "
            "tau-approximate min-ratio cut is an O(tau)-amortized cut"
        )
        light = 2 * total(instance.weights.counts[given]) <= total(instance.weights.counts)
        return search.result(
            chosen, bound, "find_amortized", Guarantee(statement) if light else None
        )


def _read_side(instance: Instance, nodes: Any) -> Array:
    if not isinstance(nodes, Iterable):
        raise ValueError(f"side must be a collection of nodes, not {nodes!r}")
    side = np.zeros(instance.size, bool)
    side[[instance.position(node, "side") for node in nodes]] = True
    if not (instance.weights.counts[side].any() and instance.weights.counts[~side].any()):
        raise ValueError("side must hold some of the nodes that have weight, and not all of them")
    return side
