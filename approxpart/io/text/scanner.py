"""The compiled scanner, which turns lines of decimal numbers into correctly rounded floats."""

import functools
from fractions import Fraction

import numpy as np

from approxpart.graph.numbers import EXACT_FLOAT
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import inline, kernel

COMMENT = -1  # the width of a line that holds only a comment

_NEWLINE, _SPACE, _TAB, _RETURN, _PLUS, _MINUS, _POINT, _ZERO, _NINE, _E, _D = b"\n \t\r+-.09ed"
_LOWER_CASE = 0x20
_REACH = 250  # within these powers of ten, no step of _scale overflows or underflows
_FULL = 10**17  # a mantissa this large takes no further digit
_SPLITTER = 2.0**27 + 1


@functools.cache
def powers_of_ten() -> Array:
    """Row `_REACH + e` holds two floats whose sum is 10**e to about 106 bits."""
    exact = (Fraction(10) ** exponent for exponent in range(-_REACH, _REACH + 1))
    return np.array([(float(power), float(power - Fraction(float(power)))) for power in exact])


@inline
def _scale(mantissa: int, doubt: float, power: float, power_rest: float) -> float:
    """The float nearest to `mantissa * (power + power_rest)`, or NaN if that is too close to call.

    Dekker's product gives the result to twice a float's precision. It stands if both ends of the
    interval of relative width `doubt` around it round to the same float.
    """
    factor = float(mantissa)
    factor_rest = float(mantissa - int(factor))
    factor_high = _SPLITTER * factor - (_SPLITTER * factor - factor)
    power_high = _SPLITTER * power - (_SPLITTER * power - power)
    factor_low, power_low = factor - factor_high, power - power_high
    product = factor * power
    rest = factor_high * power_high - product + factor_high * power_low + factor_low * power_high
    rest = rest + factor_low * power_low + (factor * power_rest + factor_rest * power)
    below, above = product + (rest - doubt * product), product + (rest + doubt * product)
    return below if below == above else np.nan


@kernel
def scan(
    text: Array, comment: int, powers: Array, values: Array, starts: Array, widths: Array
) -> int:
    """Fill in each word's value and start, and each line's number of words; count the words.

    `text` ends with a newline. The value is NaN for a word that the caller must look at: one that
    is no number, an integer that a float cannot hold, or a rare decimal that is hard to round.
    """
    at = count = line = width = 0
    while at < len(text):
        byte = text[at]
        if byte in (_NEWLINE, comment):
            widths[line] = COMMENT if byte == comment and width == 0 else width
            while text[at] != _NEWLINE:
                at += 1
            at, line, width = at + 1, line + 1, 0
            continue
        if byte == _SPACE or _TAB <= byte <= _RETURN:
            at += 1
            continue

        starts[count] = at
        sign = -1.0 if byte == _MINUS else 1.0
        at += byte in (_MINUS, _PLUS)
        mantissa = exponent = 0
        doubt = 1e-28  # covers the rounding within _scale
        valid = real = False
        while True:
            if _ZERO <= text[at] <= _NINE:
                valid = True
                if mantissa < _FULL:
                    mantissa = 10 * mantissa + (text[at] - _ZERO)
                    exponent -= real
                else:
                    exponent += not real
                    doubt = 1.1 / _FULL
            elif text[at] == _POINT and not real:
                real = True
            else:
                break
            at += 1

        if valid and _D <= text[at] | _LOWER_CASE <= _E:  # Fortran writes 1D3 for 1E3
            direction = -1 if text[at + 1] == _MINUS else 1
            at += 1 + (text[at + 1] in (_MINUS, _PLUS))
            shift, valid, real = 0, False, True
            while _ZERO <= text[at] <= _NINE and shift < _REACH:
                shift, valid = 10 * shift + (text[at] - _ZERO), True
                at += 1
            exponent += direction * shift
        while not (text[at] in (_SPACE, comment) or _TAB <= text[at] <= _RETURN):
            valid = False
            at += 1

        if valid and exponent == 0 and mantissa <= EXACT_FLOAT:
            values[count] = sign * mantissa
        elif valid and real and -_REACH <= exponent <= _REACH:
            row = _REACH + exponent
            values[count] = sign * _scale(mantissa, doubt, powers[row, 0], powers[row, 1])
        else:
            values[count] = np.nan
        count, width = count + 1, width + 1
    return count
