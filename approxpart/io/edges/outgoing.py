"""A graph on its way into a file, and the checks that writers share."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.adjacency import pair_keys
from approxpart.graph.gate import edge_values, own_weights
from approxpart.graph.inputs.convert import as_tables
from approxpart.graph.inputs.headers import brief
from approxpart.io.edges.attributes import OWN_WEIGHT
from approxpart.io.text.words import all_integers
from approxpart.primitives.arrays import Array

Columns = dict[str, list[Any]]
Fits = Callable[[str, Any], bool]

_LOSSLESS = "JSON can hold it"


class Outgoing:
    """What is to be written. Undirected edges all lead upward, so that none looks like the second
    direction of another. `notes` collects what the caller must be told once the file is written.
    """

    noun = "edge"

    def __init__(self, G: Any, weight: Any, node_weight: Any, format: str) -> None:
        self.format = format
        self.tables = tables = as_tables(G, nets=self.noun == "net")
        self.size, self.directed = len(tables.nodes), tables.directed
        self.tails, self.heads = tables.tails, tables.heads
        if not self.directed:
            self.tails = np.minimum(tables.tails, tables.heads)
            self.heads = np.maximum(tables.tails, tables.heads)
        self.weights = self._decimals(edge_values(tables, weight), tables.name_edge)
        self.weighted = any(value != 1 for value in self.weights)
        node_weights = own_weights(tables, node_weight)
        columns = (
            ()
            if node_weights is None
            else node_weights.T
            if node_weights.ndim == 2
            else [node_weights]
        )
        self.weight_columns = [self._decimals(column, self.name_node) for column in columns]
        self.notes: list[str] = []
        self._unwritten = {
            self.noun: dict.fromkeys(
                name for name in tables.edge_data if name not in ("weight", weight)
            ),
            "node": dict.fromkeys(tables.node_data),
        }
        if weight not in ("weight", None) and "weight" in tables.edge_data:
            displaced = tables.edge_data["weight"].tolist()
            if displaced != self.weights and any(value not in (1, None) for value in displaced):
                self.notes.append(
                    f"the {self.noun} attribute 'weight' is left out, as {brief(weight)} takes its "
                    "place: copy it to another name to keep it"
                )
        for name in node_weight if isinstance(node_weight, list | tuple) else [node_weight]:
            if isinstance(name, str):
                self._unwritten["node"].pop(name, None)

    @property
    def node_weights(self) -> list[int | float] | None:
        """For a format that has one weight per node."""
        if len(self.weight_columns) > 1:
            raise self.refusal(
                "several weights per node", "use METIS, or choose one with node_weight"
            )
        return self.weight_columns[0] if self.weight_columns else None

    def refusal(self, what: str, advice: str = _LOSSLESS) -> InvalidGraphError:
        return InvalidGraphError(f"the format {self.format!r} cannot hold {what}: {advice}")

    def name_node(self, node: int) -> str:
        return f"node {brief(self.tables.nodes[node])}"

    def ends(self, first: int = 0) -> tuple[list[int], list[int]]:
        """The edges' tails and heads, with nodes numbered from `first`."""
        return (self.tails + first).tolist(), (self.heads + first).tolist()

    def parallel_edge(self) -> int | None:
        """An edge that repeats an earlier one."""
        keys = pair_keys(self.tails, self.heads, self.size) * 2 + (self.tails > self.heads)
        repeats = np.ones(len(keys), bool)
        repeats[np.unique(keys, return_index=True)[1]] = False
        return int(repeats.argmax()) if repeats.any() else None

    def require_simple(self) -> None:
        if (edge := self.parallel_edge()) is not None:
            raise self.refusal(f"parallel edges, such as {self.tables.name_edge(edge)}")

    def require_no_node_weights(self) -> None:
        if self.node_weights is not None and any(value != 1 for value in self.node_weights):
            raise self.refusal("node weights", "use METIS, DIMACS, GML, GraphML or JSON")

    def number_nodes(self, first: int = 0) -> None:
        """For a format that knows nodes by position only."""
        if any(native(node) != at for at, node in enumerate(self.tables.nodes, first)):
            self.notes.append("nodes are numbered in node order, and their names are left out")

    def names(self, fits: Callable[[str], Any]) -> list[str]:
        """The nodes as text, for a format that has only text."""
        nodes = list(map(native, self.tables.nodes))
        if all(type(node) is int for node in nodes):
            return list(map(str, nodes))
        for at, node in enumerate(nodes):
            if not isinstance(node, str):
                raise self.refusal(
                    f"{self.name_node(at)}, as its names are all text or all integers"
                )
            if not fits(node):
                raise self.refusal(f"the name of {self.name_node(at)}")
        if all_integers(nodes):
            self.notes.append("the nodes' names are digits, and will be read back as integers")
        return nodes

    def edge_columns(self, fits: Fits) -> Columns:
        """The weights, and the attributes whose every value `fits`."""
        columns = self._fitting(self.noun, self.tables.edge_data, "weight", fits)
        # Even unit weights are written beside other attributes, so that none is taken for them.
        return {"weight": self.weights, **columns} if self.weighted or columns else {}

    def node_columns(self, fits: Fits) -> Columns:
        columns = self._fitting("node", self.tables.node_data, OWN_WEIGHT, fits)
        return columns if self.node_weights is None else {OWN_WEIGHT: self.node_weights, **columns}

    def node_attributes(self, fits: Fits) -> Columns:
        """For a format that keeps them apart from the nodes' own weights."""
        return self._fitting("node", self.tables.node_data, None, fits)

    def omissions(self) -> list[str]:
        return self.notes + [
            f"these {kind} attributes are left out: {', '.join(map(brief, names))}"
            for kind, names in self._unwritten.items()
            if names
        ]

    def _fitting(
        self, kind: str, data: Mapping[Any, Array], taken: str | None, fits: Fits
    ) -> Columns:
        columns = {}
        for name, column in data.items():
            if isinstance(name, str) and name != taken:
                values = list(map(native, column.tolist()))
                if all(value is None or fits(name, value) for value in values):
                    self._unwritten[kind].pop(name, None)
                    if any(value is not None for value in values):
                        columns[name] = values
        return columns

    def _decimals(self, values: Array, owner: Callable[[int], str]) -> list[int | float]:
        numbers = values.tolist()
        for item, value in enumerate(numbers if values.dtype == object else ()):
            if isinstance(value, Fraction):
                if abs(value) >= 2**53 or float(value) != value:
                    what = f"the fraction {value}, the weight of {owner(item)}"
                    raise self.refusal(what, "convert the weights to floats or integers")
                numbers[item] = float(value)
        return numbers


def native(value: Any) -> Any:
    """A NumPy scalar as Python's own."""
    return value.item() if isinstance(value, np.generic) else value


def is_number(value: Any) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))


def record(columns: Columns, item: int) -> dict[str, Any]:
    """The attributes that one node or edge has."""
    return {name: column[item] for name, column in columns.items() if column[item] is not None}
