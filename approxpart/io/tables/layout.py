"""How an edge list is laid out: its delimiter, its title, its header and its columns."""

import itertools
import re
from collections import Counter
from typing import NamedTuple

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.columns import ARROWS, DATE
from approxpart.graph.inputs.doubts import warn
from approxpart.graph.inputs.ends import find_ends
from approxpart.graph.inputs.headers import brief, is_attribute, letters, named_ends, paired_columns
from approxpart.io.edges.options import Ends
from approxpart.io.tables.cells import (
    SAMPLE,
    SPACE,
    TITLES,
    Row,
    could_be_row,
    is_comment,
    split_rows,
)
from approxpart.io.tables.oddities import refuse_matrix, refuse_units, row_names
from approxpart.io.tables.remarks import read_remarks
from approxpart.io.text.lines import fault
from approxpart.io.text.words import all_integers, decode, number

_DELIMITERS = ("\t", ";", ",", "|")
_DECIMAL_COMMA_ROW = re.compile(r"\s*[^\s,]+ +[^\s,]+ +-?\d+,\d+\s*")


class Layout(NamedTuple):
    """The edges begin on `line`, at byte `start`. `header` is empty if there is none.

    `headed` says that the table is delimited and has a header that is no comment.
    """

    delimiter: str
    header: list[str]
    ends: tuple[int, int]
    width: int
    line: int
    start: int
    preamble: list[str]
    headed: bool
    has_arrows: bool  # between the ends, as in `1 -> 2`


def sample(text: bytes) -> list[str]:
    """The first lines, with all the comments among them."""
    lines, filled = [], 0
    for found in re.finditer(rb".*+\n", text):
        lines.append(found[0][:-1].decode(errors="replace"))
        filled += lines[-1].strip()[:2].rstrip() not in ("", "#", "%")
        if filled == SAMPLE:
            break
    return lines


def find_layout(text: bytes, header: bool | None, asked: Ends | None = None) -> Layout:
    """The layout of an edge list. `header` and the ends `asked` for are what the caller knows."""
    lines = sample(text)
    stated = re.fullmatch(r'"?sep=([^\w"\n])"?\s*', lines[0], re.I)  # a spreadsheet's own hint
    if stated:
        lines[0] = ""
    delimiter = stated[1] if stated else find_delimiter(lines)
    rows = sample_rows(lines, delimiter)
    names: list[str] = []
    wanted = {letters(end) for end in asked or () if isinstance(end, str)}
    header_line = 0
    if header is None:
        names = _commented_header(lines, rows, delimiter, wanted)
    if not names and header is not False and (r_table := row_names(lines, rows)):
        header_line, names, rows = r_table
    if not names:
        naming = [at for at, (_, cells) in enumerate(rows[:TITLES]) if _has(cells, wanted)]
        if naming and header is not False:
            rows, header = rows[naming[0] :], True
        else:
            rows = _without_titles(rows, header)
        if rows and (header or (header is None and _is_header(rows, text))):
            (header_line, names), rows = rows[0], rows[1:]
    if asked is None and not read_remarks(lines).konect:
        refuse_matrix(names, rows)
    if not rows and not names and not read_remarks(lines).size_line:
        list(split_rows(lines, delimiter))  # raises if damage is why there are no rows
        raise InvalidGraphError("the file lists no edges")
    if names and all(number(name) is not None for name in names):
        names = []  # counts, which name nothing
    line = rows[0][0] if rows else len(lines) + 1
    headed = bool(header_line and names) and delimiter != SPACE
    if headed:
        between = range(header_line + 1, line)
        line = next(
            (at for at in between if could_be_row(lines[at - 1], delimiter, len(names))), line
        )
    start = 0
    for _ in range(line - 1):
        start = text.index(b"\n", start) + 1
    width = max(len(names) or (len(rows[0][1]) if rows else 0), 2)
    if any("\ufffd" in name for name in names):
        decode(text[:start])  # says which byte is not UTF-8
    for name, count in Counter(filter(None, names)).items():
        if count > 1:
            raise fault(line - 1, f"the header has {count} columns named {brief(name)}")
    place = header_line or (line - 1 if names else line)
    table = [cells for _, cells in rows if cells != names]
    arrows = bool(table) and not (asked or names)
    arrows = arrows and all(len(cells) > 2 and cells[1] in ARROWS for cells in table)
    advice = "name the two columns, as in ends=({})".format
    try:
        if asked:
            ends = _chosen_ends(asked, names, width)
        else:
            ends = (0, 2) if arrows else find_ends(names, table, advice)
    except InvalidGraphError as error:
        raise fault(place, str(error)) from None
    if header_line:
        refuse_units(rows, ends, lambda name: _recurs(name, text))
    return Layout(delimiter, names, ends, width, line, start, lines[: line - 1], headed, arrows)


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
        if any(named_ends(cells) for _, cells in tables[mark][:TITLES]):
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


def _commented_header(
    lines: list[str], rows: list[Row], delimiter: str, wanted: set[str]
) -> list[str]:
    """A header in the last comment before the rows, as SNAP and NumPy write it."""
    above = [line for line in lines[: rows[0][0] - 1 if rows else None] if line.strip()]
    if not above:
        return []
    comment = above[-1].lstrip("#% \t")
    for _, cells in sample_rows([comment], delimiter if delimiter in comment else SPACE):
        ends = next(iter(named_ends(cells) or paired_columns(cells)), None)
        # Words between the two, as in "from left to right", make it a sentence.
        naming = ends and all(map(is_attribute, cells[min(ends) + 1 : max(ends)]))
        if (naming or _has(cells, wanted)) and (not rows or len(cells) == len(rows[0][1])):
            repeated = (
                rows and delimiter != SPACE and (named_ends(rows[0][1]) or rows[0][1] == cells)
            )
            return [] if repeated else cells
    return []


def _has(cells: list[str], wanted: set[str]) -> bool:
    return bool(wanted) and wanted <= set(map(letters, cells))


def _without_titles(rows: list[Row], header: bool | None) -> list[Row]:
    """Drop the rows above a header, and single cells or prose above a numeric table."""
    if header is not False and (at := _header_row(rows, header)) is not None:
        return rows[at:]
    for at, (_, cells) in enumerate(rows[:TITLES]):
        rest = [later for _, later in rows[at + 1 :]]
        if not rest or number(cells[0]) is not None:
            return rows[at:]
        numeric = all(all_integers(later[:2]) for later in rest[1:] or rest)
        prose = numeric and all(len(later) != len(cells) for later in rest) and cells[0]
        if len(cells) > 1 and not (prose and number(cells[1]) is None and not header):
            return rows[at:]
    return rows


def _header_row(rows: list[Row], header: bool | None) -> int | None:
    """Which of the leading rows is a header, with only titles above it."""
    table = [cells for _, cells in rows]
    leading = range(min(TITLES, len(rows) - 1))
    named = next((at for at in leading if named_ends(table[at])), None)
    for at in leading if named is None else [named]:
        cells, titles, rest = table[at], table[:at], table[at + 1 :]
        above_numbers = (
            len(cells) == len(rest[0]) > 1
            and all(number(cell) is None for cell in cells)
            and all(all_integers(later[:2]) for later in rest)
        )
        sure = named is not None or above_numbers
        if not sure and not _names_a_pair(cells, titles + rest):
            continue
        wide = [title for title in titles if len(title) == len(cells)]
        if not wide or header:
            return at
        below = {cell for later in rest if later != cells for cell in later}
        if not (below | {cell for title in wide for cell in title[:2]}).isdisjoint(cells[:2]):
            return None  # nodes that happen to be named like columns
        like_edges = any(
            all_integers(title[:2])
            or any(cell in below and number(cell) is None for cell in title[:2])
            for title in wide
        )
        if sure and not like_edges:
            return at
        if named is None and like_edges:
            return None
        raise fault(
            rows[at][0],
            "the row looks like a header, but those above it could be edges: pass header=True "
            "to skip them as titles, or header=False to read every row as an edge",
        )
    return None


def _names_a_pair(cells: list[str], others: list[list[str]]) -> bool:
    """Whether two cells are named as a pair, and unlike the cells in their columns."""
    for source, target in paired_columns(cells)[:1]:
        name = letters(cells[source])
        column = [letters(cell) for row in others for cell in row[source : source + 1]]
        if any(cells[source] in row or cells[target] in row for row in others if row != cells):
            return False
        if len(cells) > 2 and any(map(is_attribute, cells)) and min(source, target) > 0:
            return True
        if len(name) == 1:
            return not any(len(cell) == 1 and cell.isalpha() for cell in column)
        return name[-1] not in "01a" or not any(cell.startswith(name[:-1]) for cell in column)
    return False


def _is_header(rows: list[Row], text: bytes) -> bool:
    (line, first), rest = rows[0], [cells for _, cells in rows[1:]]
    if named_ends(first) or (len(first) > 2 and first[0] in ("", "Unnamed: 0")):
        return True
    if len(first) < 2 or not rest or any(number(cell) is not None for cell in first):
        return False
    if all(all_integers(cells[:2]) for cells in rest):
        return True
    if first[1:] == [cells[0] for cells in rest] and len(first) > 3:  # the labels of a matrix
        return True
    if any(_recurs(name, text) for name in first[:2]) or first[2:3] in (row[:1] for row in rest):
        return any(letters(name) == "weight" for name in first[2:])
    for at in range(0 if len(first) > 2 else 2, len(first)):
        below = [cells[at].replace(",", ".") for cells in rest if at < len(cells)]
        values = sum(number(cell) is not None or bool(DATE.fullmatch(cell)) for cell in below)
        if 2 * values > len(below) and not DATE.fullmatch(first[at]):
            return True
    if _names_a_pair(first, rest):
        return True
    warn(
        f"line {line} is read as an edge between {brief(first[0])} and {brief(first[1])}, "
        "which no other row names: pass header=True if it is a header, or header=False"
    )
    return False


def _chosen_ends(ends: Ends, names: list[str], width: int) -> tuple[int, int]:
    """The columns that the caller gave, by name or by number."""
    found = []
    for end in ends:
        if not isinstance(end, str):
            if end >= width:
                raise InvalidGraphError(
                    f"ends has column {end}, but the columns are 0 to {width - 1}"
                )
            found.append(int(end))
            continue
        matches = [at for at, name in enumerate(names) if name == end]
        matches = matches or [at for at, name in enumerate(names) if letters(name) == letters(end)]
        if len(matches) != 1:
            known = ", ".join(map(brief, names)) or "none, so give numbers from 0"
            raise InvalidGraphError(
                f"ends has {end!r}, which names no column; those that exist: {known}"
            )
        found += matches
    if found[0] == found[1]:
        raise InvalidGraphError(f"ends has column {found[0]} twice")
    return found[0], found[1]


def _recurs(name: str, text: bytes) -> bool:
    word = re.compile(rb"(?<![\w.-])%b(?![\w.-])" % re.escape(name.encode()))
    return len(list(itertools.islice(word.finditer(text), 2))) > 1
