"""The gate of the parametric functions: their costs, points and regions as exact numbers."""

import math
from collections.abc import Iterable, Set
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart import options
from approxpart.errors import InvalidGraphError
from approxpart.graph.adjacency import pair_keys
from approxpart.graph.core import Graph
from approxpart.graph.gate import admit, edge_values
from approxpart.graph.inputs.convert import as_tables
from approxpart.graph.numbers import Number, as_multiples, decimal_multiples
from approxpart.graph.tables import Tables
from approxpart.primitives.arrays import Array
from lp import Piece

MOST_SPELLED = 2000  # distinct floats in a column; more are taken as binary, which is faster
EDGE_WALL = "the cost of "  # begins the name of a wall that keeps a cost from being negative


def whole_multiple(numbers: Iterable[Any]) -> tuple[list[int], int]:
    """Fractions as integers over their common denominator."""
    fractions = list(numbers)
    common = math.lcm(*(number.denominator for number in fractions))
    return [int(number * common) for number in fractions], common


def resource_costs(weight: Any, resources: Any) -> list[Any]:
    """The costs of a reinforcement."""
    if isinstance(resources, str | Set) or not isinstance(resources, Iterable):
        raise ValueError(f"resources must list attributes or matrices, not be {resources!r}")
    return [weight, *resources]


class AffineInput:
    """`columns` has the base cost and then each parameter's, as whole counts per edge and a unit.

    Floats are taken as exact numbers too, and `rounded` records that there were some.
    """

    def __init__(self, G: Any, costs: Any, name: str = "costs") -> None:
        if (
            isinstance(costs, str | Set)
            or not isinstance(costs, Iterable)
            or len(costs := list(costs)) < 2
        ):
            raise ValueError(f"{name} must list a base cost and a cost for at least one parameter")
        tables, columns = _read_columns(G, list(costs))
        self.instance = admit(Graph._from_tables(tables), None)
        self.dimension = len(columns) - 1
        self.rounded = any(column.dtype.kind == "f" for column in columns)
        self.columns = [_multiples(column) for column in columns]

    def number(self, name: str, value: Any) -> Fraction:
        exact = options.number(name, value)
        self.rounded |= isinstance(value, float | np.floating) and exact.denominator > 1
        return exact

    def vector(self, name: str, values: Any) -> tuple[Fraction, ...]:
        values = np.asarray(values).ravel().tolist() if isinstance(values, np.ndarray) else values
        single = self.dimension == 1 and not isinstance(values, Iterable)
        if not single and (isinstance(values, str) or not isinstance(values, Iterable)):
            raise ValueError(f"{name} must have {self.dimension} entries, not be {values!r}")
        entries = options.one_or_each(name, values, self.dimension, "parameter(s)")
        return tuple(self.number(name, entry) for entry in entries)

    def report(self, value: Any) -> Number:
        return float(value) if self.rounded else Fraction(value)

    def stop(self, stop: Any) -> Fraction | None:
        if stop is None:
            return None
        options.at_least("stop", stop, 0)
        return self.number("stop", stop)

    def region(self, bounds: Any, A_ub: Any, b_ub: Any) -> list[Piece]:
        """The walls that the caller has set, each tagged with its name."""
        return _bounds(self, bounds) + _inequalities(self, A_ub, b_ub)

    def budget_region(self, budget: Any) -> list[Piece]:
        """The walls within which the whole budget is spent, and no amount is negative."""
        options.at_least("budget", budget, 0)
        budget, count = self.number("budget", budget), self.dimension
        walls = [Piece(sign * budget, (-sign,) * count, True, "the budget") for sign in (1, -1)]
        return walls + _bounds(self, [(0, None)] * count)


def _bounds(costs: AffineInput, bounds: Any) -> list[Piece]:
    walls, count = [], costs.dimension
    pairs = (
        [(None, None)] * count
        if bounds is None
        else options.one_or_each("bounds", bounds, count, "parameter(s)")
    )
    for axis, pair in enumerate(pairs):
        ends = (
            tuple(pair) if isinstance(pair, Iterable) else () if pair is not None else (None, None)
        )
        if len(ends) != 2:
            raise ValueError(f"bounds must hold a pair (low, high) per parameter, not {pair!r}")
        for end, sign, name in zip(ends, (1, -1), ("lower", "upper")):
            if end is not None and end != -sign * math.inf:
                slope = tuple(sign * (i == axis) for i in range(count))
                constant = -sign * costs.number("a bound", end)
                walls.append(Piece(constant, slope, True, f"the {name} bound of parameter {axis}"))
    return walls


def _inequalities(costs: AffineInput, A_ub: Any, b_ub: Any) -> list[Piece]:
    if A_ub is None and b_ub is None:
        return []
    if not isinstance(A_ub, Iterable) or b_ub is None:
        raise ValueError("A_ub and b_ub go together: a row of the one for each entry of the other")
    rows = [costs.vector("a row of A_ub", row) for row in A_ub]
    sides = options.one_or_each("b_ub", b_ub, len(rows), "row(s) of A_ub")
    return [
        Piece(costs.number("b_ub", side), tuple(-a for a in row), True, f"row {index} of A_ub")
        for index, (row, side) in enumerate(zip(rows, sides))
    ]


def _read_columns(G: Any, costs: list[Any]) -> tuple[Tables, list[Array]]:
    """A column per cost. An edge that lacks an attribute has 0, except that "weight" is 1.

    Matrices add the edges that they have and `G` lacks; an entry belongs to the first of several
    parallel edges.
    """
    tables = as_tables(G)
    matrices = {i: as_tables(cost) for i, cost in enumerate(costs) if hasattr(cost, "shape")}
    columns = {
        i: edge_values(tables, name, int(name in ("weight", None)))
        for i, name in enumerate(costs)
        if i not in matrices
    }
    if not matrices or tables.directed:
        return tables, [columns.get(i, np.zeros(0)) for i in range(len(costs))]
    size = len(tables.nodes)
    for i, matrix in matrices.items():
        if matrix.directed or len(matrix.nodes) != size:
            raise InvalidGraphError(f"cost matrix {i} must be symmetric and {size} by {size}")

    def keys(listed: Tables) -> Array:
        return pair_keys(listed.tails, listed.heads, size)

    added = np.setdiff1d(
        np.concatenate([keys(matrix) for matrix in matrices.values()]), keys(tables)
    )
    pairs, first = np.unique(np.append(keys(tables), added), return_index=True)
    columns = {
        i: np.append(column, np.zeros(len(added), column.dtype)) for i, column in columns.items()
    }
    for i, matrix in matrices.items():
        columns[i] = np.zeros(len(tables.tails) + len(added), matrix.edge_data["weight"].dtype)
        columns[i][first[np.searchsorted(pairs, keys(matrix))]] = matrix.edge_data["weight"]
    ends = zip((tables.tails, tables.heads), np.divmod(added, max(1, size)))
    tails, heads = (np.append(old, new).astype(np.int32) for old, new in ends)
    return Tables(tables.nodes, tails, heads, False, {}, {}), [columns[i] for i in sorted(columns)]


def _multiples(column: Array) -> tuple[Array, Fraction]:
    """Floats are read as options are, so that 1/3 here and in a bound are the same number."""
    if (decimals := decimal_multiples(column)) is not None:
        return decimals
    distinct, place = np.unique(column, return_inverse=True)
    if column.dtype.kind != "f" or len(distinct) > MOST_SPELLED:
        return as_multiples(column)
    counts, unit = as_multiples(
        np.array([options.number("", x) for x in distinct.tolist()], object)
    )
    return counts[place], unit
