"""The rules that answers obey. A result carries its rule, and its bound holds for that rule."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction

from approxpart.graph.numbers import Number, show

OBJECTIVES = ("cut", "km1", "volume")  # of a `SizeRule`
RATIOS = ("expansion", "sparsity", "conductance", "normalized_cut")  # of a `RatioRule`


@dataclass(frozen=True)
class WeightLimits:
    """Under one of the nodes' weights, part i holds from `min_weights[i]` to `max_weights[i]`.

    Attributes
    ----------
    min_weights, max_weights : tuple of Fraction
        For each part.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> rule = ap.bisection(nx.path_graph(4), node_weight=[(1, 2)] * 4).rule
    >>> rule.other_weights[0].max_weights == (4, 4)
    True
    """

    min_weights: tuple[Fraction, ...]
    max_weights: tuple[Fraction, ...]

    def describe(self) -> str:
        spans = Counter(zip(self.min_weights, self.max_weights))
        return ", ".join(
            _span(*ends) + f" ({times} of them)" * (times > 1 < len(spans))
            for ends, times in spans.items()
        )


def _span(least: Fraction, most: Fraction) -> str:
    if least <= most:
        return f"{show(least)} to {show(most)}"
    is_rounded = least.denominator == 1 and least == most + 1
    why = " (no whole number lies within the limits)" * is_rounded
    return f"at least {show(least)} and at most {show(most)}{why}"


@dataclass(frozen=True)
class Migration:
    """A node pays `cost` unless it is in its old part. Those are in node order, -1 for none.

    Attributes
    ----------
    cost : number
        For each node that moves.
    old_parts : tuple of int
        Each node's old part.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ap.bisection(nx.path_graph(3), initial={0: 1}, migration_cost=2).rule.migration.old_parts
    (1, -1, -1)
    """

    cost: Number
    old_parts: tuple[int, ...] = field(repr=False)


@dataclass(frozen=True)
class SizeRule:
    """Part i is not empty and weighs between `min_weights[i]` and `max_weights[i]`.

    Attributes
    ----------
    min_weights, max_weights : tuple of Fraction
        For each part.
    connected : bool
        Whether each is connected.
    separate : pair or None
        Two nodes in different parts.
    at_most : bool
        Whether there may be fewer parts.
    fixed : tuple
        Pairs of a node and its part.
    together : tuple
        Groups that each share a part.
    other_weights : tuple of WeightLimits
        The limits under the weights after the first.
    migration : Migration or None
        What moving costs.
    objective : str
        What an answer pays: "cut", "km1" or "volume". See `partition`.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ap.bisection(nx.path_graph(5)).rule.max_weights == (3, 3)
    True
    """

    min_weights: tuple[Fraction, ...]
    max_weights: tuple[Fraction, ...]
    connected: bool = False
    separate: tuple[Hashable, Hashable] | None = None
    at_most: bool = False
    fixed: tuple[tuple[Hashable, int], ...] = ()
    together: tuple[tuple[Hashable, ...], ...] = ()
    other_weights: tuple[WeightLimits, ...] = ()
    migration: Migration | None = None
    objective: str = "cut"

    @property
    def limits(self) -> tuple[WeightLimits, ...]:
        """For each of the nodes' weights."""
        return WeightLimits(self.min_weights, self.max_weights), *self.other_weights

    def describe(self) -> str:
        weights = " and ".join(
            limits.describe() + f" under weight {which}" * bool(self.other_weights)
            for which, limits in enumerate(self.limits)
        )
        count = f"{'at most ' * self.at_most}{len(self.max_weights)}"
        extras = ["{} and {} apart".format(*self.separate)] if self.separate else []
        extras += [f"{len(self.fixed)} node(s) fixed"] * bool(self.fixed)
        extras += [f"{len(self.together)} group(s) kept together"] * bool(self.together)
        if self.migration is not None:
            extras.append(f"a cost of {show(self.migration.cost)} for each node that moves")
        extras += [f'the objective "{self.objective}"'] * (self.objective != "cut")
        tail = f", with {', '.join(extras)}" if extras else ""
        return f"{count} {'connected ' * self.connected}parts of weight {weights}{tail}"


@dataclass(frozen=True)
class Subset:
    """Nodes, by position in node order, with weights of their own or else the graph's.

    Attributes
    ----------
    positions : tuple of int
        Its nodes.
    weights : tuple or None
        Their own weights.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ap.simultaneous_separator(nx.path_graph(4), [{0, 3}], 0.5).rule.subsets[0].positions
    (0, 3)
    """

    positions: tuple[int, ...] = field(repr=False)
    weights: tuple[Number, ...] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class PieceRule:
    """Any number of (strongly) connected pieces, none heavier than `max_weights[0]`.

    With `subsets`, no piece holds more than `max_weights[i]` of `subsets[i]`. With `node_costs`,
    one per node in node order, it is nodes that are removed and paid for, not edges. With
    `most_parts`, the pieces are grouped into at most that many parts, and it is those that are
    light.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> isinstance(ap.separator(nx.path_graph(4), 0.5).rule, ap.PieceRule)
    True
    """

    max_weights: tuple[Fraction, ...]
    subsets: tuple[Subset, ...] = ()
    node_costs: tuple[Number, ...] | None = field(default=None, repr=False)
    most_parts: int | None = None

    def describe(self) -> str:
        kind = "pieces" if self.most_parts is None else f"at most {self.most_parts} parts"
        kind += "" if self.node_costs is None else ", by removing nodes,"
        limits = [
            f"{show(most)} of a subset of {len(subset.positions)} nodes"
            + (" with weights of its own" if subset.weights is not None else "")
            for most, subset in zip(self.max_weights, self.subsets)
        ]
        return f"{kind} of weight at most {', '.join(limits) or show(self.max_weights[0])}"


@dataclass(frozen=True)
class RatioRule:
    """Two parts that both have weight, valued by a ratio of `min_ratio_cut`.

    Attributes
    ----------
    objective : str
        The ratio.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ap.min_ratio_cut(nx.path_graph(4)).rule
    RatioRule(objective='expansion')
    """

    objective: str

    def describe(self) -> str:
        return f"least {self.objective.replace('_', ' ')}"


Rule = SizeRule | PieceRule | RatioRule
