"""The rules that answers obey. A result carries its rule, and its bound holds for that rule."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class SizeRule:
    """Part i is not empty and weighs between `min_weights[i]` and `max_weights[i]`.

    With `at_most`, there may be fewer parts. `separate` names two nodes in different parts.
    """

    min_weights: tuple[Fraction, ...]
    max_weights: tuple[Fraction, ...]
    connected: bool = False
    separate: tuple[Hashable, Hashable] | None = None
    at_most: bool = False


@dataclass(frozen=True)
class PieceRule:
    """Any number of (strongly) connected pieces, none heavier than `max_weights[0]`."""

    max_weights: tuple[Fraction, ...]


Rule = SizeRule | PieceRule
