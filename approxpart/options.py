"""Checks on options that several functions share."""

import math
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from approxpart.graph.numbers import as_written


def number(name: str, value: Any) -> Fraction:
    """A finite real option, exactly as it was written."""
    real = isinstance(value, Real | Decimal) and not isinstance(value, bool)
    if not real or not (isinstance(value, Integral | Fraction) or math.isfinite(value)):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    return as_written(value)


def at_least(name: str, value: Any, least: int) -> Fraction:
    exact = number(name, value)
    if exact < least:
        raise ValueError(f"{name} must be at least {least}, not {value!r}")
    return exact


def proportion(name: str, value: Any) -> Fraction:
    """An option in (0, 1]. A float that is the nearest one to a simple fraction means that one."""
    exact = number(name, value)
    if not 0 < exact <= 1:
        raise ValueError(f"{name} must be above 0 and at most 1, not {value!r}")
    simple = exact.limit_denominator(10**6)
    return simple if isinstance(value, float) and float(simple) == value else exact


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
