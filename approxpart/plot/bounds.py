"""The LP's two bounds closing in on each other."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from approxpart import display
from approxpart.docstrings import documented
from approxpart.plot import canvas
from approxpart.primitives.arrays import Array
from approxpart.results import Cut

MARKERS = "os^Dv"
MOST_MARKERS = 12  # on one line
HEADROOM = 3  # upper bounds beyond this multiple of the final ones are out of view
WIDE_SPAN = 200  # a ratio between the last and the first time that calls for a logarithmic axis


@documented()
def convergence(result: Any, *, ax: canvas.Axes | None = None) -> canvas.Axes:
    """Draw the LP's lower bound (solid) and upper bound (dashed) against time.

    `result` has a `history`, as a `Partition`, a `SpreadingMetric` and an `lp.Solution` do, or is a
    mapping from labels to such results. Both bounds are on the LP's optimum, so a single partition
    also gets a line for its own value. Infinite bounds are left out.

    Parameters
    ----------
    result : result or mapping
        What to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The picture.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ax = ap.plot.convergence(ap.spreading_metric(nx.cycle_graph(8), 0.5))
    """
    several = isinstance(result, Mapping)
    runs = result.items() if several else [("", result)]
    histories = [(display.short(label), _read(run)) for label, run in runs]
    ax = canvas.axes(ax)
    canvas.chart(ax, "seconds", "bound")
    entries = []
    for index, (label, history) in enumerate(histories):
        colour, marker = canvas.COLOURS[index % len(canvas.COLOURS)], MARKERS[index % len(MARKERS)]
        _draw(ax, history, colour, marker)
        if several:
            words = label if len(history) else f"{label} (no history)"
            entries.append((canvas.swatch(colour, marker, "solid", markersize=4), words))
    drawn = [history for _, history in histories if len(history)]
    colour = canvas.GREY if several else canvas.BLUE
    if any(np.isfinite(history[:, 2]).any() for history in drawn):
        entries.append((canvas.swatch(colour, "", "dashed"), "LP upper bound"))
    if not drawn:
        canvas.note(ax, "no history: no LP was solved")
    else:
        entries.append((canvas.swatch(colour, "", "solid"), "LP lower bound"))
        value = float(result.value) if isinstance(result, Cut) else 0.0
        if isinstance(result, Cut):
            line = ax.axhline(value, color=canvas.INK, linestyle="dotted", gid="value")
            entries.insert(0, (line, f"value of the cut, {display.text(result.value)}"))
        _frame(ax, drawn, value)
    if entries:
        canvas.legend(ax, entries, loc="best")
    return ax


def _read(result: Any) -> Array:
    """Rows of seconds, lower bound and upper bound, with NaN for a bound that is not finite."""
    if not hasattr(result, "history"):
        raise ValueError(
            "convergence needs a result with a history (a Partition, a SpreadingMetric or an "
            f"lp.Solution) or a mapping from labels to such results, not {type(result).__name__}"
        )
    points = [(point.seconds, point.lower_bound, point.upper_bound) for point in result.history]
    rows = np.array(points, float).reshape(-1, 3)
    return np.where(np.isfinite(rows), rows, np.nan)


def _draw(ax: canvas.Axes, history: Array, colour: str, marker: str) -> None:
    if not len(history):
        return
    seconds, lower, upper = history.T
    marked = list(range(len(history) - 1, -1, -(1 + len(history) // MOST_MARKERS)))
    style: dict[str, Any] = {"color": colour, "marker": marker, "markersize": 4}
    style |= {"markevery": marked, "drawstyle": "steps-post"}
    ax.plot(seconds, lower, gid="lower bound", **style)
    if np.isfinite(upper).any():
        ax.plot(seconds, upper, gid="upper bound", linestyle="dashed", fillstyle="none", **style)
        ax.fill_between(seconds, lower, upper, step="post", color=colour, alpha=0.08, linewidth=0)


def _frame(ax: canvas.Axes, histories: list[Array], value: float) -> None:
    """Keep the final bounds in full view, however poor the first ones were."""
    rows = np.concatenate(histories)
    final = np.nan_to_num([history[-1, 1:] for history in histories]).max()
    top = max(value, min(np.nan_to_num(rows[:, 1:]).max(), HEADROOM * final))
    ax.set_ylim(0, 1.08 * top or 1)
    if 0 < WIDE_SPAN * rows[:, 0].min() < rows[:, 0].max():
        ax.set_xscale("log")
    else:
        ax.set_xlim(0, 1.04 * rows[:, 0].max() or 1)
