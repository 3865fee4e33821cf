"""The critical intervals of a graph's edge weights."""

import math
from typing import Any

import numpy as np

from approxpart import display
from approxpart.docstrings import documented
from approxpart.plot import canvas
from approxpart.range_cuts.cuts import critical_intervals

MOST_CAPS = 60  # intervals whose ends are all marked


@documented()
def intervals(intervals: Any, *, ax: canvas.Axes | None = None) -> canvas.Axes:
    """Draw critical intervals as a staircase of bars. The narrowest, a least range, stand out.

    `intervals` is a list or tuple of `(low, high)`, as from `critical_intervals`, or a graph to
    compute it for. A square array is a graph.

    Parameters
    ----------
    intervals : sequence of pairs, or graph
        What to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The picture.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ax = ap.plot.intervals([(1, 3), (3, 7), (7, 8)])
    """
    pairs = _read(intervals)
    ax = canvas.axes(ax)
    canvas.chart(ax, "edge weight", "critical interval")
    if not pairs:
        canvas.note(ax, "no critical intervals")
        return ax
    least = min(high - low for low, high in pairs)
    narrowest = np.array([high - low == least for low, high in pairs])
    ends = np.array(pairs, float)
    bars = np.stack([ends, np.repeat(np.arange(len(pairs)), 2).reshape(-1, 2)], axis=2)
    width = float(np.clip(0.3 * canvas.size_in_points(ax)[1] / len(pairs), 1.5, 4))
    style = {"linewidths": width, "capstyle": "round"}
    canvas.lines(ax, bars[~narrowest], "intervals", colors=canvas.BLUE, **style)
    canvas.lines(ax, bars[narrowest], "narrowest", colors=canvas.ORANGE, zorder=3, **style)
    if len(pairs) <= MOST_CAPS:
        caps = bars[~narrowest].reshape(-1, 2)
        canvas.dots(ax, caps, "ends", canvas.BLUE, 2 * width)
    caps = bars[narrowest].reshape(-1, 2)  # an interval may be a single point
    canvas.dots(ax, caps, "narrowest ends", canvas.ORANGE, max(5, 2 * width), marker="D")
    ax.autoscale_view()
    ax.set_ylim(-0.5 - 0.02 * len(pairs), 1.02 * len(pairs) - 0.5)
    ax.locator_params(axis="y", integer=True, min_n_ticks=1)
    sample = canvas.swatch(canvas.ORANGE, "D", "solid")
    canvas.legend(ax, [(sample, f"least range, {display.text(least)}")], loc="upper left")
    return ax


def _read(given: Any) -> list[tuple[Any, Any]]:
    if isinstance(given, np.ndarray) and given.shape[1:] == (2,) and len(given) != 2:
        given = given.tolist()
    if not isinstance(given, list | tuple):
        return critical_intervals(given)
    for pair in given:
        try:
            low, high = pair
            sound = math.isfinite(low) and math.isfinite(high) and low <= high
        except (TypeError, ValueError, OverflowError):
            sound = False
        if not sound:
            raise ValueError(f"an interval is two finite numbers (low, high), not {pair!r}")
    return [(low, high) for low, high in given]
