"""A problem is a graph, a rule and an objective. Each objective is a subclass in `objectives/`."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from approxpart.bounds.context import Context
from approxpart.bounds.prover import Prover
from approxpart.graph.numbers import Number
from approxpart.primitives.arrays import Array
from approxpart.refinement.population import Heuristic
from approxpart.results import Partition
from approxpart.rules import Rule
from approxpart.rules.derivation import Derivation
from approxpart.run import Run
from approxpart.solve.search import Search


class Problem(ABC):
    """The search and the provers work on `instance`, which is derived from the caller's graph so
    that an answer has the same value on both. Labels are on `instance` unless a method says
    otherwise."""

    def __init__(self, derivation: Derivation, rule: Rule) -> None:
        self.derivation, self.instance, self.rule = derivation, derivation.instance, rule

    def value(self, labels: Array) -> Number:
        """The exact value of an answer."""
        return self.instance.cost(labels)

    def rough_value(self, labels: Array, cost: float) -> float:
        """The value in floating point, given the `cost` of the edges or nodes that are removed."""
        return cost

    def round_up(self, bound: float | Fraction) -> Number:
        """The least value from `bound` up that an answer can have."""
        return self.instance.round_up(bound)

    @abstractmethod
    def admits(self, labels: Array) -> bool:
        """Whether `labels` obey the rule."""

    @abstractmethod
    def heuristic(self, run: Run) -> Heuristic:
        """What the search makes and improves answers with."""

    @abstractmethod
    def provers(self, context: Context) -> Sequence[Prover]:
        """Those that suit it."""

    def branches(self, context: Context) -> bool:
        """Whether its provers branch, for which they need the best answer that can be found."""
        return False

    def only_answer(self) -> Array | None:
        """The answer, if the rule leaves no choice."""
        return None

    def any_answer(self, context: Context, search: Search | None) -> Array:
        """Labels that obey the rule, where neither a first answer nor the search's does."""
        raise AssertionError("the first answers to this problem always obey the rule")

    def adopt(self, labels: Array) -> Array:
        """The labels here for those that an earlier result shows."""
        return self.derivation.derive(labels)

    def restore(self, labels: Array) -> Array:
        """The labels that the result shows, on the caller's nodes."""
        return self.derivation.restore(labels)

    def result(self, restored: Array, **fields: Any) -> Partition:
        """The result with those fields, and with any that this objective adds."""
        return Partition(**fields)
