"""Attributes as columns, and which of them holds the weights."""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.gate import node_values
from approxpart.graph.inputs.columns import LOOKS_NUMERIC, likely_weights, note_unused_numbers
from approxpart.graph.inputs.headers import brief, listed, undecided
from approxpart.graph.numbers import exact_array
from approxpart.graph.several import side_by_side
from approxpart.graph.tables import Tables
from approxpart.io.edges.options import NodeWeight
from approxpart.io.text.words import Ambiguous, number
from approxpart.primitives.arrays import Array

OWN_WEIGHT = "node_weight"  # the attribute that stores a graph's own node weights

_SPARSEST = 100  # cells of the columns per value in the file


def columns_of(records: Sequence[Mapping[str, Any]]) -> dict[str, Array]:
    """A column per attribute, with None where a record lacks it."""
    names = dict.fromkeys(chain.from_iterable(records))
    if len(names) * len(records) > 10**6 + _SPARSEST * (sum(map(len, records)) + len(records)):
        raise InvalidGraphError(f"the file has {len(names)} attributes, nearly all of them rare")
    return {
        name: np.fromiter((record.get(name) for record in records), object, len(records))
        for name in names
    }


def choose_weight(
    columns: Mapping[str, Array], asked: Any, ignored: Collection[str], amounts: bool
) -> str | None:
    """The edge attribute to weigh by. Unasked, it is none of the `ignored`, and only with `amounts`
    one such as "km"."""
    if asked is None:
        return None
    if asked not in (..., "weight"):
        return _find("edge", asked, columns)
    columns = {name: column for name, column in columns.items() if name not in ignored}
    candidates = likely_weights(columns, amounts)
    if len(candidates) > 1:
        raise InvalidGraphError(undecided(candidates))
    if not candidates:
        note_unused_numbers(columns)
    return candidates[0] if candidates else None


def as_weights(column: Array, owner: Callable[[int], str], *, complete: bool = False) -> Array:
    """An exact array. Text may spell a number; a missing value is 1, unless `complete`."""
    if column.dtype != object:
        return exact_array(column, owner)
    values = column.tolist()
    for item, value in enumerate(() if set(map(type, values)) <= {int, float} else values):
        if value is None and complete:
            raise InvalidGraphError(f"{owner(item)} is empty: fill it in, or pass weight=None")
        if value is None:
            values[item] = 1
        elif isinstance(value, str | list | dict):
            spelled = isinstance(value, str) and not isinstance(value, Ambiguous)
            values[item] = number(str(value).strip()) if spelled else None
            if values[item] is None:
                rule = "it must be a number, or else pass weight=None"
                if isinstance(value, str) and LOOKS_NUMERIC.fullmatch(value):
                    rule = "that is ambiguous, so write it without units or marks between thousands"
                raise InvalidGraphError(f"{owner(item)} is {brief(value)}: {rule}")
    return exact_array(values, owner)


def with_node_weights(tables: Tables, asked: NodeWeight) -> Tables:
    """`tables` with the attribute `asked`, or else the stored weights, as its own node weights."""
    if isinstance(asked, list | tuple):
        each: list[Any] = [with_node_weights(tables, name).node_weights for name in asked]
        return tables._replace(node_weights=side_by_side(each))
    if asked is not None and not isinstance(asked, str):
        if asked == 0 and OWN_WEIGHT in tables.node_data:
            return with_node_weights(tables, None)
        known = listed(list(tables.node_data))
        raise InvalidGraphError(
            f"node_weight is {asked}, but this format has no numbered node weights; "
            f"the node attributes are: {known}"
        )
    columns = dict(tables.node_data)
    if asked is None or (asked == "weight" and asked not in columns and OWN_WEIGHT in columns):
        name, column = "weight", columns.pop(OWN_WEIGHT, None)
    else:
        name = _find("node", asked, columns)
        column = columns[name]
    if column is None:
        return tables
    weights = as_weights(column, lambda node: f"the {name} of node {tables.nodes[node]!r}")
    return tables._replace(node_data=columns, node_weights=node_values(tables, weights))


def _find(kind: str, asked: str, columns: Mapping[str, Array]) -> str:
    if asked in columns:
        return asked
    matches = [name for name in columns if name.lower() == asked.lower()]
    if len(matches) != 1:
        known = listed(sorted(columns))
        raise InvalidGraphError(f"no {kind} has the attribute {asked!r}; those that exist: {known}")
    return matches[0]
