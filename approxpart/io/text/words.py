"""The words of a file as text, numbers and node names."""

import re
from collections.abc import Hashable, Sequence

from approxpart.io.text.lines import fault

PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,3999}")  # int() refuses much longer ones
_INTEGER = re.compile(r"[+-]?[0-9]{1,4000}")
_REAL = re.compile(
    r"[+-]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?|nan|inf|infinity)", re.I | re.A
)
_WHOLE = re.compile(rf"({PLAIN_INTEGER.pattern})(?:[.,](?!000$)0++)?")  # 1.000 may be a thousand
_SHOWN = 40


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
    if _INTEGER.fullmatch(word):
        return int(word)
    return float(word) if _REAL.fullmatch(word) else None


def number_or_text(word: str) -> int | float | str:
    value = number(word)
    return word if value is None else value


def all_integers(words: Sequence[Hashable]) -> bool:
    """Whether all are spelled as Python prints an integer, which "007" and "1.0" are not."""
    return all(isinstance(word, str) and PLAIN_INTEGER.fullmatch(word) for word in words)


def whole_numbers(words: Sequence[str]) -> list[int] | None:
    """The integers that the words spell, if some are plain and the rest are such as "2.0"."""
    numbers = []
    for word in words:
        if not (found := _WHOLE.fullmatch(word)):
            return None
        numbers.append(int(found[1]))
    return numbers if not words or any(map(PLAIN_INTEGER.fullmatch, words)) else None


def node_names(words: Sequence[str]) -> Sequence[Hashable]:
    """Integers if all the words are plain integers, and otherwise the words."""
    return list(map(int, words)) if all_integers(words) else words


def letters(name: str) -> str:
    """A name without its letter case and separators."""
    return "".join(filter(str.isalnum, name.lower()))


def brief(value: object) -> str:
    """A value from a file, short enough for a message."""
    if isinstance(value, list | dict):
        return "a list"
    shown = repr(value)
    return shown if len(shown) <= _SHOWN else f"{shown[:_SHOWN]}..."
