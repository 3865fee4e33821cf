"""The body of a file as rows of numbers that remember their lines."""

import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import NamedTuple, Self

import numpy as np

from approxpart.graph.numbers import EXACT_FLOAT, exact_array
from approxpart.io.text.lines import Line, fault, quote
from approxpart.io.text.scanner import COMMENT, powers_of_ten, scan
from approxpart.primitives.arrays import Array

_BLOCK = 2**20  # bytes per call of the scanner
_INTEGER = re.compile(rb"[+-]?\d++")
_REAL = re.compile(rb"[+-]?(?:(?:\d++\.?\d*+|\.\d++)(?:[ed][+-]?\d++)?|nan|inf|infinity)", re.I)


class Rows(NamedTuple):
    """Row r stands on line `lines[r]` and holds the next `widths[r]` of `values`.

    A *place* is a position in `values`. `large` has the integers that floats cannot hold, by place.
    """

    values: Array
    widths: Array
    lines: Array
    large: dict[int, int]

    def without_blanks(self) -> Self:
        filled = self.widths > 0
        return self._replace(widths=self.widths[filled], lines=self.lines[filled])

    def line_of(self, place: int) -> int:
        return int(self.lines[np.searchsorted(np.cumsum(self.widths), place, side="right")])

    def show(self, place: int) -> str:
        """One number, as messages print it."""
        return str(self.large.get(place, float(self.values[place]))).removesuffix(".0")

    def nodes(self, places: Array, size: int, noun: str = "node") -> Array:
        """Node numbers from 1 to `size`, as positions from 0."""
        numbers = self.values[places]
        known = (numbers >= 1) & (numbers <= size) & (numbers == np.floor(numbers))
        for place in places[~known][:1]:
            cause = f"there is no {noun} {self.show(place)}: {noun}s are numbered from 1 to {size}"
            raise fault(self.line_of(place), cause)
        return numbers.astype(np.int32) - 1

    def exact(self, places: Array, owner: Callable[[int], str]) -> Array:
        """An exact array of finite numbers; `owner(i)` names the bearer of `places[i]`."""

        def located(item: int) -> str:
            return f"line {self.line_of(places[item])}: {owner(item)}"

        return exact_array(self._numbers(places), located)

    def column(self, places: Array) -> Array:
        """An attribute's values: an exact array if all are finite."""
        numbers = self._numbers(places)
        return exact_array(numbers, str) if np.isfinite(self.values[places]).all() else numbers

    def _numbers(self, places: Array) -> Array:
        numbers = self.values[places]
        if self.large:
            small = (np.abs(numbers) < EXACT_FLOAT) & (numbers == np.floor(numbers))
            mixed = numbers.astype(object)
            mixed[small] = numbers[small].astype(np.int64)
            for item in np.flatnonzero(np.abs(numbers) >= EXACT_FLOAT).tolist():
                mixed[item] = self.large.get(places[item], mixed[item])
            numbers = mixed
        return numbers


def read_rows(text: bytes, header: Line, comment: bytes) -> Rows:
    """The lines after `header`. A comment line is no row; a blank line is a row of width 0."""
    word_at = re.compile(rb"[^\s%b]+" % re.escape(comment))
    all_values, all_widths = [np.empty(0)], [np.empty(0, np.int32)]
    large: dict[int, int] = {}
    done = 0
    for start, stop in blocks(text, header.end):
        block = np.frombuffer(text, np.uint8, stop - start, start)
        values, starts = np.empty(len(block) // 2), np.empty(len(block) // 2, np.int64)
        widths = np.empty(np.count_nonzero(block == ord("\n")), np.int32)
        count = scan(block, ord(comment), powers_of_ten(), values, starts, widths)
        unsettled = np.flatnonzero(np.isnan(values[:count]))
        for place, at in zip(unsettled.tolist(), (start + starts[unsettled]).tolist()):
            word = next(word_at.finditer(text, at))[0]
            if not _REAL.fullmatch(word):
                raise fault(text.count(b"\n", 0, at) + 1, _not_a_number(word))
            values[place] = value = float(word.lower().replace(b"d", b"e"))
            if math.isfinite(value) and _INTEGER.fullmatch(word):
                large[done + place] = int(Decimal(word.decode()))  # int() limits leading zeros
        all_values.append(values[:count].copy())
        all_widths.append(widths)
        done += count
    widths = np.concatenate(all_widths)
    kept = np.flatnonzero(widths != COMMENT)
    return Rows(np.concatenate(all_values), widths[kept], kept + (header.number + 1), large)


def blocks(text: bytes, start: int) -> Iterator[tuple[int, int]]:
    """Stretches of whole lines, each short enough for one call of a kernel."""
    while start < len(text):
        stop = text.find(b"\n", start + _BLOCK) + 1 or len(text)
        yield start, stop
        start = stop


def _not_a_number(word: bytes) -> str:
    punctuated = b"," in word or b";" in word
    hint = "; separate numbers with spaces, and write decimals with a point" if punctuated else ""
    return f"{quote(word)} is not a number{hint}"
