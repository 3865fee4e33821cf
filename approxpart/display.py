"""Results as a line of text and as HTML. Everything that goes into HTML is escaped here."""

import html
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from approxpart.primitives.arrays import Array

MOST_PARTS = 6
MOST_ITEMS = 8
MOST_LETTERS = 40


class Percent(float):
    """A fraction that prints as a percentage."""


def text(value: Any) -> str:
    if isinstance(value, Percent):
        return f"{value:.1%}" if value == 0 or value >= 1e-3 else f"{100 * value:.1g}%"
    if isinstance(value, int) and value.bit_length() > 2000:  # too long for Python to print
        return f"{Decimal(value):.7g}"
    if isinstance(value, Fraction) and value.denominator > 10**9:
        value = float(value)
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def short(value: Any) -> str:
    """`text`, cut off if it is long."""
    whole = text(value)
    return whole if len(whole) <= MOST_LETTERS else whole[:MOST_LETTERS] + "..."


def some(items: Iterable[Any], count: int) -> str:
    """The first few of `count` items."""
    shown = map(short, islice(items, MOST_ITEMS))
    return ", ".join(shown) + (f", ... ({count} in all)" if count > MOST_ITEMS else "")


def vector(numbers: Sequence[Any]) -> str:
    return f"({some(numbers, len(numbers))})"


def members(nodes: Sequence[Hashable], labels: Array, label: int) -> str:
    """The first few nodes of a part, in node order."""
    positions = np.flatnonzero(labels == label)
    return some((nodes[position] for position in positions[:MOST_ITEMS].tolist()), len(positions))


def line(title: str, figures: dict[str, Any]) -> str:
    return f"<{title}: {', '.join(f'{name}={text(value)}' for name, value in figures.items())}>"


def table(title: str, figures: dict[str, Any], details: dict[str, Any]) -> str:
    """The main `figures` side by side in large type, and `details` in rows below."""

    def safe(value: Any) -> str:
        return html.escape(text(value)).replace("$", "<span>$</span>")  # no mathematics either

    left = 'style="text-align:left"'
    names = "".join(f"<th {left}>{safe(name.replace('_', ' '))}</th>" for name in figures)
    values = "".join(f"<td {left}><big>{safe(value)}</big></td>" for value in figures.values())
    rows = "".join(
        f'<tr><th {left}>{safe(name)}</th><td {left} colspan="{len(figures) - 1}">'
        f"{safe(value) or '<i>none</i>'}</td></tr>"
        for name, value in details.items()
    )
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><caption {left}><b>{safe(title)}</b>'
        f"</caption><tr>{names}</tr><tr>{values}</tr>{rows}</table>"
    )
