"""Tables whose rows are not plain edges."""

import re
from collections.abc import Callable, Sequence

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.columns import ARROWS, looks_like_matrix
from approxpart.graph.inputs.doubts import warn
from approxpart.graph.inputs.headers import brief, named_ends
from approxpart.io.tables.cells import SAMPLE, TITLES, Row
from approxpart.io.text.lines import fault
from approxpart.io.text.words import all_integers, number, whole_number

_UNIT = re.compile(
    r"[-\u2013\u2014]*|[(\[].*[)\]]|id|int|integer|str|string|text|name|node|none|n/a", re.I
)
_QUOTED_NUMBER = re.compile(r'"\d+"[\s,;]+[^"\s]')
_UNNAMED = re.compile(r"V\d+")
_JOINED = re.compile(r"\d+:\d+|[^\W_]+ ?[-\u2013\u2014>\u2192] ?[^\W_]+")
_PUNCTUATION = re.compile(r"[(\[][^)\]]*|[^(\[]*[)\]][,;]?|.*[;:]|.+(?:->|--).*|(?:->|--).+")


def row_names(lines: list[str], rows: list[Row]) -> tuple[int, list[str], list[Row]] | None:
    """The header's line, the columns and the rows of a table from R, whose first column has the
    rows' names and no name of its own."""
    if not rows:
        return None
    (line, first), rest = rows[0], rows[1:]
    is_short = bool(rest) and all(len(cells) == len(first) + 1 > 2 for _, cells in rest)
    body = rest if is_short else rows
    keys = [cells[0] for _, cells in body]
    if len(set(keys)) < len(keys) or rows[-1][0] > len(lines):
        return None
    if not is_short:
        is_quoted = len(first) > 2 and all(_QUOTED_NUMBER.match(lines[at - 1]) for at, _ in rows)
        return (0, ["", *(f"V{at}" for at in range(1, len(first)))], rows) if is_quoted else None
    if all(lines[at - 1].startswith('"') for at, _ in rows) or all(map(_UNNAMED.fullmatch, first)):
        return line, ["", *first], rest
    if keys != [str(at + 1) for at in range(len(keys))] or len(keys) < 3:
        return None
    if not named_ends(first) and number(first[0]) is None:
        warn(
            f"line {line} is read as a title, but could name the columns after the rows' numbers, "
            "as R writes them: put the word 'row_id' before it if it does, or else remove it"
        )
    return None


def refuse_units(rows: list[Row], ends: tuple[int, int], recurs: Callable[[str], bool]) -> None:
    """A row of units or types under the header would add two nodes."""
    if len(rows) < 2 or any(number(cell) is not None for cell in rows[0][1]):
        return
    first, *rest = ([cells[at] if at < len(cells) else "" for at in ends] for _, cells in rows)
    below = {cell for pair in rest for cell in pair}
    is_numbered = all(whole_number(cell) is not None for cell in below)
    if is_numbered and all(whole_number(cell) is None for cell in first):
        is_odd = first[0] == first[1] or not all(map(recurs, first)) or len(rows) < SAMPLE - TITLES
    else:
        is_odd = all(map(_UNIT.fullmatch, first)) and not any(map(_UNIT.fullmatch, below))
    if is_odd:
        cause = "the row under the header looks like units or types, and not like an edge"
        raise fault(rows[0][0], f"{cause}: remove it, or move it down if it is an edge")


def refuse_punctuation(ends: Sequence[Sequence[str]], width: int) -> None:
    """In rows such as `(1, 2)` or `1 2;`, the same node would be spelled in two ways. In `A-B 3`,
    the first cell holds both ends."""
    ones, others = ends
    is_joined = all(_JOINED.fullmatch(cell) and (width == 2 or ":" in cell) for cell in ones)
    is_joined = is_joined and all(number(cell) is not None for cell in others)
    for column in filter(None, ends):
        if is_joined or all(cell in ARROWS or _PUNCTUATION.fullmatch(cell) for cell in column):
            raise InvalidGraphError(
                f"the rows have punctuation in place of a node, as in {brief(column[0])}: leave "
                "only two nodes and a weight on each line, with blanks between them, or pass "
                "ends=(0, 1) if those are the names"
            )


def refuse_matrix(names: list[str], rows: list[Row]) -> None:
    """An adjacency matrix, with or without labels, would pass for edges with many attributes."""
    if not rows or named_ends(names):
        return
    table = [cells for _, cells in rows]
    is_headed = not names and number(table[0][0]) is None and all_integers(table[0][1:])
    top, *body = table if is_headed else [names, *table]
    labelled = len(body) > 1 and sorted(top[1 : len(body) + 1]) == sorted(row[0] for row in body)
    numbered = table[0] == list(map(str, range(len(table[0]))))  # as pandas heads its columns
    blocks = [table, [cells[1:] for cells in table], table[1:] if numbered else []]
    if labelled or any(map(_is_matrix, blocks)):
        raise fault(
            rows[0][0],
            "the table looks like an adjacency matrix, not a list of edges: load its numbers with "
            "NumPy and pass the array to Graph (in Python, a labelled one can also come from "
            "pandas.read_csv), or pass ends=(0, 1) if each row is an edge",
        )


def _is_matrix(table: list[list[str]]) -> bool:
    size = len(table[0]) if table else 0
    square = len(table) == size or SAMPLE - TITLES <= len(table) < size  # only a sample
    if size < 3 or not square or any(len(cells) != size for cells in table):
        return False
    values = [[number(cell.replace(",", ".") or "0") for cell in cells[:SAMPLE]] for cells in table]
    return looks_like_matrix(values)
