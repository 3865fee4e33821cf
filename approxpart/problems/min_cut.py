"""Global minimum cuts, and all the cuts near them."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from approxpart import options
from approxpart.docstrings import documented
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number, as_multiples
from approxpart.min_cuts import random_contraction
from approxpart.min_cuts.deterministic import better, nagamochi_ibaraki, stoer_wagner
from approxpart.min_cuts.enumeration import cuts_up_to
from approxpart.min_cuts.minor import Minor, new_minor
from approxpart.primitives.arrays import Array
from approxpart.results import Cut
from approxpart.rules.sizes import require_enough_nodes
from approxpart.run import Run, Seed
from approxpart.solve.assembly import cut_fields

MOST_CUTS, MOST_LABELS = 10_000, 10**7  # by default: near-minimum cuts, and those times n
FLOAT_SLACK = Fraction(1, 10**12)


@documented("NI", "KS")
def min_cut(
    G: Any,
    *,
    method: str = "nagamochi_ibaraki",
    failure_probability: float | None = None,
    weight: Any = "weight",
    seed: Seed = 0,
    progress: bool | None = None,
) -> Cut:
    """A cut of least capacity between any two non-empty sides, exact for all kinds of numbers.

    "nagamochi_ibaraki" contracts, in each pass, all the edges that a maximum-adjacency scan, the
    degree test of Padberg and Rinaldi or a few short paths prove safe. "stoer_wagner" contracts one
    pair per pass. "karger_stein" is recursive random contraction in floats, on up to 2,000 nodes,
    repeated until it misses with at most `failure_probability` (1e-6 unless given). A random search
    proves nothing, so the first method then confirms its cut or, if it did miss, corrects it.

    Parameters
    ----------
    method : {"nagamochi_ibaraki", "stoer_wagner", "karger_stein"}
        See above.

    Returns
    -------
    Cut
        The two sides.

    Raises
    ------
    InfeasibleError
        If there is only one node.

    Notes
    -----
    The answer is exact, and `verify` confirms that by another method.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.min_cut(nx.ring_of_cliques(3, 4))
    >>> result.value, result.optimal
    (2, True)
    """
    with Run("minimum cut", None, seed, 1, progress) as run:
        failure = options.failure_probability(
            failure_probability, options.choice("method", method, METHODS)
        )
        instance, graph = _admit(G, weight)
        best = METHODS[method](graph, run, failure)
        return _cut(instance, best.side, None, method, run)


def _karger_stein(graph: Minor, run: Run, failure: float) -> Any:
    scaled = graph._replace(costs=(graph.costs / max(1, graph.costs.max(initial=0))))
    side = random_contraction.search(
        scaled, random_contraction.Line(-1.0, 0.0), math.inf, failure, run
    )
    return nagamochi_ibaraki(graph, run, None if side is None else better(None, graph, side))


METHODS: dict[str, Callable[[Minor, Run, float], Any]] = {
    "nagamochi_ibaraki": lambda graph, run, _: nagamochi_ibaraki(graph, run),
    "stoer_wagner": lambda graph, run, _: stoer_wagner(graph, run),
    "karger_stein": _karger_stein,
}


@documented("NI")
def near_min_cuts(
    G: Any,
    alpha: float,
    *,
    max_cuts: int | None = None,
    weight: Any = "weight",
    progress: bool | None = None,
) -> list[Cut]:
    """Every cut whose capacity is at most `alpha` times the least, once each, cheapest first.

    There can be about n^(2 alpha) of them, and 2^(c - 1) - 1 in a graph of c components. If there
    are more than `max_cuts` this raises `ValueError`. The default is 10,000, or 10^7 / n if that is
    less, since each cut lists all nodes. With float weights the factor has a tolerance of 1e-12.

    Parameters
    ----------
    alpha : float
        The factor, from 1 up.
    max_cuts : int, optional
        The most cuts to return.

    Returns
    -------
    list of Cut
        Each has the minimum as its `lower_bound`.

    Notes
    -----
    The list is complete.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> [cut.value for cut in ap.near_min_cuts(nx.path_graph(3), 2)]
    [1, 1, 2]
    """
    with Run("near-minimum cuts", None, 0, 1, progress) as run:
        factor = options.at_least("alpha", alpha, 1)
        instance, graph = _admit(G, weight)
        most = max(1, min(MOST_CUTS, MOST_LABELS // instance.size))
        most = most if max_cuts is None else options.count("max_cuts", max_cuts)
        factor *= 1 + FLOAT_SLACK * (instance.capacities.dtype.kind == "f")
        least = nagamochi_ibaraki(graph, run)
        sides = list(islice(cuts_up_to(graph, math.floor(factor * least.value), run), most + 1))
        if len(sides) > most:
            raise ValueError(
                f"more than {most} cuts are within a factor {alpha} of the least: "
                "lower alpha, or raise max_cuts"
            )
        bound = instance.cost(least.side)
        cuts = (_cut(instance, side, bound, "flow_branching", run) for side in sides)
        return sorted(cuts, key=lambda cut: cut.value)


def _admit(G: Any, weight: Any) -> tuple[Instance, Minor]:
    instance = admit(G, weight, exact=True)
    require_enough_nodes(instance, 2)
    counts = as_multiples(instance.capacities)[0]
    return instance, new_minor(instance.size, instance.tails, instance.heads, counts[None])


def _cut(instance: Instance, side: Array, bound: Number | None, method: str, run: Run) -> Cut:
    labels = (side != side[0]).astype(np.int8)
    value = instance.cost(labels)
    return Cut(
        **cut_fields(instance, labels),
        value=value,
        lower_bound=value if bound is None else bound,
        method=method,
        status="optimal" if bound in (None, value) else "done",
        seconds=run.seconds,
    )
