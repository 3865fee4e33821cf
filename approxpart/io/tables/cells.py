"""The cells of a table: splitting lines, reading numbers, and keeping formulas out."""

import csv
import re
import threading
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.io.text.lines import fault
from approxpart.io.text.words import Ambiguous, number
from approxpart.primitives.arrays import Array

SPACE = " "  # as a delimiter, any run of blanks
SAMPLE = 200  # lines that hold something, from which the layout is judged
TITLES = 10  # rows that may come before the header
Row = tuple[int, list[str]]  # a line's number and cells

_LIMIT = threading.Lock()
_WORD = re.compile(r'"([^"]*+)"(?!\S)|(\{[\'"}].*+|\S++)')
_REMARK = re.compile(r'\s[#%](?:\s[^"\']*+)?')
_RISKY = re.compile(r"'*+(?:[=+\-@\uff1d\uff0b\uff0d\uff20]|source$)")
_LEADING_ZERO = re.compile(r"0[0-9]+")
_TRUTH = {"true": True, "false": False}
_DECIMAL = {  # a number that shows which mark is the decimal one
    mark: re.compile(
        rf"[+-]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group} '\u202f][0-9]{{3}})+)"
        rf"[{mark}][0-9]+(?:[eE][+-]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def is_comment(line: str, delimiter: str) -> bool:
    """Whether a line is a comment. In a delimited row, a name may begin with the same mark."""
    line = line.lstrip()
    if not line.startswith(("#", "%")):
        return False
    return delimiter == SPACE or delimiter not in line or not line[1:2].isalnum()


def could_be_row(line: str, delimiter: str, width: int) -> bool:
    """Whether a line that looks like a comment also fits a delimited table of `width` columns."""
    if delimiter not in line or not is_comment(line, delimiter):
        return False
    try:
        rows = list(split_rows([line], delimiter, kept={1}))
    except InvalidGraphError:
        return False
    return 2 <= len(rows[0][1]) <= width


def split_rows(
    lines: Iterable[str], delimiter: str, first_line: int = 1, kept: Container[int] = ()
) -> Iterator[Row]:
    """The rows that hold anything, without blanks around cells or empty cells at the end.

    The lines whose numbers are `kept` are rows even if they look like comments.
    """
    lines = (
        ""
        if ("#" in line or "%" in line) and at not in kept and is_comment(line, delimiter)
        else line
        for at, line in enumerate(lines, first_line)
    )
    if delimiter == SPACE:
        for at, line in enumerate(lines, first_line):
            if cells := _words(line):
                yield at, cells
        return
    reader = csv.reader(
        (line.rstrip() + "\n" for line in lines),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    at = first_line
    try:
        while (row := _next_row(reader)) is not None:
            cells = list(map(str.strip, row))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield at, cells
            at = first_line + reader.line_num
    except csv.Error as error:
        raise fault(at, f"the row is damaged, perhaps by a stray quotation mark: {error}") from None


def _next_row(reader: Iterator[list[str]]) -> list[str] | None:
    """The module's limit on a cell is one for the whole process, so it is lifted only briefly."""
    with _LIMIT:
        limit = csv.field_size_limit(2**31 - 1)
        try:
            return next(reader, None)
        finally:
            csv.field_size_limit(limit)


def _words(line: str) -> list[str]:
    if "#" in line or "%" in line:
        line = _REMARK.sub(lambda found: found[0] * (found.end() < len(found.string)), line)
    if '"' in line or "{" in line:
        return [bare or quoted for quoted, bare in _WORD.findall(line)]
    return line.split()


def guard(text: str) -> str:
    """Text that a spreadsheet cannot take for a formula, nor a reader for a repeated header."""
    return "'" + text if _RISKY.match(text) else text


def unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _RISKY.match(cell) else cell


def column_values(cells: Sequence[str], delimiter: str) -> Array:
    """Numbers where cells spell them, None where they are empty, and otherwise text.

    A cell such as "1,234" stays text unless the column or the delimiter shows what its mark means.
    """
    distinct = set(cells)
    marks = {
        mark
        for cell in distinct
        for mark, decimal in _DECIMAL.items()
        if mark in cell and decimal.fullmatch(cell) and not _THOUSANDS.fullmatch(cell)
    } or {"," if delimiter == ";" else "."}
    values = {cell: _value(cell, marks) for cell in distinct}
    return np.fromiter(map(values.__getitem__, cells), object, len(cells))


def _value(cell: str, marks: set[str]) -> Any:
    if not cell or _LEADING_ZERO.fullmatch(cell):
        return cell or None
    if (doubtful := _THOUSANDS.fullmatch(cell)) and marks != {doubtful[1]}:
        return Ambiguous(cell)
    for mark in marks:
        if _DECIMAL[mark].fullmatch(cell):
            whole, _, decimals = cell.rpartition(mark)
            return float(re.sub(r"[^-0-9]", "", whole) + "." + decimals)
    value = number(cell)
    return _TRUTH.get(cell.lower(), unguard(cell)) if value is None else value
