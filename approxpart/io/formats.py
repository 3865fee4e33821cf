"""The table of file formats, and how one is chosen."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from approxpart.graph.core import Tables
from approxpart.io import matrix_market, metis
from approxpart.io.options import Options


class Format(NamedTuple):
    """A format answers to its name, and to each of its extensions."""

    name: str
    extensions: tuple[str, ...]
    recognise: Callable[[bytes], bool]
    read: Callable[[bytes, Options], Tables]


FORMATS = (  # content is tried in this order, so the most distinctive formats come first
    Format("matrix_market", ("mtx", "mm"), matrix_market.recognise, matrix_market.read),
    Format("metis", ("graph", "mgraph", "metis"), metis.recognise, metis.read),
)
NAMES = ", ".join(repr(format.name) for format in FORMATS)


def by_name(name: Any) -> Format:
    """The format that the caller names, in any letter case and with any separator."""
    if isinstance(name, str):
        for format in FORMATS:
            if _letters(name) in map(_letters, (format.name, *format.extensions)):
                return format
    raise ValueError(f"format must be one of {NAMES}, or None to detect it, not {name!r}")


def by_extension(path: Path) -> Format | None:
    extension = Path(path.name.lower().removesuffix(".gz")).suffix[1:]
    return next((format for format in FORMATS if extension in format.extensions), None)


def by_content(text: bytes) -> Format | None:
    return next((format for format in FORMATS if format.recognise(text)), None)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))
