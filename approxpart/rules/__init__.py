"""The rules that answers obey. A result carries its rule, and its bound holds for that rule."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction

from approxpart.graph.numbers import Number, show


@dataclass(frozen=True)
class WeightLimits:
    """Under one of the nodes' weights, part i holds from `min_weights[i]` to `max_weights[i]`."""

    min_weights: tuple[Fraction, ...]
    max_weights: tuple[Fraction, ...]

    def describe(self) -> str:
        spans = Counter(zip(self.min_weights, self.max_weights))
        return ", ".join(
            f"{show(least)} to {show(most)}" + f" ({times} of them)" * (times > 1 < len(spans))
            for (least, most), times in spans.items()
        )


@dataclass(frozen=True)
class Migration:
    """A node pays `cost` unless it is in its old part. Those are in node order, -1 for none."""

    cost: Number
    old_parts: tuple[int, ...] = field(repr=False)


@dataclass(frozen=True)
class SizeRule:
    """Part i is not empty and weighs between `min_weights[i]` and `max_weights[i]`.

    With `at_most`, there may be fewer parts. `separate` names two nodes in different parts.
    `fixed` pairs nodes with their parts, and each group of `together` shares a part. Where nodes
    have several weights, `other_weights` limits those after the first.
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

    @property
    def limits(self) -> tuple[WeightLimits, ...]:
        """For each of the nodes' weights."""
        return WeightLimits(self.min_weights, self.max_weights), *self.other_weights

    def describe(self) -> str:
        weights = " and ".join(
            own.describe() + f" under weight {which}" * bool(self.other_weights)
            for which, own in enumerate(self.limits)
        )
        count = f"{'at most ' * self.at_most}{len(self.max_weights)}"
        extras = ["{} and {} apart".format(*self.separate)] if self.separate else []
        extras += [f"{len(self.fixed)} node(s) fixed"] * bool(self.fixed)
        extras += [f"{len(self.together)} group(s) kept together"] * bool(self.together)
        if self.migration is not None:
            extras.append(f"a cost of {show(self.migration.cost)} for each node that moves")
        tail = f", with {', '.join(extras)}" if extras else ""
        return f"{count} {'connected ' * self.connected}parts of weight {weights}{tail}"


@dataclass(frozen=True)
class Subset:
    """Nodes, by position in node order, with weights of their own or else the graph's."""

    positions: tuple[int, ...] = field(repr=False)
    weights: tuple[Number, ...] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class PieceRule:
    """Any number of (strongly) connected pieces, none heavier than `max_weights[0]`.

    With `subsets`, no piece holds more than `max_weights[i]` of `subsets[i]`. With `node_costs`,
    one per node in node order, it is nodes that are removed and paid for, not edges. With
    `most_parts`, the pieces are grouped into at most that many parts, and it is those that are
    light.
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
    """Two parts that both have weight, valued by "expansion", "sparsity" or "conductance"."""

    objective: str

    def describe(self) -> str:
        return f"least {self.objective}"


Rule = SizeRule | PieceRule | RatioRule
