"""A stranger's values as plain ones: exact, within range, and beyond the owner's reach."""

from fractions import Fraction
from numbers import Integral, Rational
from typing import Any

import numpy as np

from approxpart.errors import VerificationError
from approxpart.primitives.arrays import Array

LARGEST = 2**1023


def require(holds: Any, complaint: str) -> None:
    if not holds:
        raise VerificationError(complaint)


def number(value: Any, name: str, least: float = 0, most: float = LARGEST) -> Fraction:
    if isinstance(value, float | np.floating) and np.isfinite(value):
        exact = Fraction(*value.as_integer_ratio())
    elif isinstance(value, Rational) and not isinstance(value, bool | np.timedelta64):
        exact = Fraction(int(value.numerator), int(value.denominator))
    else:
        raise VerificationError(f"{name} is no number, or is not finite")
    require(least <= exact <= most, f"{name} is out of range")
    return exact


def index(value: Any, name: str, count: int) -> int:
    require(isinstance(value, Integral), f"{name} is not an integer")
    return int(number(value, name, 0, count - 1))


def flag(value: Any, name: str) -> bool:
    require(isinstance(value, bool | np.bool_), f"{name} is neither True nor False")
    return bool(value)


def items(value: Any, name: str) -> tuple[Any, ...]:
    listed = isinstance(value, np.ndarray) and value.ndim > 0
    require(listed or isinstance(value, tuple | list), f"{name} is not a sequence")
    return tuple(value)


def integers(value: Any, name: str, least: int, count: int) -> Array:
    """A vector of int64, each from `least` to `count - 1`."""
    values = _vector(value, name, "iu")
    inside = not len(values) or (int(values.min()) >= least and int(values.max()) < count)
    require(inside, f"{name} has an entry that is out of range")
    return values.astype(np.int64, copy=False)


def floats(value: Any, name: str, least: float = -np.inf) -> Array:
    """A vector of finite float64. What counts is the rounded entries, so no bound suffers."""
    with np.errstate(over="ignore"):
        values = _vector(value, name, "iuf").astype(np.float64, copy=False)
    require(np.isfinite(values).all(), f"{name} has an entry that is not finite")
    require((values >= least).all(), f"{name} has an entry that is negative or too small")
    return values


def _vector(value: Any, name: str, kinds: str) -> Array:
    require(isinstance(value, np.ndarray | tuple | list), f"{name} is not an array")
    try:
        values = np.array(value)
    except (ValueError, TypeError):
        values = np.array(None)
    numeric = values.dtype.kind in kinds or (values.size == 0 and values.dtype.kind in "iuf")
    require(values.ndim == 1 and numeric, f"{name} is not a vector of the right kind of number")
    return values
