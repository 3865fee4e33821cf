"""What the names of a table's columns say: which hold the ends of its edges, and which a weight."""

import itertools
import re
import unicodedata
from collections.abc import Collection, Sequence

_WEIGHT_LIKE = re.compile(
    r"w|wt|wgt|val|values?|cap|capacity|costs?|count|strength|length|dist|distance|.*weights?"
)
_AMOUNT = re.compile(  # words that make a weight of a column of numbers
    r"amount|flow|volume|traffic|freq|frequency|similarity|affinity|intensity|score|quantity|qty"
    r"|km|miles|hours|minutes|duration|bandwidth|trips|passengers|interactions|occurrences|n|bytes"
    r"|sim|corr|correlation|jaccard|probability|peso|gewicht|poids"
)
_UNIT = re.compile(  # at the end of a name: anything in brackets, or a common unit
    r"(?<=\w) ?[(\[][^()\[\]]*+[)\]]\s*$|(?:[ _./-](?:in[ _])?|(?<=[a-z])(?=[A-Z]))"
    r"(?i:[mk]?g|t|lbs?|tons?|tonnes|[mck]?m|met(?:er|re)s|mi|ft|m?s|secs?|mins?|h|hrs?|eur|euros?"
    r"|usd|dollars|gbp|chf|jpy|cny|[kmg](?:wh?|va|b|bps)|pct|percent)\s*$"
)
_UNNAMED = re.compile(r"column\d+|[VX]\d+")
_NEVER_WEIGHTS = re.compile(
    r"(?:edge)?(?:id|key|label|name|type)|suid|index|idx|unnamed\d*|time|timestamp|unixts|date|year"
    r"|at|code|zip|layer|branch|line"
)
_FROM, _TO = "source|src|from|origin", "target|tgt|trg|dst|dest|destination|to"
_AFFIX = r"(?:node|vertex)?({})(?:node|vertex)?(?:id|name)?"
_SOURCE, _TARGET = re.compile(_AFFIX.format(_FROM)), re.compile(_AFFIX.format(_TO))
_MATCHES = {
    **dict.fromkeys(("source", "src"), ("target", "tgt", "trg", "dst", "dest", "destination")),
    **{"from": ("to",), "origin": ("dest", "destination")},
}
_PARTNERS = {  # a word in the name of one end, and what takes its place in the other's
    **dict.fromkeys(_FROM.split("|"), _TO),
    **{"u": "v", "v": "w", "i": "j", "tail": "head", "start": "end", "row": "col|column"},
    **{"exporter": "importer", "sender": "receiver|recipient", "parent": "child"},
    "subject": "object",
}
_NUMBERED = re.compile(r"(\w{2,})(?:0 \1(?:1)|1 \1(?:2)|a \1b)|f(bus|node) t\2")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_ROW_NUMBER = re.compile(r"|unnamed\d+|(?:edge|link|row)(?:id|no|number)")
_TIME = re.compile(r"time|timestamp|unixts|date|year|month|day")
CHOOSE = "choose one with weight=, or pass weight=None for unit weights"
_SHOWN = 40
WIDEST = 100  # columns that are searched for a pair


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
    return [word.lower() for word in _WORD.findall(name[: 10 * WIDEST])]


def is_label(name: str) -> bool:
    """Whether a column is named as an identifier or a time, whose numbers measure nothing."""
    last = [word for word in _words(name)[-1:] if word != "time"]  # travel_time is a duration
    return any(map(_NEVER_WEIGHTS.fullmatch, [letters(name), *last]))


def _without_unit(name: str) -> str:
    return _UNIT.sub("", unicodedata.normalize("NFKC", name[: 10 * WIDEST]))


def says_weight(name: str) -> bool:
    """Whether a name is "weight", in any letter case and with any unit."""
    return "weight" in (letters(name), letters(_without_unit(name)))


def is_weight(name: str) -> bool:
    """Whether a column is named as a weight, such as "value" or "Cost (EUR)"."""
    return any(_WEIGHT_LIKE.fullmatch(letters(form)) for form in (name, _without_unit(name)))


def _is_amount(name: str) -> bool:
    """Whether a name makes a weight of a column of numbers."""
    words = _words(name) or [""]
    lasts = words[-1:] + _words(_without_unit(name))[-1:]
    counts = words[0] in ("num", "number", "total", "travel") or _UNNAMED.fullmatch(name)
    return bool(counts) or any(_AMOUNT.fullmatch(w) or _WEIGHT_LIKE.fullmatch(w) for w in lasts)


def weight_candidates(names: Collection[str], numeric: Collection[str]) -> list[str]:
    """Those whose names say that they are weights. A `numeric` one may instead have no name, or
    that of an amount."""
    if "weight" in names:
        return ["weight"]
    return (
        [name for name in names if letters(name) == "weight"]
        or [name for name in names if says_weight(name)]
        or [name for name in names if is_weight(name) or (name in numeric and _is_amount(name))]
    )


def undecided(candidates: Sequence[str], advice: str = CHOOSE) -> str:
    return f"the edge weight could be any of {listed(candidates)}: {advice}"


def named_ends(cells: list[str]) -> list[tuple[int, int]]:
    """The pairs of columns that are named as the two ends, at most one in each kind of words."""
    names = list(map(letters, cells[:WIDEST]))
    sources, targets = (
        [
            (name != found[1], at, found[1])
            for at, name in enumerate(names)
            if (found := pattern.fullmatch(name))
        ]
        for pattern in (_SOURCE, _TARGET)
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
    names = list(map(letters, cells[:WIDEST]))
    pairs = []
    for at, name in enumerate(names):
        words = _words(cells[at])
        if any(map(_TIME.fullmatch, words)) or len(name) > WIDEST:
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
    return is_weight(name) or is_row_number(name) or bool(_TIME.fullmatch(letters(name)))


def is_row_number(name: str) -> bool:
    return bool(_ROW_NUMBER.fullmatch(letters(name)))


def is_unnamed(name: str) -> bool:
    """Whether a column has no name but one that a program made up."""
    return not name or bool(_UNNAMED.fullmatch(name)) or name.startswith("Unnamed: ")


def describes_edges(name: str) -> bool:
    """Whether a column after the ends is known by its name as an attribute, such as "type"."""
    return is_attribute(name) or _is_amount(name) or bool(_NEVER_WEIGHTS.fullmatch(letters(name)))
