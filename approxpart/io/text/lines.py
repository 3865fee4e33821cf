"""Single lines of a text, for headers and for messages."""

import re
from collections.abc import Callable
from itertools import accumulate, repeat
from typing import NamedTuple

from approxpart.errors import InvalidGraphError

_SHOWN = 40
_COUNT = re.compile(rb"\+?(\d{1,40})")


class Line(NamedTuple):
    """A line without its comment. `number` counts from 1, and the next line begins at `end`."""

    number: int
    content: bytes
    end: int

    def counts(self) -> list[int]:
        """The line's words if they are a few non-negative integers, and otherwise nothing."""
        found = [_COUNT.fullmatch(word) for word in self.content.split(maxsplit=8)]
        return [int(match[1]) for match in found if match] if all(found) else []


def first_line(text: bytes, comment: bytes) -> Line | None:
    """The first line that is neither blank nor a comment."""
    mark = re.escape(comment)
    found = re.match(rb"(?:\s++|%b.*+)*+([^\n%b]++).*+\n" % (mark, mark), text)
    return found and Line(text.count(b"\n", 0, found.end()), found[1].strip(), found.end())


def quote(words: bytes) -> str:
    """A piece of a file, short and printable."""
    return repr(words[:_SHOWN].decode(errors="replace") + "..." * (len(words) > _SHOWN))


def fault(line: int, cause: str) -> InvalidGraphError:
    """The error for one line of a file."""
    return InvalidGraphError(f"line {line}: {cause}")


def accepts(read: Callable[[bytes], object], text: bytes) -> bool:
    """Whether `read` finds no fault in `text`."""
    try:
        read(text)
    except InvalidGraphError:
        return False
    return True


def line_at(text: str, place: int) -> int:
    """The number of the line that holds a place in `text`."""
    return 1 + text.count("\n", 0, place)


def lines_at(text: str, places: list[int]) -> list[int]:
    """The same for many places in ascending order, in one pass."""
    breaks = map(text.count, repeat("\n"), [0, *places], places)
    return list(accumulate(breaks, initial=1))[1:]
