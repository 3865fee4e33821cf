"""Edge lists as people type them, rewritten line for line into a form that the reader knows."""

import re

from approxpart.io.tables.cells import SPACE, is_comment
from approxpart.io.tables.layout import find_delimiter, sample
from approxpart.io.text.words import number

_SLASHES = re.compile(rb"(?m)^[ \t]*+(?://++|/\*++)(?=\s)|\A//(?=[^/,;|\t\n]*+$)")
_COUNTS = re.compile(rb"(?:[#%].*+\n|\s)*+(\d++)[ \t,;]++(\d{1,12})[ \t,;]*+$", re.M)
_ROW = re.compile(rb"(?m)^[ \t]*+[^\s#%].*+")


def standard_form(text: bytes, header: bool | None = None) -> bytes:
    """With `header=True` the first row is skipped anyway, so it must not become a comment."""
    if not header and (b"//" in text or b"/*" in text):
        text = _SLASHES.sub(b"# ", text)
    lines = sample(text)
    rows = [line.strip() for line in lines if line.strip() and not is_comment(line, SPACE)]
    if header is None and (found := _COUNTS.match(text)):
        is_weighted = {len(re.split(r"[\s,;]+", row)) for row in rows[1:]} == {3}
        if is_weighted and sum(1 for _ in _ROW.finditer(text, found.end())) == int(found[2]):
            counts = b"# Nodes: %b Edges: %b" % found.groups()
            return text[: found.start(1)] + counts + text[found.end() :]
    if _has_wide_gaps(rows) and find_delimiter(lines) == SPACE:
        return re.sub(rb"(?m)^ ++|(?<=\S)( {2,}+)", lambda gap: b"\t" if gap[1] else b"", text)
    return text


def _has_wide_gaps(rows: list[str]) -> bool:
    """Whether two or more blanks separate the cells, and single ones stand within names."""
    table = [re.split(r" {2,}", row) for row in rows]
    if len(set(map(len, table))) != 1 or len(table[0]) < 2 or {*"".join(rows)} & {*'"{#%'}:
        return False
    if any(all(number(word) is not None for word in row[1].split()) for row in table):
        return False
    if len({len(row.split()) for row in rows}) > 1:  # so single blanks cannot separate cells
        return True
    return all(re.fullmatch(r"\D+ \D+", cell) for row in table for cell in row[:2])
