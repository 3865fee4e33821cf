"""Checks on options that several functions share."""

import math
from collections.abc import Collection, Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from approxpart.graph.numbers import as_written


def number(name: str, value: Any) -> Fraction:
    """A finite real option as it was meant: the float 0.29 is 29/100, and the float 1/3 is 1/3."""
    real = isinstance(value, Real | Decimal) and not isinstance(value, bool)
    if not real or not (isinstance(value, Integral | Fraction) or math.isfinite(value)):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    exact = as_written(value)
    simple = exact.limit_denominator(10**4)
    return simple if isinstance(value, float) and float(simple) == value else exact


def at_least(name: str, value: Any, least: int) -> Fraction:
    exact = number(name, value)
    if exact < least:
        raise ValueError(f"{name} must be at least {least}, not {value!r}")
    return exact


def proportion(name: str, value: Any) -> Fraction:
    exact = number(name, value)
    if not 0 < exact <= 1:
        raise ValueError(f"{name} must be above 0 and at most 1, not {value!r}")
    return exact


def count(name: str, value: Any, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")
    return int(value)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def flag(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def refuse(reason: str, **given: bool) -> None:
    """Raise for the first option that was given although it cannot be honoured."""
    for name, was_given in given.items():
        if was_given:
            raise ValueError(f"{name} cannot be used {reason}")


def one_or_each(name: str, value: Any, count: int, what: str) -> list[Any]:
    """An option that is one value for all, or a sequence with one for each of `count` things."""
    if isinstance(value, Mapping | Set):
        raise ValueError(f"{name} must be a number or a sequence, not a {type(value).__name__}")
    if not isinstance(value, Iterable) or isinstance(value, str):
        return [value] * count
    if len(values := list(value)) != count:
        raise ValueError(f"{name} has {len(values)} entries for {count} {what}")
    return values


def failure_probability(probability: float | None, method: str) -> float:
    if probability is None:
        return 1e-6
    random = method in ("karger_stein", "randomized")
    refuse(f'with method="{method}"', failure_probability=not random)
    if not 0 < number("failure_probability", probability) < 1:
        raise ValueError(f"failure_probability must be above 0 and below 1, not {probability}")
    return float(probability)
