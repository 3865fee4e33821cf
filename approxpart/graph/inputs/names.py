"""Names in a list of edges that may split one node in two, or stand for no node."""

import re
import unicodedata
from collections.abc import Hashable, Sequence

from approxpart.errors import InvalidGraphError
from approxpart.graph.inputs.doubts import warn
from approxpart.graph.inputs.headers import brief

_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_JOINERS = re.compile("[\u200c\u200d]")  # invisible too, but part of the spelling in some scripts
_WHOLE = re.compile(r"\+?(0|-?[1-9][0-9]*)(?:[.,](?!000$)0+)?")
_MISSING = ("na", "nan", "n/a", "null", "none", "<na>", "#n/a")
_PLACEHOLDERS = ("", "\\n", "?", "-", "--", ".", "nil", "missing", "unknown", "undefined", "(null)")


def canonical(name: str) -> str:
    """A name with its accents composed, and without the characters that show nothing."""
    return name if name.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", name))


def respelled(names: list[str]) -> list[str]:
    """The names, with one spelling for those that differ only in their encoding."""
    forms = list(map(canonical, names))
    if forms == names:
        return names
    spelling: dict[str, str] = {}
    for name, form in zip(names, forms):
        spelling[form] = form if form in spelling or _WHOLE.fullmatch(form) else name
    return [spelling[form] for form in forms]


def refuse_gaps(nodes: Sequence[Hashable]) -> None:
    """Among numbered nodes, NA is a missing end. Other placeholders only get a warning."""
    odd = [node for node in nodes if isinstance(node, str) and not _WHOLE.fullmatch(node)]
    if not 0 < len(odd) < len(nodes):
        return
    if all(name.lower() in _MISSING for name in odd):
        raise InvalidGraphError(f"some rows have {odd[0]!r} for a node: remove those rows")
    if all(name.strip().lower() in _MISSING + _PLACEHOLDERS for name in odd):
        warn(
            f"'{odd[0]}' is read as a node, though the others are numbers: remove its rows if it "
            "stands for a missing value"
        )


def note_lookalikes(nodes: Sequence[Hashable]) -> None:
    """Warn of the first two names that differ only in blanks, letter case, encoding, or the way
    in which they spell a number."""
    seen: dict[str, str] = {}
    for name in () if isinstance(nodes, range) else nodes:
        if isinstance(name, str) and (other := seen.setdefault(_look(name), name)) != name:
            pair = f"{brief(other)} and {brief(name)}"
            if canonical(other) == canonical(name):  # they would print alike
                pair = f"{other!a:.80} and {name!a:.80}"
            warn(f"{pair} are read as two nodes: spell them alike if they are one")
            return


def _look(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFKC", _JOINERS.sub("", canonical(name)))
    name = " ".join(name.casefold().split())
    whole = name[-1:].isdigit() and _WHOLE.fullmatch(name)
    return whole[1] if whole else name
