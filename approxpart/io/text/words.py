"""The words of a file as text, numbers and node names."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from decimal import Decimal

from approxpart.io.text.lines import fault

PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,3999}")  # int() refuses much longer ones
_INTEGER = re.compile(r"[+-]?[0-9]{1,4000}")
_REAL = re.compile(
    r"[+-]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?|nan|inf|infinity)", re.I | re.A
)
_SCIENTIFIC = re.compile(r"-?[0-9](?:\.[0-9]{1,30})?[eE][+-][0-9]{2}|-?[0-9]{1,18}\.0{4,30}")
_FULL_WIDTH = re.compile("[\uff0b-\uff19]+")
_WHOLE = re.compile(rf"({PLAIN_INTEGER.pattern})(?:[.,](?!000$)0++)?")  # 1.000 may be a thousand


class Ambiguous(str):
    """A number whose mark could separate either decimals or thousands."""


def decode(text: bytes, first_line: int = 1) -> str:
    """`text` as UTF-8. Nothing in a file says which code page other bytes belong to."""
    try:
        return text.decode()
    except UnicodeDecodeError as error:
        cause = (
            f"the byte 0x{text[error.start]:02X} is not UTF-8, and its meaning depends on the code "
            "page: save the file as UTF-8, or pass an encoding such as encoding='cp1252'"
        )
        raise fault(first_line + text.count(b"\n", 0, error.start), cause) from None


def number(word: str) -> int | float | None:
    """The number that `word` spells, if any."""
    if word.isdigit() and word.isascii() and len(word) <= 4000:
        return int(word)
    if "." not in word and _INTEGER.fullmatch(word):
        return int(word)
    return float(word) if _REAL.fullmatch(word) else None


def number_or_text(word: str) -> int | float | str:
    value = number(word)
    return word if value is None else value


def all_integers(words: Sequence[Hashable]) -> bool:
    """Whether all are spelled as Python prints an integer, which "007" and "1.0" are not."""
    return all(isinstance(word, str) and PLAIN_INTEGER.fullmatch(word) for word in words)


def whole_number(word: str) -> int | None:
    """The integer that is spelled as 2, 2.0, +2, 2.000e+00 or in full-width digits."""
    word = (word if word.isascii() else _FULL_WIDTH.sub(_narrow, word)).removeprefix("+")
    if found := _WHOLE.fullmatch(word):
        return int(found[1])
    is_whole = _SCIENTIFIC.fullmatch(word) and Decimal(word) == int(Decimal(word))
    return int(Decimal(word)) if is_whole else None


def _narrow(found: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", found[0])


def whole_numbers(words: Sequence[str]) -> list[int] | None:
    """The integers that all the words spell, unless none looks like a program's number."""
    numbers = []
    for word in words:
        if (value := whole_number(word)) is None:
            return None
        numbers.append(value)
    printed = (
        PLAIN_INTEGER.fullmatch(w) or _SCIENTIFIC.fullmatch(w) or not w.isascii() for w in words
    )
    return numbers if not words or any(printed) else None


def node_names(words: Sequence[str]) -> Sequence[Hashable]:
    """Integers if all the words are plain integers, and otherwise the words."""
    return list(map(int, words)) if all_integers(words) else words
