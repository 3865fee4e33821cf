"""Which two columns of a table hold the ends of its edges."""

import re
from collections.abc import Callable, Sequence

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs import headers
from approxpart.graph.inputs.columns import DATE, JUDGED, LOOKS_NUMERIC
from approxpart.graph.inputs.headers import brief, is_attribute, letters

Pair = tuple[int, int]

_NODES = re.compile(r"u|tail|(?:node|vertex)[1a]")  # whose partners can only be the other ends
_DOUBTFUL = re.compile(r"id|key|index|no|edge|link|label|type")
_WHOLE = re.compile(r"[+-]?\d+(?:\.0+)?")
_ADDRESS = re.compile(r"\d+(?:\.\d+){3}")
_NO_NAME = re.compile(r"true|false|\{.*", re.I | re.S)
_UNSHOWN = "the header does not show which two columns hold the ends of the edges"


def find_ends(
    names: list[str], rows: Sequence[Sequence[str]], advice: Callable[[str], str]
) -> Pair:
    """The columns that the header points to, or the first two if no others could be meant.

    `rows` are the first of the table, as text. `names` is empty if there is no header. Where the
    ends are in doubt, the error has the `advice` for two likely columns.
    """

    def doubt(cause: str, example: Sequence[int]) -> InvalidGraphError:
        shown = ", ".join(brief(names[at]) if names else str(at) for at in example)
        return InvalidGraphError(f"{cause}: {advice(shown)}")

    pairs = headers.paired_columns(names)
    if named := headers.named_ends(names):
        named += [pair for pair in pairs if _NODES.fullmatch(letters(names[pair[0]]))]
        if len(named) > 1:
            one, other = (" and ".join(brief(names[at]) for at in pair) for pair in named[:2])
            raise doubt(f"the ends of the edges could be the columns {one}, or {other}", named[0])
        return named[0]
    start = int(len(names) > 2 and headers.is_row_number(names[0]))
    first = start, start + 1
    if any(sorted(pair) == list(first) for pair in pairs):
        return first
    if len(names) == 2 and any(len(name) > 1 and headers.is_weight(name) for name in names):
        raise doubt(_UNSHOWN, first)
    is_odd = len(names) > 2 and any(
        is_attribute(names[at]) or _DOUBTFUL.fullmatch(letters(names[at])) for at in first
    )
    free = [at for at, name in enumerate(names) if not is_attribute(name)]
    if len(free) == 2:
        return free[0], free[1]
    pairs = [pair for pair in pairs if set(pair) <= set(free)]
    if pairs and (min(pairs[0]) <= start + 1 or (len(pairs) == 1 and is_odd)):
        return pairs[0]
    if is_odd:
        raise doubt(_UNSHOWN, pairs[0] if pairs else [*free, *first][:2])
    if not pairs and not _has_rival(names, rows[:JUDGED], first):
        return first
    if names:
        raise doubt(_UNSHOWN, first)
    raise doubt(
        "more than two columns could hold nodes, as in SIF's `A pp B`, unless these are names "
        "with blanks, which need quotation marks",
        (0, 2),
    )


def _has_rival(names: list[str], rows: Sequence[Sequence[str]], first: Pair) -> bool:
    """Whether a later column, of which its name says nothing, could hold an end as well."""
    width = len(names) or (len(rows[0]) if rows else 0)
    cells = [
        {row[at].strip() for row in rows if at < len(row)} - {""}
        for at in range(min(width, headers.WIDEST))
    ]
    if len(cells) <= first[1] + 1:
        return False
    kinds = list(map(_kind, cells))
    ones, others = (cells[at] for at in first)
    leading = [kinds[at] for at in first]
    is_relation = leading == ["whole", "text"] and len(others) == 1 < len(ones)  # as in `1 pp 2`
    later = []
    for at in range(first[1] + 1, len(cells)):
        if not names or headers.is_unnamed(names[at]):  # unnamed numbers are weights
            if kinds[at] == "text" or (kinds[at] and is_relation):
                later.append(at)
        elif kinds[at] and not headers.describes_edges(names[at]):
            later.append(at)
    if ones.isdisjoint(others):
        found = [kinds[at] for at in later]
        return any(kind in leading or found.count(kind) > 1 for kind in found)
    # Names that recur in the first two columns are nodes, but small numbers recur by chance.
    return any(
        kinds[at] in leading and (kinds[at] == "whole" or cells[at] & (ones | others))
        for at in later
    )


def _kind(cells: set[str]) -> str | None:
    """Whether nodes in a column would be "whole" numbers or "text". None says it holds none."""
    if cells and all(map(_WHOLE.fullmatch, cells)):
        return "whole"
    values = sum(
        any(form.fullmatch(cell) for form in (LOOKS_NUMERIC, DATE, _NO_NAME))
        for cell in cells
        if not _ADDRESS.fullmatch(cell)
    )
    return "text" if 2 * values < len(cells) else None
