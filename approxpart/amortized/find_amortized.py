"""FINDAMORTIZED: the subset of a side with the least ratio of boundary to weight."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from approxpart.graph.adjacency import Edges
from approxpart.graph.numbers import total
from approxpart.primitives.arrays import Array
from approxpart.primitives.max_flow import blocked, new_flow, saturate

UNCOMPILED_EDGES = 3000  # up to which numbers too large for int64 are still handled exactly


def best_subset(
    edges: Edges, weight: Array, side: Array, stop: Callable[[], bool] = lambda: False
) -> Array:
    """The non-empty subset of the mask `side` that minimises boundary over `weight`.

    Capacities and weights are both integers, or both floats. With the price p set to the present
    set's ratio, a minimum cut of the paper's related graph minimises boundary - p * weight, so it
    gives a set of lower ratio if there is one (Dinkelbach's method, in place of binary search).
    The outcome is exact for integers, and right to about 1e-12 for floats and for large graphs
    whose products of integers do not fit 63 bits.
    """
    ratio, boundary, mass = _measure(edges, weight, side)
    while boundary > 0 and not stop():
        touching = side[edges.tails] | side[edges.heads]
        edges = Edges(edges.size, *(array[touching] for array in edges[1:]))
        subset = side.copy()
        subset[side] = _cheaper_than(edges, weight, side, boundary, mass, stop)
        if not weight[subset].any() or (better := _measure(edges, weight, subset))[0] >= ratio:
            break
        side, (ratio, boundary, mass) = subset, better
    return side


def _measure(edges: Edges, weight: Array, side: Array) -> tuple[Fraction, int | float, int | float]:
    boundary = total(edges.capacities[side[edges.tails] != side[edges.heads]])
    mass = total(weight[side])
    assert not isinstance(boundary, Fraction) and not isinstance(mass, Fraction)
    return Fraction(boundary) / Fraction(mass), boundary, mass


def _cheaper_than(
    edges: Edges,
    weight: Array,
    side: Array,
    boundary: int | float,
    mass: int | float,
    stop: Callable[[], bool],
) -> Array:
    """Among `side`, the least set that minimises its boundary * `mass` - weight * `boundary`."""
    dtype: type = np.float64
    if isinstance(boundary, int) and 4 * boundary * mass < 2**63:
        dtype = np.int64
    elif isinstance(boundary, int) and len(edges.tails) <= UNCOMPILED_EDGES:
        dtype = object
    else:
        boundary, mass = float(boundary), float(mass)
    # An edge dearer than the whole boundary is in no better cut, whatever it costs beyond that.
    capacities = edges.capacities if dtype is np.int64 else edges.capacities.astype(dtype)
    capacities = np.minimum(capacities, 2 * boundary).astype(dtype) * mass
    inner, place = side[edges.tails] & side[edges.heads], np.cumsum(side) - 1
    balance = weight[side].astype(dtype) * boundary
    owners = np.where(side[edges.tails], edges.tails, edges.heads)[~inner]
    np.subtract.at(balance, place[owners], capacities[~inner])
    flow = new_flow(
        place[edges.tails[inner]], place[edges.heads[inner]], capacities[inner], balance
    )
    saturate(flow, stop)
    return blocked(flow)
