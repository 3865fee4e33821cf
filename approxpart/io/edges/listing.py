"""From the edges that a file lists to a graph: loops, weights and directions."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.columns import note_unequal_directions
from approxpart.graph.inputs.doubts import warn
from approxpart.graph.inputs.headers import brief
from approxpart.graph.inputs.opposites import both_ways, match_opposites
from approxpart.graph.tables import Tables
from approxpart.io.edges.attributes import as_weights, choose_weight, with_node_weights
from approxpart.io.edges.options import Options
from approxpart.primitives.arrays import Array

KEEP_BOTH = ", or pass directed=True and call to_undirected() to add them"


class Listing(NamedTuple):
    """Edges as a file has them. `arcs` is what it says of direction: of all, of each or nothing."""

    nodes: Sequence[Hashable]
    tails: Array
    heads: Array
    lines: Array
    arcs: bool | Array | None
    edge_data: Mapping[str, Array]
    node_data: Mapping[str, Array]
    multigraph: bool = False  # whatever is listed as an undirected edge is one of its own
    unit: str = "line"  # what `lines` counts
    complete: bool = False  # a missing weight is a gap in a table, and does not stand for 1
    drawing: Collection[str] = ()  # attributes that only say how to draw an edge

    def take(self, chosen: Array) -> "Listing":
        return self._replace(
            tails=self.tails[chosen],
            heads=self.heads[chosen],
            lines=self.lines[chosen],
            arcs=self.arcs[chosen] if isinstance(self.arcs, np.ndarray) else self.arcs,
            edge_data={name: column[chosen] for name, column in self.edge_data.items()},
        )

    def place(self, edge: int) -> str:
        return f"{self.unit} {self.lines[edge]}"

    def name_edge(self, edge: int) -> str:
        tail, head = self.nodes[self.tails[edge]], self.nodes[self.heads[edge]]
        return f"edge ({brief(tail)}, {brief(head)})"


def assemble(listing: Listing, options: Options, *, amounts: bool = True) -> Tables:
    """The graph of a listing. `amounts` lets an attribute such as "km" be the weight."""
    options.require_count(len(listing.nodes))
    if (listing.tails == listing.heads).any():
        listing = listing.take(listing.tails != listing.heads)
    says_directed = listing.arcs is not None and bool(np.any(listing.arcs))
    directed = says_directed if options.directed is None else bool(options.directed)

    listing, name = _weighed(listing, options, amounts)
    count, reading = len(listing.tails), []
    if name != "weight" and (name or listing.edge_data) and options.weight is ...:
        reading.append("every edge weighs 1" if name is None else f"the weight is {brief(name)}")
    listing = _as_arcs(listing) if directed else _as_edges(listing, options)
    if listing.arcs is None and options.directed is None:
        reading.append("no direction is stated, so it is undirected")
    if not directed and (merged := count - len(listing.tails)):
        reading.append(f"{merged} edge(s) listed in both directions count once")
    ends = listing.tails, listing.heads
    tables = Tables(listing.nodes, *ends, directed, listing.edge_data, listing.node_data).noting(
        *reading
    )
    return with_node_weights(tables, options.node_weight)


def positions(
    index: Mapping[Any, int], ends: Sequence[Any], lines: Sequence[int], unit: str = "line"
) -> Array:
    """Where `index` has each of the edges' `ends`."""
    found = np.fromiter(map(index.get, ends, repeat(-1)), np.int32, len(ends))
    for edge in np.flatnonzero(found < 0)[:1]:
        cause = f"an edge ends at {brief(ends[edge])}, which is not among the nodes"
        raise InvalidGraphError(f"{unit} {lines[edge]}: {cause}")
    return found


def _weighed(listing: Listing, options: Options, amounts: bool) -> tuple[Listing, str | None]:
    if not len(listing.tails):
        return listing._replace(edge_data={}), None
    name = choose_weight(listing.edge_data, options.weight, listing.drawing, amounts)
    columns = {key: column for key, column in listing.edge_data.items() if key != "weight"}

    def owner(edge: int) -> str:
        return f"{listing.place(edge)}: the {name} of {listing.name_edge(edge)}"

    if name not in (None, "weight") and "weight" in listing.edge_data:
        displaced = "file_weight"
        while displaced in columns:
            displaced = f"file_{displaced}"
        columns[displaced] = listing.edge_data["weight"]
    if name is not None:
        weights = as_weights(listing.edge_data[name], owner, complete=listing.complete)
        columns["weight"] = weights
    return listing._replace(edge_data=columns), name


def _as_arcs(listing: Listing) -> Listing:
    """What the file calls undirected becomes two opposite arcs."""
    if listing.arcs is None or np.all(listing.arcs):
        return listing
    count = len(listing.tails)
    edges = np.flatnonzero(~np.broadcast_to(listing.arcs, count))
    if not listing.multigraph:
        edges = np.delete(edges, _opposites(listing.take(edges))[1])
    arcs = np.flatnonzero(np.broadcast_to(listing.arcs, count))
    rows, tails, heads = both_ways(listing.tails, listing.heads, arcs, edges)
    return listing.take(rows)._replace(tails=tails, heads=heads)


def _as_edges(listing: Listing, options: Options) -> Listing:
    """An edge that is listed in both directions counts once."""
    if listing.multigraph and (listing.arcs is None or not np.any(listing.arcs)):
        return listing
    if listing.multigraph and isinstance(listing.arcs, np.ndarray):
        arcs = np.flatnonzero(listing.arcs)
        first, second = (arcs[places] for places in _opposites(listing.take(arcs)))
    else:
        first, second = _opposites(listing)
    if not len(second):
        return listing
    note_unequal_directions(listing.edge_data, first, second)
    count = len(listing.tails) - len(second)
    if listing.arcs is None and options.directed is None and len(second) < count:
        warn(
            f"the file does not say whether it is directed, and lists {len(second)} of its {count} "
            "edges in both directions; it is read as undirected: pass directed=False to confirm "
            "that, or directed=True to keep every arc"
        )
    kept = np.ones(len(listing.tails), bool)
    kept[second] = False
    return listing.take(kept)


def _opposites(listing: Listing) -> tuple[Array, Array]:
    weights = listing.edge_data.get("weight")
    first, second = match_opposites(listing.tails, listing.heads, weights)
    if weights is not None:
        for pair in np.flatnonzero(weights[first] != weights[second])[:1]:
            one, other = (f"{weights[e]} ({listing.place(e)})" for e in (first[pair], second[pair]))
            advice = "pass weight=None to ignore them"
            if listing.arcs is None or np.all(listing.arcs):
                advice += KEEP_BOTH
            raise InvalidGraphError(
                f"{listing.name_edge(first[pair])} has different weights in its two directions, "
                f"{one} and {other}: {advice}"
            )
    return first, second
