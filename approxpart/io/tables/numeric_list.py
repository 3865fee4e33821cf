"""The fast path for edge lists that hold nothing but numbers."""

import re

import numpy as np

from approxpart.errors import InvalidGraphError
from approxpart.io.tables.cells import SPACE
from approxpart.io.tables.layout import Layout
from approxpart.io.text.lines import Line
from approxpart.io.text.rows import Rows, blocks, read_rows
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel

_NEWLINE, _SPACE, _TAB, _HASH, _MINUS, _ZERO, _NINE, _D = b"\n \t#-09d"
_LOWER_CASE = 0x20
_DIGITS = 15  # floats hold integers of this length exactly
_WORTHWHILE = 2**16  # bytes; Python reads a smaller file before a kernel is loaded


def numeric_rows(text: bytes, layout: Layout) -> Rows | None:
    """The rows, if all are full, hold only numbers, and have plain integers as their ends."""
    delimiter = layout.delimiter
    if len(text) < _WORTHWHILE or not delimiter.isascii():
        return None
    if delimiter == ";" and text.find(b".", layout.start) >= 0:  # may mark thousands
        return None
    if layout.headed and text.find(b"#", layout.start) >= 0:
        marked = re.compile(rb"(?m)^[ \t]*+#.*%b" % re.escape(delimiter.encode()))
        if marked.search(text, layout.start):  # may be a row
            return None
    for start, stop in blocks(text, layout.start):
        block = np.frombuffer(text, np.uint8, stop - start, start)
        if not _is_regular(block, ord(delimiter), layout.width, *layout.ends):
            return None
    if delimiter == ";":
        text = text.replace(b",", b".")
    if delimiter != SPACE:
        text = text.replace(delimiter.encode(), b" ")
    try:
        return read_rows(text, Line(layout.line - 1, b"", layout.start), b"#").without_blanks()
    except InvalidGraphError:
        return None


@kernel
def _is_regular(text: Array, delimiter: int, width: int, source: int, target: int) -> bool:
    """Whether each row has `width` cells of one word, with plain integers for the two ends."""
    at = cell = 0
    tab = _SPACE if delimiter == _TAB else _TAB  # a blank, unless it is the delimiter
    while at < len(text):
        while text[at] == _SPACE or text[at] == tab:
            at += 1
        if cell == 0 and text[at] == _HASH and (delimiter == _SPACE or text[at + 1] == _SPACE):
            while text[at] != _NEWLINE:
                at += 1
        if cell == 0 and text[at] == _NEWLINE:
            at += 1
            continue

        start, digits = at, 0
        while text[at] > _SPACE and text[at] != delimiter:
            if text[at] == _HASH or text[at] | _LOWER_CASE == _D:
                return False
            digits += _ZERO <= text[at] <= _NINE
            at += 1
        if at == start:
            return False
        if cell in (source, target):
            signed = text[start] == _MINUS
            padded = text[start + signed] == _ZERO and at - start > 1
            if padded or digits != at - start - signed or not 0 < digits <= _DIGITS:
                return False

        cell += 1
        while text[at] == _SPACE or text[at] == tab:
            at += 1
        if text[at] == _NEWLINE:
            if cell != width:
                return False
            at, cell = at + 1, 0
        elif delimiter != _SPACE:
            if text[at] != delimiter:
                return False
            at += 1
    return True
