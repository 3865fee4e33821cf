"""What the values in a table's columns say. Files and DataFrames both go by these rules."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from approxpart.graph.inputs import headers
from approxpart.graph.inputs.doubts import warn
from approxpart.primitives.arrays import Array

ARROWS = {"<-": True, "->": True, "-->": True, "=>": True, "\u2192": True}
ARROWS |= dict.fromkeys(("-", "--", "<->", "\u2013", "\u2014", "\u2194"), False)
LOOKS_NUMERIC = re.compile(r"[-+$€£( ]*+[.,]?\d[\d.,' \u202f]*+(?:[eE][+-]?\d+)?[%$€£)]?")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\\.?"
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?"
DATE = re.compile(
    rf"(?:\d{{4}}-\d\d|\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}|\d\d?[- ]{_MONTH}[- ]\d{{2,4}}"
    rf"|{_MONTH} \d\d?,? \d{{4}})(?:[t ]{_CLOCK})?|{_CLOCK}",
    re.I,
)
JUDGED = 100  # rows from which a column's kind is judged
_DIRECTIONS = {"directed": True, "undirected": False} | ARROWS
_UNIX_TIMES = (6 * 10**8, 3 * 10**9)  # from 1989


def could_weigh(name: str, column: Array) -> bool:
    """Whether a column mostly holds numbers, and is no identifier, label or time."""
    return not headers.is_label(name) and holds_numbers(column)


def holds_numbers(column: Array) -> bool:
    if column.dtype != object:
        return column.dtype.kind in "iuf" and bool((column == column).any())
    numeric = [
        bool(LOOKS_NUMERIC.fullmatch(value)) and not DATE.fullmatch(value)
        if isinstance(value, str)
        else isinstance(value, int | float | Real | Decimal) and not isinstance(value, bool)
        for value in column.tolist()
        if value is not None and not (isinstance(value, float) and value != value)
    ]
    return 2 * sum(numeric) >= max(len(numeric), 1)


def likely_weights(columns: Mapping[Any, Array], amounts: bool = True) -> list[Any]:
    """The columns that could be the weight. Only with `amounts` are those such as "km" among
    them."""
    if "weight" in columns:
        return ["weight"]
    keys = {str(key): key for key in columns}
    numeric = [name for name, key in keys.items() if amounts and could_weigh(name, columns[key])]
    return [keys[name] for name in headers.weight_candidates(keys, numeric)]


def with_weight_respelled(columns: Mapping[Any, Array]) -> Mapping[Any, Array]:
    """Attributes in which a lone `Weight` or `weight_kg` also serves as "weight"."""
    named = [key for key in columns if isinstance(key, str) and headers.says_weight(key)]
    if len(named) != 1 or named == ["weight"] or not holds_numbers(columns[named[0]]):
        return columns
    return {**columns, "weight": columns[named[0]]}


def note_unused_numbers(columns: Mapping[Any, Array], advice: str = headers.CHOOSE) -> None:
    """Warn that no column is the weight, if one could be."""
    if numeric := [key for key in columns if could_weigh(str(key), columns[key])]:
        names = headers.listed(numeric)
        warn(f"every edge weighs 1, though edges have numbers under {names}: {advice}")


def holds_dates(column: Array) -> bool:
    """Whether an unnamed third column holds dates, and so is not the weight."""
    first = [value for value in column[:JUDGED].tolist() if value is not None]
    if len(first) > 2 and all(
        type(value) is int and _UNIX_TIMES[0] < value < _UNIX_TIMES[1] for value in first
    ):
        warn(
            "the third column is read as the weight, but could hold Unix times: pass weight=None "
            "if it does, or else name the columns, or for a file pass weight='weight'"
        )
    return bool(first) and all(DATE.fullmatch(str(value)) for value in first)


def take_directions(columns: Mapping[Any, Array]) -> tuple[Array | None, Mapping[Any, Array]]:
    """Which edges are arcs, by a column such as Gephi's `Type`, and the other columns."""
    for key, column in columns.items():
        name = headers.letters(str(key))
        if name in ("type", "direction") and column.dtype == object and len(column):
            words = [str(value).strip().lower() for value in column.tolist()]
            # A type of "-" is more likely a sign than an edge without an arrow.
            if {*words} <= _DIRECTIONS.keys() and ("-" not in words or name == "direction"):
                rest = {other: values for other, values in columns.items() if other != key}
                return np.array([_DIRECTIONS[word] for word in words]), rest
    return None, columns


def note_unequal_directions(columns: Mapping[Any, Array], first: Array, second: Array) -> None:
    """Warn of the numbers that are lost as the edges `second` merge into their opposites."""
    for key, column in columns.items():
        ones, others = column[first], column[second]
        if could_weigh(str(key), column) and ((ones != others) & (ones == ones)).any():
            warn(f"the two directions of some edges differ in {key!r}: the first listed is kept")


def looks_like_matrix(values: Sequence[Sequence[Any]]) -> bool:
    """Whether a square of numbers, or the top left of one, is an adjacency matrix and not a few
    edges with attributes."""
    distinct = {value for row in values for value in row}
    if len(values) < 3 or None in distinct:
        return False
    if len(values) > 5 or distinct <= {0, 1}:
        return True
    diagonal = {row[at] for at, row in enumerate(values)}
    is_symmetric = list(map(tuple, values)) == list(zip(*values))
    return diagonal == {0} or (is_symmetric and len(diagonal) == 1)
