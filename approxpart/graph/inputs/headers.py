"""What the names of a table's columns say: which hold the ends of its edges, and which a weight."""

import itertools
import re
from collections.abc import Callable, Collection, Sequence

from approxpart.errors import InvalidGraphError

_WEIGHT_LIKE = re.compile(
    r"w|wt|wgt|val|values?|cap|capacity|costs?|count|strength|length|dist|distance|.*weights?"
)
_AMOUNT = re.compile(  # words that make a weight of a column of numbers
    r"amount|flow|volume|traffic|freq|frequency|similarity|affinity|intensity|score|quantity|qty"
    r"|km|miles|hours|minutes|duration|bandwidth|trips|passengers|interactions|occurrences|n|bytes"
    r"|sim|corr|correlation|jaccard|probability|peso|gewicht|poids"
)
_UNNAMED = re.compile(r"column\d+|[VX]\d+")
_NEVER_WEIGHTS = re.compile(
    r"(?:edge)?(?:id|key|label|name|type)|suid|index|idx|unnamed\d*|time|timestamp|unixts|date|year"
    r"|at|code|zip|layer"
)
_FROM, _TO = "source|src|from|origin", "target|tgt|trg|dst|dest|destination|to"
_AFFIX = r"(?:node|vertex)?({})(?:node|vertex)?(?:id|name)?"
_SOURCE, _TARGET = re.compile(_AFFIX.format(_FROM)), re.compile(_AFFIX.format(_TO))
_MATCHES = {
    **dict.fromkeys(("source", "src"), ("target", "tgt", "trg", "dst", "dest", "destination")),
    **{"from": ("to",), "origin": ("dest", "destination")},
}
_NODES = re.compile(r"u|tail|(?:node|vertex)[1a]")  # whose partners can only be the other ends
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
CHOOSE = "choose one with weight=, or pass weight=None for unit weights"
_SHOWN = 40
_WIDEST = 100  # columns that are searched for a pair


def letters(name: str) -> str:
    """A name without its letter case and separators."""
    return "".join(filter(str.isalnum, name.lower()))


def brief(value: object) -> str:
    """A value from a file, short enough for a message."""
    if isinstance(value, list | dict):
        return "a list"
    shown = repr(value)
    return shown if len(shown) <= _SHOWN else f"{shown[:_SHOWN]}..."


def listed(names: Sequence[str]) -> str:
    return ", ".join(map(brief, names)) or "none"


def _words(name: str) -> list[str]:
    return [word.lower() for word in _WORD.findall(name[: 10 * _WIDEST])]


def is_label(name: str) -> bool:
    """Whether a column is named as an identifier or a time, whose numbers measure nothing."""
    last = [word for word in _words(name)[-1:] if word != "time"]  # travel_time is a duration
    return any(map(_NEVER_WEIGHTS.fullmatch, [letters(name), *last]))


def weight_candidates(names: Collection[str], numeric: Collection[str]) -> list[str]:
    """Those whose names say that they are weights. A `numeric` one may instead have no name, or
    that of an amount."""
    if "weight" in names:
        return ["weight"]

    def is_amount(name: str) -> bool:
        first, last = ((_words(name) or [""])[end] for end in (0, -1))
        counts = first in ("num", "number", "total", "travel") or _UNNAMED.fullmatch(name)
        return bool(counts or _AMOUNT.fullmatch(last) or _WEIGHT_LIKE.fullmatch(last))

    return [name for name in names if letters(name) == "weight"] or [
        name
        for name in names
        if _WEIGHT_LIKE.fullmatch(letters(name)) or (name in numeric and is_amount(name))
    ]


def undecided(candidates: Sequence[str]) -> str:
    return f"the edge weight could be any of {listed(candidates)}: {CHOOSE}"


def named_ends(cells: list[str]) -> list[tuple[int, int]]:
    """The pairs of columns that are named as the two ends, at most one in each kind of words."""
    names = list(map(letters, cells[:_WIDEST]))
    sources, targets = (
        [
            (name != found[1], at, found[1])
            for at, name in enumerate(names)
            if (found := own.fullmatch(name))
        ]
        for own in (_SOURCE, _TARGET)
    )
    matched: dict[str, tuple[int, int]] = {}
    for (_, source, word), (_, target, other) in itertools.product(
        sorted(sources), sorted(targets)
    ):
        if other in _MATCHES[word]:
            matched.setdefault(word, (source, target))
    loose = [(source[1], target[1]) for source in sources[:1] for target in targets[:1]]
    return list(matched.values()) or loose


def paired_columns(cells: list[str]) -> list[tuple[int, int]]:
    """Columns that are named as a pair, such as u and v, node1 and node2, from_user and to_user."""
    names = list(map(letters, cells[:_WIDEST]))
    pairs = []
    for at, name in enumerate(names):
        words = _words(cells[at])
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
    return any(kind.fullmatch(letters(name)) for kind in (_WEIGHT_LIKE, _TIME, _ROW_NUMBER))


def find_ends(names: list[str], advice: Callable[[str], str]) -> tuple[int, int]:
    """The first two columns, unless the names say not. `advice` is given two likely names."""

    def doubt(cause: str, example: Sequence[int]) -> InvalidGraphError:
        return InvalidGraphError(f"{cause}: {advice(listed([names[at] for at in example]))}")

    if named := named_ends(names):
        named += [own for own in paired_columns(names) if _NODES.fullmatch(letters(names[own[0]]))]
        if len(named) > 1:
            one, other = (" and ".join(brief(names[at]) for at in own) for own in named[:2])
            raise doubt(f"the ends of the edges could be the columns {one}, or {other}", named[0])
        return named[0]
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
    cause = "the header does not show which two columns hold the ends of the edges"
    raise doubt(cause, first if not odd else pairs[0] if pairs else [*free, *first][:2])
