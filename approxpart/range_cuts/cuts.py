"""The public functions for cuts of least range."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart import options
from approxpart.docstrings import documented
from approxpart.errors import InfeasibleError
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import Number, plain
from approxpart.graph.spanning import Ranked, rank_edges
from approxpart.primitives.arrays import Array
from approxpart.range_cuts.balanced import WALKS, narrowest_balanced_side, narrowest_side
from approxpart.range_cuts.exchanges import Exchanges
from approxpart.results import Edge, RangeCut
from approxpart.rules.limits import balanced_cap
from approxpart.rules.sizes import require_enough_nodes, require_light_nodes
from approxpart.run import Run
from approxpart.solve.assembly import cut_fields


@documented("KI")
def min_range_cut(
    G: Any,
    *,
    target: Number | None = None,
    weight: Any = "weight",
    threads: int | None = None,
    progress: bool | None = None,
) -> RangeCut:
    """Find the cut whose heaviest and lightest edge differ least.

    This is Katoh and Iwano, "Efficient Algorithms for the Minimum Range Cut Problems", in time
    O(MST + n log n): only the minimum and the maximum spanning tree matter, and n - 1 exchanges on
    a link-cut tree turn one into the other. Their section 4 serves both problems. The trees are
    found by Kruskal's algorithm, and enter the exchanges as its shallow union-find forests.

    Weights may be any real numbers, and parallel edges stay separate. A disconnected graph has an
    empty cut, of value 0; with `target`, only cuts that have an edge count.

    Parameters
    ----------
    target : number, optional
        Only the cuts whose weights span it count.

    Returns
    -------
    RangeCut
        The two sides, with `low` and `high`.

    Raises
    ------
    InfeasibleError
        If there is only one node, or no cut spans `target`.

    Notes
    -----
    The answer is exact, and `verify` confirms that by another method.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([("a", "b", 1), ("b", "c", 7), ("c", "d", 3), ("d", "a", 8)])
    >>> result = ap.min_range_cut(G)
    >>> result.low, result.high, ap.min_range_cut(G, target=5).value
    (7, 8, 4)
    """
    with Run("range cut", None, 0, threads, progress) as run:
        instance = admit(G, weight, signed=True)
        require_enough_nodes(instance, 2)
        if target is None:
            return _result(instance, narrowest_side(_ranked(instance), run), "katoh_iwano", run)
        exact = options.number("target", target)
        if isinstance(target, float | np.floating) and not _has_decimals(instance, exact):
            exact = Fraction(float(target))
        side = Exchanges(_ranked(instance), run).narrowest_around(exact)
        if side is None:
            raise InfeasibleError(f"no cut has edges both at most and at least {target}")
        return replace(_result(instance, side, "katoh_iwano", run), target=plain(exact))


@documented("KI")
def critical_intervals(
    G: Any, *, weight: Any = "weight", threads: int | None = None, progress: bool | None = None
) -> list[tuple[Number, Number]]:
    """List the least intervals that hold all the weights of some cut.

    The intervals `(low, high)` that hold all the weights of some cut while no smaller one inside
    them does, in increasing order. Only cuts that have an edge count. See `min_range_cut`.

    Returns
    -------
    list of tuple
        The pairs `(low, high)`.

    Notes
    -----
    The answer is exact.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([("a", "b", 1), ("b", "c", 7), ("c", "d", 3), ("d", "a", 8)])
    >>> ap.critical_intervals(G)
    [(1, 3), (3, 7), (7, 8)]
    """
    with Run("critical intervals", None, 0, threads, progress) as run:
        low, high = Exchanges(_ranked(admit(G, weight, signed=True)), run).critical()
        return list(zip(low.tolist(), high.tolist()))


@documented("KI")
def upper_edges(
    G: Any, *, weight: Any = "weight", threads: int | None = None, progress: bool | None = None
) -> dict[Edge, Edge]:
    """Compute Katoh and Iwano's function upper(e) on a minimum spanning forest.

    Among the cuts whose lightest edge is e, one has the least heaviest edge, and that is upper(e).
    It maps the minimum forest one to one onto a maximum one. Equal weights count in edge order.

    Returns
    -------
    dict
        From each edge e of that forest, lightest first, to upper(e).

    Notes
    -----
    The answer is exact.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([("a", "b", 1), ("b", "c", 7), ("c", "d", 3), ("d", "a", 8)])
    >>> ap.upper_edges(G)["a", "b"]
    ('c', 'd')
    """
    with Run("upper edges", None, 0, threads, progress) as run:
        instance = admit(G, weight, signed=True)
        exchanges = Exchanges(edges := _ranked(instance), run)
        lower, upper = (
            zip(instance.name_nodes(edges.tails[ranks]), instance.name_nodes(edges.heads[ranks]))
            for ranks in (exchanges.low, exchanges.high)
        )
        return dict(zip(lower, upper))


@documented("E")
def min_range_balanced_cut(
    G: Any,
    *,
    method: str = "semi_online",
    weight: Any = "weight",
    node_weight: Any = None,
    progress: bool | None = None,
) -> RangeCut:
    """The bisection whose heaviest and lightest cut edge differ least.

    This is Eppstein, "Minimum Range Balanced Cuts via Dynamic Subset Sums". It walks the staircase
    of feasible ranges over the two spanning trees, asking at each step whether some components
    weigh floor(W / 2) together. "semi_online" answers in O(m + n W log n) in all, by a compiled
    form of `SemiOnlineSubsetSum` whose blocks also track the components; "online" uses `SubsetSum`.
    Node weights are integers, or multiples of one unit that can be split exactly in half, and
    a half may hold at most 2^27 times their common divisor.

    Parameters
    ----------
    method : {"semi_online", "online"}
        How subset sums are kept.

    Returns
    -------
    RangeCut
        The halves.

    Raises
    ------
    InfeasibleError
        If the node weights cannot be halved.

    Notes
    -----
    The answer is exact, and `verify` confirms that by another method.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([("a", "b", 1), ("b", "c", 2), ("c", "d", 4), ("d", "a", 9)])
    >>> result = ap.min_range_balanced_cut(G)
    >>> result.low, result.high, result.part_weights
    (1, 4, (2, 2))
    """
    with Run("balanced range cut", None, 0, 1, progress) as run:
        options.choice("method", method, WALKS)
        instance = admit(G, weight, node_weight, signed=True)
        require_enough_nodes(instance, 2)
        weights, cap = instance.weights, balanced_cap(instance.weights, 2, 0)
        require_light_nodes(instance, cap, weights)
        side = narrowest_balanced_side(_ranked(instance), weights, weights.total - cap, method, run)
        return _result(instance, side, method, run)


def _has_decimals(instance: Instance, target: Fraction) -> bool:
    """Whether some weight is exactly what a float target prints as. Otherwise it is taken as is."""
    return instance.capacities.dtype == object and target in instance.capacities


def _ranked(instance: Instance) -> Ranked:
    return rank_edges(instance.size, instance.tails, instance.heads, instance.capacities)


def _result(instance: Instance, side: Array, method: str, run: Run) -> RangeCut:
    labels, weights = (side != side[0]).astype(np.int8), instance.weights
    cut = instance.capacities[instance.crossing(labels)]
    low, high = (cut.item(cut.argmin()), cut.item(cut.argmax())) if len(cut) else (None, None)
    value = 0 if low is None else high - low
    value = int(high) - int(low) if value == math.inf else value  # type: ignore[arg-type]
    return RangeCut(
        **cut_fields(instance, labels),
        value=value,
        lower_bound=value,
        low=low,
        high=high,
        part_weights=tuple(map(weights.report, weights.sums(labels, 2))),
        method=method,
        status="optimal",
        seconds=run.seconds,
    )
