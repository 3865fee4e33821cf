"""Saying what a run has shown of an algorithm's own answer, and no more than that."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from approxpart.graph.numbers import Number, float_above
from approxpart.results import Guarantee, Partition
from approxpart.rules import Rule

SOLVED = 2.0  # a relaxation counts as solved once its optimum is known to within this factor


class Promise(NamedTuple):
    """`theorem` says `claim`, unless the run has a `shortfall`. `fact` holds either way."""

    theorem: str
    claim: str
    shortfall: str | None
    compared_with: Rule
    fact: str = ""
    ceiling: Number | None = None
    hurried: bool = False  # whether the time limit cut the algorithm itself short


def first_shortfall(shortfalls: dict[str, Any]) -> str | None:
    """The first of those reasons that holds."""
    return next((why for why, holds in shortfalls.items() if holds), None)


def factor_of(value: Number, bound: Number) -> float | None:
    """At least `value / bound`."""
    if not value:
        return 1.0
    ratio = Fraction(value) / Fraction(bound) if bound > 0 else math.inf
    return max(1.0, float_above(Fraction(ratio))) if ratio < 1e300 else None


def vouching(
    promise: Promise, unrefined: Number, bound: Number | None = None, **fields: Any
) -> Callable[[Partition], Partition]:
    """What adds `fields` and the guarantee for the algorithm's `unrefined` value to a result.

    `bound` is for `promise.compared_with`, and by default is the result's.
    """

    def vouch(result: Partition) -> Partition:
        factor = factor_of(unrefined, result.lower_bound if bound is None else bound)
        optimum = f"the optimum for {promise.compared_with.describe()}"
        sentences = [
            f"No theorem applies: {promise.shortfall}"
            if promise.shortfall
            else f"{promise.theorem}: {promise.claim}",
            promise.fact,
            f"This run is within a factor {factor:.4g} of {optimum}"
            if factor
            else f"This run has no bound on {optimum}",
        ]
        theorem = None if promise.shortfall else promise.theorem
        statement = ". ".join(filter(None, sentences))
        guarantee = Guarantee(statement, promise.ceiling, theorem, promise.compared_with, factor)
        status = "time_limit" if promise.hurried and not result.optimal else result.status
        return replace(
            result, guarantee=guarantee, unrefined_value=unrefined, status=status, **fields
        )

    return vouch
