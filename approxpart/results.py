"""What the functions return. Every result is frozen and can be pickled."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any

from approxpart import display
from approxpart.certificates.branching import BranchingProof, Relaxed
from approxpart.certificates.derived import DerivedProof
from approxpart.certificates.overload import OverloadedPacking
from approxpart.certificates.packing import TreePacking
from approxpart.certificates.restart import Restart
from approxpart.certificates.sparsity import SparsityProof
from approxpart.graph.numbers import Number
from approxpart.primitives.arrays import Array, frozen
from approxpart.rules import PieceRule, Rule
from lp import Progress

Edge = tuple[Hashable, Hashable]

CLOSED = 1e-9  # a gap between values that need not be whole counts as closed below this
STATUSES = (
    *("optimal", "tolerance", "time_limit", "work_limit", "memory_limit", "stalled", "done"),
    "interrupted",
)


def relative_gap(value: Number, lower_bound: Number) -> float:
    return float(1 - Fraction(lower_bound) / Fraction(value)) if value > lower_bound else 0.0


def is_closed(value: Number, lower_bound: Number) -> bool:
    if isinstance(value, Integral):
        return lower_bound >= value
    return relative_gap(value, lower_bound) <= CLOSED


def migrated(fields: dict[str, Any]) -> dict[str, Any]:
    """A stored result's fields. Where no split of an exact run fitted the memory, format versions
    1 and 2 hold the root's packing alone, which is a proof with one case."""
    packing, partly = fields.get("certificate"), fields.get("checkable_bound") is not None
    if not (partly and isinstance(packing, TreePacking) and fields.get("method") == "exact"):
        return fields
    return fields | {"certificate": BranchingProof.of_one_case(packing)}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """Prints as one line, and as a small table in a notebook."""

    def _summary(self) -> dict[str, Any]:
        raise NotImplementedError

    def _details(self) -> dict[str, Any]:
        return {}

    def __repr__(self) -> str:
        return display.line(type(self).__name__, self._summary())

    def _repr_html_(self) -> str:
        return display.table(type(self).__name__, self._summary(), self._details())


@dataclass(frozen=True)
class Guarantee:
    """What is known of an algorithm's own answer, `unrefined_value`.

    Attributes
    ----------
    statement : str
        All of it in words.
    ceiling : number or None
        What that answer cannot exceed.
    theorem : str or None
        None unless the run met that theorem's premises.
    compared_with : rule or None
        The rule whose optimum is meant.
    factor : float or None
        The answer is at most this multiple of that optimum, by a bound that this run has proven.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.separator(nx.path_graph(8), 0.5)
    >>> result.unrefined_value <= result.guarantee.ceiling
    True
    """

    statement: str
    ceiling: Number | None = None
    theorem: str | None = None
    compared_with: Rule | None = None
    factor: float | None = None


@dataclass(frozen=True)
class Links:
    """What `Cut.quotient` shows: each two parts that edges join, and those edges' total weight."""

    directed: bool
    totals: tuple[tuple[int, int, Number], ...]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Cut(Result):
    """Parts of a graph, their objective `value`, and a `lower_bound` for the same rule.

    Attributes
    ----------
    parts : tuple of frozenset
        The nodes of each part.
    labels : numpy.ndarray
        The part of each of `nodes`.
    nodes : sequence
        The nodes, in node order.
    value : number
        The objective.
    cut_edges : tuple
        The edges that are cut, a parallel one as often as it occurs. For a hypergraph, the names of
        the nets that are cut.
    lower_bound : number
        No answer to the same problem has a smaller value.
    status : str
        Why the work stopped: "optimal", "tolerance" (this kind of bound can rise no further),
        "time_limit", "work_limit", "memory_limit", "stalled" (the LP engine could do no more) or
        "done" (no bound was sought).
    links : Links or None
        What `quotient` shows.
    method : str
        What produced it.
    seconds : float
        How long that took.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> cut = ap.min_cut(nx.barbell_graph(3, 0))
    >>> cut.value, cut.cut_edges, cut.optimal
    (1, ((2, 3),), True)
    """

    parts: tuple[frozenset[Hashable], ...]
    labels: Array
    nodes: Sequence[Hashable]
    value: Number
    cut_edges: tuple[Hashable, ...]
    lower_bound: Number
    method: str
    status: str
    seconds: float
    links: Links | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "labels", frozen(self.labels))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()

    @property
    def gap(self) -> float:
        """`(value - lower_bound) / value`, and 0 when both are 0."""
        return relative_gap(self.value, self.lower_bound)

    @property
    def optimal(self) -> bool:
        """Whether the gap is closed: exactly for an int `value`, otherwise to 1e-9."""
        return is_closed(self.value, self.lower_bound)

    def to_pandas(self) -> Any:
        """Return a pandas Series from each node to its part, in node order.

        Examples
        --------
        >>> import networkx as nx, approxpart as ap
        >>> ap.min_cut(nx.path_graph("ab")).to_pandas().to_dict()
        {'a': 0, 'b': 1}
        """
        import pandas as pd

        index = pd.Index(self.nodes, name="node", tupleize_cols=False)
        return pd.Series(self.labels.copy(), index, name="part")

    def quotient(self) -> Any:
        """Return the networkx graph of the parts.

        Node i is `parts[i]`, with its number of nodes as "size" and, where the result has
        `part_weights`, that as "weight". An edge has the total "weight" of the edges between two
        parts. For a directed graph it is a `DiGraph`.

        Raises
        ------
        ValueError
            For a result without `links`: one that release 0.1.0 stored, a parametric cut, or one
            for a hypergraph, in which a net can join more than two parts.

        Examples
        --------
        >>> import networkx as nx, approxpart as ap
        >>> list(ap.bisection(nx.cycle_graph(6)).quotient().edges(data="weight"))
        [(0, 1, 2)]
        """
        import networkx as nx

        if self.links is None:
            raise ValueError(
                "this result does not hold the weights between its parts, and one for a hypergraph "
                "has none: for a graph, use certify(G, result.parts, bound=False).quotient()"
            )
        graph = nx.DiGraph() if self.links.directed else nx.Graph()
        graph.add_nodes_from(
            (part, {"size": len(members)}) for part, members in enumerate(self.parts)
        )
        nx.set_node_attributes(graph, dict(enumerate(getattr(self, "part_weights", ()))), "weight")
        graph.add_weighted_edges_from(self.links.totals)
        return graph

    def _summary(self) -> dict[str, Any]:
        return {
            "value": self.value,
            "lower_bound": self.lower_bound,
            "gap": display.Percent(0 if self.optimal else self.gap),  # hide a rounding error
            "parts": len(self.parts),
            "status": self.status,
        }

    def _details(self) -> dict[str, Any]:
        shown = {
            f"part {index}": display.members(self.nodes, self.labels, index)
            for index in range(min(len(self.parts), display.MOST_PARTS))
        }
        return {"method": self.method, "seconds": round(self.seconds, 3), **shown}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RangeCut(Cut):
    """A cut whose edge weights run from `low` to `high`; both are None if it has no edge.

    If it has a `target`, it is the best of the cuts whose weights span that.

    Attributes
    ----------
    low, high : number or None
        The least and the greatest weight of a cut edge.
    part_weights : tuple
        What each side weighs.
    target : number or None
        What the weights had to span.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> cut = ap.min_range_cut(nx.cycle_graph(4))
    >>> cut.low, cut.high, cut.value
    (1, 1, 0)
    """

    low: Number | None
    high: Number | None
    part_weights: tuple[Number, ...]
    target: Number | None = None

    def _summary(self) -> dict[str, Any]:
        return {"low": self.low, "high": self.high, **super()._summary()}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Partition(Cut):
    """A `Cut` that obeys `rule`, with the `certificate` that `verify` checks.

    Attributes
    ----------
    part_weights : tuple
        What each part weighs: a number, or a tuple where nodes have several weights.
    connected : tuple of bool
        Whether each part is connected.
    rule : SizeRule, PieceRule or RatioRule
        What the answer obeys, and the bound is for.
    certificate : object
        The proof of `lower_bound`.
    history : tuple of lp.Progress
        The convergence of the relaxation that was rounded or, where none was, of that behind the
        bound.
    checkable_bound : number or None
        Where a proof by cases outgrew `memory_limit`, what the certificate still proves.
    guarantee : Guarantee or None
        What is known of a paper's method in this run.
    unrefined_value : number or None
        That method's own value, before local search.
    metric : SpreadingMetric or None
        What region growing rounded.
    lengths : mapping or None
        Those of a ratio cut's relaxation, per edge.
    relaxation_value : float or None
        What is proven of that relaxation, before it is rounded up to `lower_bound`.
    restart : object or None
        The solvers' state, by which `resume` goes on faster. No bound rests on it.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.partition(nx.cycle_graph(9), 3)
    >>> result.value, result.lower_bound, result.part_weights
    (3, 3, (3, 3, 3))
    """

    part_weights: tuple[Number | tuple[Number, ...], ...]
    connected: tuple[bool, ...]
    rule: Rule
    certificate: Relaxed | BranchingProof | SparsityProof | DerivedProof | OverloadedPacking
    guarantee: Guarantee | None = None
    history: tuple[Progress, ...] = ()
    checkable_bound: Number | None = None
    unrefined_value: Number | None = None
    metric: "SpreadingMetric | None" = None
    lengths: "EdgeLengths | None" = None
    relaxation_value: float | None = None
    restart: Restart | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(migrated(state))

    def _summary(self) -> dict[str, Any]:
        partly = {} if self.checkable_bound is None else {"checkable_bound": self.checkable_bound}
        return {**super()._summary(), **partly}

    def _details(self) -> dict[str, Any]:
        theorem = {} if self.guarantee is None else {"guarantee": self.guarantee.statement}
        each = (
            display.vector(weight) if isinstance(weight, tuple) else weight
            for weight in self.part_weights
        )
        weights = display.some(each, len(self.part_weights))
        return {"part weights": weights, **theorem, **super()._details()}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class VertexSeparator(Partition):
    """The pieces left by the `removed` nodes, whose label is -1 and whose edges are `cut_edges`.

    Attributes
    ----------
    removed : frozenset
        The nodes that are paid for.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ap.vertex_separator(nx.path_graph(5), 0.4).removed
    frozenset({2})
    """

    removed: frozenset[Hashable]

    def _details(self) -> dict[str, Any]:
        return {"removed": display.members(self.nodes, self.labels, -1), **super()._details()}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Repartition(Partition):
    """A `Partition` whose `value` is its cut plus the cost of migration.

    Attributes
    ----------
    cut_value : number
        The cut alone.
    moved : frozenset
        The nodes that have left their old parts.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ap.bisection(nx.path_graph(4), initial=[0, 0, 0, 1], migration_cost=1).moved
    frozenset({2})
    """

    cut_value: Number
    moved: frozenset[Hashable]

    def _summary(self) -> dict[str, Any]:
        return {**super()._summary(), "cut_value": self.cut_value, "moved": len(self.moved)}


class EdgeLengths(Mapping[Edge, float]):
    """A length per edge. An undirected edge may be looked up from either end."""

    def __init__(
        self, nodes: Sequence[Hashable], tails: Array, heads: Array, lengths: Array, directed: bool
    ) -> None:
        self._nodes, self._arrays, self._directed = nodes, (tails, heads, lengths), directed

    @cached_property
    def _table(self) -> dict[Edge, float]:
        edges = zip(*(array.tolist() for array in self._arrays))
        return {(self._nodes[tail], self._nodes[head]): length for tail, head, length in edges}

    def __getitem__(self, edge: Edge) -> float:
        if not isinstance(edge, tuple) or len(edge) not in (2, 3):  # a multigraph's edge has a key
            raise KeyError(edge)
        if edge[:2] in self._table or self._directed:
            return self._table[edge[:2]]
        return self._table[edge[1], edge[0]]

    def __iter__(self) -> Iterator[Edge]:
        return iter(self._table)

    def __len__(self) -> int:
        return len(self._arrays[0])

    def __repr__(self) -> str:
        return f"<EdgeLengths: {len(self)} edges>"


class NodeLengths(Mapping[Hashable, float]):
    """A length per node."""

    def __init__(self, nodes: Sequence[Hashable], lengths: Array) -> None:
        self._nodes, self._lengths = nodes, lengths

    @cached_property
    def _table(self) -> dict[Hashable, float]:
        return dict(zip(self._nodes, self._lengths.tolist()))

    def __getitem__(self, node: Hashable) -> float:
        return self._table[node]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._nodes)

    def __len__(self) -> int:
        return len(self._nodes)

    def __repr__(self) -> str:
        return f"<NodeLengths: {len(self)} nodes>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SpreadingMetric(Result):
    """Feasible `lengths` that cost `volume`, and a `lower_bound` on the least possible volume.

    Attributes
    ----------
    lengths : mapping
        From edges, or from nodes where those are removed.
    volume : float
        Their cost.
    lower_bound : float
        On the LP's optimum.
    nodes : sequence
        In node order.
    rule : PieceRule
        The weight that the LP is for.
    certificate : TreePacking
        The proof of the bound.
    history : tuple of lp.Progress
        The convergence.
    status : str
        Why the work stopped.
    method : str
        What produced it.
    seconds : float
        How long that took.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> round(ap.spreading_metric(nx.barbell_graph(3, 0), 0.5).lengths[2, 3], 6)
    1.0
    """

    lengths: EdgeLengths | NodeLengths
    volume: float
    lower_bound: float
    nodes: Sequence[Hashable]
    rule: PieceRule
    certificate: TreePacking
    history: tuple[Progress, ...]
    method: str
    status: str
    seconds: float

    @property
    def gap(self) -> float:
        """`(volume - lower_bound) / volume`: how far the LP is from solved."""
        return relative_gap(self.volume, self.lower_bound)

    def _summary(self) -> dict[str, Any]:
        bounds = {"volume": self.volume, "lower_bound": self.lower_bound}
        return {**bounds, "gap": display.Percent(self.gap), "status": self.status}

    def _details(self) -> dict[str, Any]:
        return {"method": self.method, "seconds": round(self.seconds, 3)}
