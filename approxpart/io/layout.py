"""How an edge list is laid out: its delimiter, its title, its header and its columns."""

import itertools
import re
from collections import Counter
from typing import NamedTuple

from approxpart.errors import InvalidGraphError
from approxpart.io.attributes import warn
from approxpart.io.cells import SPACE, Row, is_comment, split_rows
from approxpart.io.lines import fault
from approxpart.io.remarks import read_remarks
from approxpart.io.words import all_integers, brief, decode, letters, number

_SAMPLE = 200  # lines that hold something
_TITLES = 10  # rows that may come before the header
_DELIMITERS = ("\t", ";", ",", "|")
_AFFIX = r"(?:node|vertex)?(?:{})(?:node|vertex)?(?:id|name)?"
_SOURCE = re.compile(_AFFIX.format("source|src|from|origin"))
_TARGET = re.compile(_AFFIX.format("target|tgt|trg|dst|dest|destination|to"))
_USUAL_ENDS = {("u", "v"), ("i", "j"), ("tail", "head"), ("start", "end"), ("row", "col")}
_NUMBERED_ENDS = re.compile(r"(\w{2,})(?:1 \1(?:2)|a \1b)")
_DECIMAL_COMMA_ROW = re.compile(r"\s*[^\s,]+ +[^\s,]+ +-?\d+,\d+\s*")


class Layout(NamedTuple):
    """The edges begin on `line`, at byte `start`. `header` is empty if there is none."""

    delimiter: str
    header: list[str]
    ends: tuple[int, int]
    width: int
    line: int
    start: int
    preamble: list[str]


def sample(text: bytes) -> list[str]:
    """The first lines, with all the comments among them."""
    lines, filled = [], 0
    for found in re.finditer(rb".*+\n", text):
        lines.append(found[0][:-1].decode(errors="replace"))
        filled += lines[-1].strip()[:2].rstrip() not in ("", "#", "%")
        if filled == _SAMPLE:
            break
    return lines


def find_layout(text: bytes, header: bool | None) -> Layout:
    """The layout of an edge list. `header` is what the caller knows about a header row."""
    lines = sample(text)
    stated = re.fullmatch(r'"?sep=([^\w"\n])"?\s*', lines[0], re.I)  # a spreadsheet's own hint
    if stated:
        lines[0] = ""
    delimiter = stated[1] if stated else find_delimiter(lines)
    rows = sample_rows(lines, delimiter)
    names: list[str] = []
    if header is None:
        names = _commented_header(lines, rows, delimiter)
    if not names:
        rows = _without_titles(rows, header)
        if rows and (header or (header is None and _is_header(rows, text, delimiter))):
            names, rows = rows[0][1], rows[1:]
    if not rows and not names and not read_remarks(lines).size_line:
        list(split_rows(lines, delimiter))  # raises if damage is why there are no rows
        raise InvalidGraphError("the file lists no edges")
    if names and all(number(name) is not None for name in names):
        names = []  # counts, which name nothing
    line = rows[0][0] if rows else len(lines) + 1
    start = 0
    for _ in range(line - 1):
        start = text.index(b"\n", start) + 1
    ends = _named_ends(names) or ((1, 2) if len(names) > 2 and not names[0] else (0, 1))
    width = max(len(names) or (len(rows[0][1]) if rows else 0), 2)
    if any("\ufffd" in name for name in names):
        decode(text[:start])  # says which byte is not UTF-8
    for name, count in Counter(filter(None, names)).items():
        if count > 1:
            raise fault(line - 1, f"the header has {count} columns named {brief(name)}")
    return Layout(delimiter, names, ends, width, line, start, lines[: line - 1])


def sample_rows(lines: list[str], delimiter: str) -> list[Row]:
    """The rows of a sample, up to any damage, which reading the whole file will report."""
    rows: list[Row] = []
    try:
        for row in split_rows(lines, delimiter):
            rows.append(row)
    except InvalidGraphError:
        done = rows[-1][0] if rows else 0
        if rows or any(delimiter in line for line in lines[done:]):
            rows.append((done + 1, ["0", "0"]))  # stands for the rest
    return rows


def find_delimiter(lines: list[str]) -> str:
    """The delimiter that reveals a header, or else the first that splits most of the rows."""
    tables = {mark: sample_rows(lines, mark) for mark in (*_DELIMITERS, SPACE)}
    for mark in _DELIMITERS:
        if any(_named_ends(cells) for _, cells in tables[mark][:_TITLES]):
            return mark
    spaced = tables[SPACE]
    if 2 * sum(len(cells) > 1 and all_integers(cells[:2]) for _, cells in spaced) > len(spaced):
        return SPACE
    scores = {mark: sum(len(cells) > 1 for _, cells in tables[mark]) for mark in _DELIMITERS}
    with_commas = [line for line in lines if "," in line and not is_comment(line, SPACE)]
    if with_commas and all(map(_DECIMAL_COMMA_ROW.fullmatch, with_commas)):
        scores[","] = 0
    best = max(_DELIMITERS, key=scores.__getitem__)
    enough = min(len(spaced), len(tables[best]))
    return best if scores[best] and 2 * scores[best] >= enough else SPACE


def _named_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns of the two ends, if the cells name them beyond doubt."""
    names = list(map(letters, cells))
    if "source" in names and "target" in names:
        return names.index("source"), names.index("target")
    sources = [at for at, name in enumerate(names) if _SOURCE.fullmatch(name)]
    targets = [at for at, name in enumerate(names) if _TARGET.fullmatch(name)]
    return (sources[0], targets[0]) if sources and targets else None


def _commented_header(lines: list[str], rows: list[Row], delimiter: str) -> list[str]:
    """A header in the last comment before the rows, as SNAP and NumPy write it."""
    above = [line for line in lines[: rows[0][0] - 1 if rows else None] if line.strip()]
    if not above:
        return []
    comment = above[-1].lstrip("#% \t")
    for _, cells in sample_rows([comment], delimiter):
        if _named_ends(cells) == (0, 1) and (not rows or len(cells) == len(rows[0][1])):
            repeated = rows and _named_ends(rows[0][1]) and delimiter != SPACE
            return [] if repeated else cells
    return []


def _without_titles(rows: list[Row], header: bool | None) -> list[Row]:
    """Drop leading rows that cannot be edges: single cells, or prose above a numeric table."""
    for at, (_, cells) in enumerate(rows[:_TITLES]):
        if header is not False and _named_ends(cells) and at + 1 < len(rows):
            if all(len(title) != len(cells) for _, title in rows[:at]):
                return rows[at:]
            break
    for at, (_, cells) in enumerate(rows[:_TITLES]):
        rest = [later for _, later in rows[at + 1 :]]
        if not rest or number(cells[0]) is not None:
            return rows[at:]
        numeric = all(all_integers(later[:2]) for later in rest[1:] or rest)
        prose = numeric and all(len(later) != len(cells) for later in rest) and cells[0]
        if len(cells) > 1 and not (prose and number(cells[1]) is None and not header):
            return rows[at:]
    return rows


def _is_header(rows: list[Row], text: bytes, delimiter: str) -> bool:
    (line, first), rest = rows[0], [cells for _, cells in rows[1:]]
    if _named_ends(first) or (len(first) > 2 and not first[0]):
        return True
    if len(first) < 2 or not rest or any(number(cell) is not None for cell in first):
        return False
    if all(all_integers(cells[:2]) for cells in rest):
        return True
    if any(_recurs(name, text) for name in first[:2]):
        return any(letters(name) == "weight" for name in first[2:])
    for at in range(2, len(first)):
        below = [cells[at].replace(",", ".") for cells in rest if at < len(cells)]
        if below and 2 * sum(number(cell) is not None for cell in below) > len(below):
            return True
    pair = letters(first[0]), letters(first[1])
    numbered = _NUMBERED_ENDS.fullmatch(" ".join(pair))
    if numbered and not letters(rest[0][0]).startswith(numbered[1]):
        return True
    if pair in _USUAL_ENDS and len(rest[0][0]) > 1:
        return True
    if delimiter != SPACE:
        warn(
            f"line {line} is read as an edge between {brief(first[0])} and {brief(first[1])}, "
            "which no other row names: pass header=True if it is a header, or header=False"
        )
    return False


def _recurs(name: str, text: bytes) -> bool:
    word = re.compile(rb"(?<![\w.-])%b(?![\w.-])" % re.escape(name.encode()))
    return len(list(itertools.islice(word.finditer(text), 2))) > 1
