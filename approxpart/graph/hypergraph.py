"""The library's own immutable hypergraph."""

from collections.abc import Hashable, Sequence
from typing import Any, Self

import numpy as np

from approxpart import display
from approxpart.graph.gate import edge_values, own_weights
from approxpart.graph.inputs.columns import note_unused_numbers
from approxpart.graph.inputs.convert import as_tables, is_hypergraph
from approxpart.graph.inputs.nets import from_matrix, from_nets, with_net_weights
from approxpart.graph.nets import NetNames, Nets
from approxpart.graph.tables import Converted
from approxpart.primitives.arrays import Array, frozen


class Hypergraph(Converted):
    """An immutable hypergraph: nodes, and *nets* that each hold any number of them, their *pins*.

    `bisection`, `partition`, `certify`, `multiway_cut` and `verify` take one in place of a graph.
    A pin listed twice counts once, a net of under two pins is never cut, and equal nets add up.

    Parameters
    ----------
    nets : sequence or mapping
        The nodes of each net. A mapping gives the nets names, and otherwise a net's name is its
        position. An XGI or HyperNetX hypergraph goes in as it is, with its attributes. Its
        nodes keep their order if all are integers, and are otherwise sorted.
    weights : sequence, mapping or str, optional
        A number for each net, or the attribute that holds it; by default "weight", or else 1.
    nodes : iterable or int, optional
        All nodes in order, or their number. By default they are those that occur, in order of
        appearance, and the nodes of a set appear in sorted order.
    node_weights : mapping, array or str, optional
        A weight for each node or a row of several, or the attribute that holds it.

    Examples
    --------
    >>> import approxpart as ap
    >>> H = ap.Hypergraph({"x": [1, 2, 3], "y": [3, 4], "z": [4, 5, 6]})
    >>> H
    <Hypergraph: 6 nodes, 3 nets, 8 pins>
    >>> ap.bisection(H).cut_edges
    ('y',)
    """

    __slots__ = ()

    def __init__(
        self, nets: Any, *, weights: Any = None, nodes: Any = None, node_weights: Any = None
    ) -> None:
        if not is_hypergraph(nets):
            tables = from_nets(nets, nodes)
        else:
            if nodes is not None:
                raise ValueError("nodes cannot be used with a hypergraph, which has its own")
            tables = as_tables(nets, nets=True)
            if (
                weights is None
                and "weight" not in tables.edge_data
                and not isinstance(nets, Converted)
            ):
                note_unused_numbers(tables.edge_data, "choose one with weights=")
        if isinstance(weights, str):
            weights = edge_values(tables, weights)
        tables = tables if weights is None else with_net_weights(tables, weights)
        self._keep(tables._replace(node_weights=own_weights(tables, node_weights)))

    @classmethod
    def from_matrix(cls, A: Any, model: str = "column-net") -> Self:
        """Make the hypergraph of a sparse matrix's pattern (Catalyurek and Aykanat, 1999 and 2001).

        The "km1" value of a partition is then the number of words that a parallel product of the
        matrix and a vector must send. All weights are 1. To balance the nonzeros of whole rows or
        columns, pass their counts as `node_weight`.

        Parameters
        ----------
        A : sparse matrix or array
            Of any shape. A zero that is stored does not count.
        model : {"column-net", "row-net", "fine-grain"}
            In the first, row i is node i and column j is net j. The second is its transpose. In
            the third, each nonzero is a node `(i, j)` in the nets `("row", i)` and `("column", j)`.

        Returns
        -------
        Hypergraph

        Raises
        ------
        InvalidGraphError
            If `A` is no matrix of numbers.

        Examples
        --------
        >>> import numpy as np, approxpart as ap
        >>> ap.Hypergraph.from_matrix(np.array([[1, 1, 0], [0, 1, 1]])).nets
        {0: (0,), 1: (0, 1), 2: (1,)}
        """
        return cls._from_tables(from_matrix(A, model))

    def __reduce__(self) -> tuple[Any, ...]:
        return Hypergraph._from_tables, (self._tables,)

    def _counts(self) -> dict[str, int]:
        return {"nodes": len(self), "nets": self.number_of_nets(), "pins": self.number_of_pins()}

    def __repr__(self) -> str:
        return f"<Hypergraph: {', '.join(f'{n} {name}' for name, n in self._counts().items())}>"

    def _repr_html_(self) -> str:
        details = {"as read": self.reading} if self.reading else {}
        return display.table("Hypergraph", self._counts(), details)

    @property
    def reading(self) -> str:
        """What a reader had to choose, such as the format. It may be empty."""
        return "; ".join(self._tables.reading)

    @property
    def _nets(self) -> tuple[Nets, NetNames]:
        assert self._tables.nets is not None and self._tables.net_names is not None
        return self._tables.nets, self._tables.net_names

    @property
    def nodes(self) -> Sequence[Hashable]:
        """The nodes, in node order."""
        return self._tables.nodes

    @property
    def nets(self) -> dict[Hashable, tuple[Hashable, ...]]:
        """A new dict from each net's name to its nodes, which are in node order."""
        (first, pins), (names, _) = self._nets
        members, ends = [self.nodes[pin] for pin in pins.tolist()], first.tolist()
        return {name: tuple(members[a:b]) for name, a, b in zip(names, ends, ends[1:])}

    @property
    def weights(self) -> Array:
        """The weight of each net."""
        return edge_values(self._tables, "weight")

    @property
    def node_weights(self) -> Array:
        """The weight of each node, or a row of several."""
        stored = self._tables.node_weights
        return np.ones(len(self), np.int64) if stored is None else frozen(stored)

    def number_of_nodes(self) -> int:
        return len(self)

    def number_of_nets(self) -> int:
        return self._tables.edge_count

    def number_of_pins(self) -> int:
        return len(self._nets[0].pins)
