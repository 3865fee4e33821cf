"""Edge costs that are affine in the parameters, held as integers over a common denominator."""

import math
from collections.abc import Iterable, Sequence, Set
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
from approxpart.min_cuts.deterministic import nagamochi_ibaraki
from approxpart.min_cuts.minor import combine, narrowed, new_minor
from approxpart.parametric.results import ParametricCut
from approxpart.primitives.arrays import Array
from approxpart.rules.sizes import require_enough_nodes
from approxpart.run import Run
from approxpart.solve.assembly import cut_fields
from lp import Piece

MOST_SPELLED = 2000  # distinct floats in a column; more are taken as binary, which is faster


def whole_multiple(numbers: Iterable[Any]) -> tuple[list[int], int]:
    """Fractions as integers over their common denominator."""
    fractions = list(numbers)
    common = math.lcm(*(number.denominator for number in fractions))
    return [int(number * common) for number in fractions], common


class AffineCosts:
    """The caller's edge e costs `(counts[0, e] + sum(mu[i] * counts[i + 1, e])) * unit`.

    Floats are taken as exact numbers too, and `rounded` records that there were some.
    """

    def __init__(self, G: Any, costs: Any, run: Run, name: str = "costs") -> None:
        if (
            isinstance(costs, str | Set)
            or not isinstance(costs, Iterable)
            or len(costs := list(costs)) < 2
        ):
            raise ValueError(f"{name} must list a base cost and a cost for at least one parameter")
        tables, columns = _read_columns(G, list(costs))
        self.instance, self.run = admit(Graph._from_tables(tables), None), run
        require_enough_nodes(self.instance, 2)
        self.dimension = len(columns) - 1
        self.rounded = any(column.dtype.kind == "f" for column in columns)
        multiples = [_multiples(column) for column in columns]
        factors, common = whole_multiple(unit for _, unit in multiples)
        rows = [combine(counts[None], [factor]) for (counts, _), factor in zip(multiples, factors)]
        self.counts, self.unit = narrowed(np.array(rows)), Fraction(1, common)
        self.graph = new_minor(self.instance.size, tables.tails, tables.heads, self.counts)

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

    def edge_piece(self, edge: int) -> Piece:
        """The wall that keeps one edge's cost from being negative."""
        constant, *slope = (count * self.unit for count in self.counts[:, edge].tolist())
        return Piece(
            constant, tuple(slope), True, f"the cost of {self.instance.tables.name_edge(edge)}"
        )

    def cut_piece(self, side: Array) -> Piece:
        constant, *slope = (count * self.unit for count in self.graph.across(side))
        return Piece(constant, tuple(slope), False, side)

    def oracle(self, point: Sequence[Fraction]) -> Piece:
        """An edge that is negative at `point` if there is one, and otherwise a minimum cut."""
        factors = whole_multiple([1, *point])[0]
        costs = combine(self.counts, factors)
        if costs.min(initial=0) < 0:
            return self.edge_piece(int(costs.argmin()))
        return self.cut_piece(
            nagamochi_ibaraki(self.graph.priced(factors), self.run.inside_task()).side
        )

    def cut(self, side: Array, point: Sequence[Fraction], method: str) -> ParametricCut:
        piece = self.cut_piece(side)
        value = self.report(max(0, piece.at(point)))
        return ParametricCut(
            **cut_fields(self.instance, (side != side[0]).astype(np.int8), linked=False),
            value=value,
            lower_bound=value,
            coefficients=tuple(map(self.report, (piece.constant, *piece.slope))),
            method=method,
            status="optimal",
            seconds=self.run.seconds,
        )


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

    def keys(own: Tables) -> Array:
        return pair_keys(own.tails, own.heads, size)

    added = np.setdiff1d(np.concatenate([keys(own) for own in matrices.values()]), keys(tables))
    pairs, first = np.unique(np.append(keys(tables), added), return_index=True)
    columns = {i: np.append(own, np.zeros(len(added), own.dtype)) for i, own in columns.items()}
    for i, matrix in matrices.items():
        columns[i] = np.zeros(len(tables.tails) + len(added), matrix.edge_data["weight"].dtype)
        columns[i][first[np.searchsorted(pairs, keys(matrix))]] = matrix.edge_data["weight"]
    ends = zip((tables.tails, tables.heads), np.divmod(added, max(1, size)))
    tails, heads = (np.append(own, new).astype(np.int32) for own, new in ends)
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
