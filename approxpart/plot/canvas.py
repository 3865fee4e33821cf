"""What all pictures share: the axes, the colours, and text that is never read as markup."""

from typing import TYPE_CHECKING, Any

from approxpart import display
from approxpart.primitives.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
else:
    Axes = Any

# The palette of Okabe and Ito, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")
BLUE, ORANGE = COLOURS[:2]
INK, GREY, PALE = "#000000", "#8C8C8C", "#D4D4D4"

LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
MOST_VECTORS = 20_000  # more shapes than this become an image inside a PDF or an SVG


def axes(ax: Axes | None, size: tuple[float, float] = (6.4, 4.2)) -> Axes:
    """`ax`, or the axes of a new figure of `size` inches."""
    try:
        from matplotlib.axes import Axes as Real
    except ImportError as error:
        raise ImportError(
            'plotting needs Matplotlib, from the "plot" extra: pip install "approxpart[plot]"'
        ) from error
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Real):
        raise ValueError(f"ax must be one Matplotlib Axes or None, not {type(ax).__name__}")
    return ax


def size_in_points(ax: Axes) -> tuple[float, float]:
    """The room that `ax` has, before an aspect ratio takes some away."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return box.width * 72 / ax.figure.dpi, box.height * 72 / ax.figure.dpi


def lines(ax: Axes, segments: Array | list[Array], name: str, **style: Any) -> Any:
    """Add `segments` as one collection, whose `gid` is `name`."""
    from matplotlib.collections import LineCollection

    many = len(segments) > MOST_VECTORS
    collection = LineCollection(list(segments), gid=name, rasterized=many, **style)
    ax.add_collection(collection)
    return collection


def dots(ax: Axes, points: Array, name: str, colours: Any, diameter: float, **style: Any) -> None:
    """Add a marker per row (x, y) as one collection, whose `gid` is `name`."""
    style = {"linewidths": 0, "zorder": 3, "rasterized": len(points) > MOST_VECTORS, **style}
    ax.scatter(points[:, 0], points[:, 1], diameter**2, colours, gid=name, **style)


def swatch(colour: str, marker: str = "o", linestyle: Any = "none", **style: Any) -> Any:
    """A sample for a legend."""
    from matplotlib.lines import Line2D

    return Line2D([], [], color=colour, marker=marker, linestyle=linestyle, **style)


def legend(ax: Axes, entries: list[tuple[Any, str]], **style: Any) -> None:
    """The words are put in afterwards: Matplotlib may drop a label that starts with "_"."""
    handles = [handle for handle, _ in entries]
    box = ax.legend(handles, ["-"] * len(entries), frameon=False, fontsize="small", **style)
    for text, (_, words) in zip(box.get_texts(), entries):
        text.set(text=words, **LITERAL)


def legend_below(ax: Axes, entries: list[tuple[Any, str]]) -> None:
    """A legend under axes that have no ticks, in as many columns as fit."""
    widths, room = [30 + 4.4 * len(words) for _, words in entries], size_in_points(ax)[0]
    columns = len(entries) if sum(widths) < room else max(1, int(room // max(widths)))
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 0.2}
    legend(ax, entries, ncols=columns, handletextpad=0.4, columnspacing=1.2, **place)


def title(ax: Axes, words: str) -> None:
    ax.set_title(words, fontsize="medium", **LITERAL)


def chart(ax: Axes, across: str, up: str) -> None:
    """Name the two axes, and keep the frame light."""
    ax.set(xlabel=across, ylabel=up, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color=PALE, linewidth=0.5, alpha=0.6)


def note(ax: Axes, words: str) -> None:
    """Say why there is nothing to see."""
    ax.text(0.5, 0.5, words, transform=ax.transAxes, ha="center", va="center", color=GREY)
    ax.set(xticks=[], yticks=[])


def headline(name: str, value: Any, lower_bound: Any, gap: float) -> str:
    figures = map(display.text, (value, lower_bound, display.Percent(gap)))
    return "{} {}, lower bound {}, gap {}".format(name, *figures)
