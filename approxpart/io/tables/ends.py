"""Which two columns of a table hold the ends of its edges."""

import re

from approxpart.io.edges.attributes import WEIGHT_LIKE
from approxpart.io.edges.options import Ends
from approxpart.io.text.lines import fault
from approxpart.io.text.words import brief, letters

_FROM, _TO = "source|src|from|origin", "target|tgt|trg|dst|dest|destination|to"
_AFFIX = r"(?:node|vertex)?(?:{})(?:node|vertex)?(?:id|name)?"
_SOURCE, _TARGET = re.compile(_AFFIX.format(_FROM)), re.compile(_AFFIX.format(_TO))
_PARTNERS = {  # a word in the name of one end, and what takes its place in the other's
    **dict.fromkeys(_FROM.split("|"), _TO),
    **{"u": "v", "v": "w", "i": "j", "tail": "head", "start": "end", "row": "col|column"},
    **{"exporter": "importer", "sender": "receiver|recipient", "parent": "child"},
}
_NUMBERED = re.compile(r"(\w{2,})(?:1 \1(?:2)|a \1b)")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_ROW_NUMBER = re.compile(r"|unnamed\d+|(?:edge|link|row)(?:id|no|number)")
_TIME = re.compile(r"time|timestamp|unixts|date|year|month|day")
_DOUBTFUL = re.compile(r"id|key|index|no|edge|link|label|type")
_WIDEST = 100  # columns that are searched for a pair


def named_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns of the two ends, if the cells name them beyond doubt."""
    names = list(map(letters, cells))
    if "source" in names and "target" in names:
        return names.index("source"), names.index("target")
    sources = [at for at, name in enumerate(names) if _SOURCE.fullmatch(name)]
    targets = [at for at, name in enumerate(names) if _TARGET.fullmatch(name)]
    return (sources[0], targets[0]) if sources and targets else None


def paired_columns(cells: list[str]) -> list[tuple[int, int]]:
    """Columns that are named as a pair, such as u and v, node1 and node2, from_user and to_user."""
    names = list(map(letters, cells[:_WIDEST]))
    pairs = []
    for at, name in enumerate(names):
        words = [word.lower() for word in _WORD.findall(cells[at])]
        if any(map(_TIME.fullmatch, words)) or len(name) > _WIDEST:
            continue
        partners = {
            "".join([*words[:place], partner, *words[place + 1 :]])
            for place, word in enumerate(words)
            if word in _PARTNERS
            for partner in _PARTNERS[word].split("|")
        }
        pairs += [
            (at, to)
            for to, other in enumerate(names)
            if other in partners or _NUMBERED.fullmatch(f"{name} {other}")
        ]
    return pairs


def is_attribute(name: str) -> bool:
    """Whether a column is named as a weight, a time or a row number, and so holds no nodes."""
    return any(kind.fullmatch(letters(name)) for kind in (WEIGHT_LIKE, _TIME, _ROW_NUMBER))


def find_ends(names: list[str], line: int) -> tuple[int, int]:
    """The ends under the header on `line`: the first two columns, unless the names say not."""
    if found := named_ends(names):
        return found
    if len(names) < 3:
        return 0, 1
    start = int(bool(_ROW_NUMBER.fullmatch(letters(names[0]))))
    first = start, start + 1
    pairs = paired_columns(names)
    for pair in pairs:
        if sorted(pair) == list(first):
            return first
    odd = any(is_attribute(names[at]) or _DOUBTFUL.fullmatch(letters(names[at])) for at in first)
    if not odd and not pairs:
        return first
    free = [at for at, name in enumerate(names) if not is_attribute(name)]
    if len(free) == 2:
        return free[0], free[1]
    pairs = [pair for pair in pairs if set(pair) <= set(free)]
    if not odd and not pairs:
        return first
    if pairs and min(pairs[0]) <= start + 1:
        return pairs[0]
    if len(pairs) == 1 and odd:
        return pairs[0]
    example = ", ".join(brief(names[at]) for at in (pairs[0] if pairs else [*free, *first][:2]))
    cause = "the header does not show which two columns hold the ends of the edges"
    raise fault(line, f"{cause}: name them, as in ends=({example})")


def chosen_ends(ends: Ends, names: list[str], width: int, line: int) -> tuple[int, int]:
    """The columns that the caller gave, by name or by number."""
    found = []
    for end in ends:
        if not isinstance(end, str):
            if end >= width:
                raise fault(line, f"ends has column {end}, but the columns are 0 to {width - 1}")
            found.append(int(end))
            continue
        matches = [at for at, name in enumerate(names) if name == end]
        matches = matches or [at for at, name in enumerate(names) if letters(name) == letters(end)]
        if len(matches) != 1:
            known = ", ".join(map(brief, names)) or "none, so give numbers from 0"
            raise fault(line, f"ends has {end!r}, which names no column; those that exist: {known}")
        found += matches
    if found[0] == found[1]:
        raise fault(line, f"ends has column {found[0]} twice")
    return found[0], found[1]
