"""The minimum cut's value along a ray."""

from fractions import Fraction
from typing import Any

import numpy as np

from approxpart import display
from approxpart.docstrings import documented
from approxpart.parametric.results import MinCutCurve
from approxpart.plot import canvas

MOST_NAMED = 8  # breakpoints
OVERHANG = 1.4  # a curve without an end is drawn to this multiple of its last breakpoint


@documented()
def curve(curve: MinCutCurve, *, ax: canvas.Axes | None = None) -> canvas.Axes:
    """Draw a `MinCutCurve` with its breakpoints, and faintly the whole line of each of its cuts.

    A curve without an end is drawn some way past its last breakpoint, and closes with an arrow.

    Parameters
    ----------
    curve : MinCutCurve
        What to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The picture.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph([(0, 1, {"a": 1, "b": 2}), (1, 2, {"a": 3, "b": 1})])
    >>> ax = ap.plot.curve(ap.min_cut_curve(G, ["a", "b"], [0], [1]))
    """
    if not isinstance(curve, MinCutCurve):
        raise ValueError(f"curve must come from min_cut_curve, not {type(curve).__name__}")
    begins = np.array([0, *curve.breakpoints], float)
    values = np.array([cut.value for cut in curve.cuts], float)
    slopes = np.array(curve.slopes, float)
    end = float((OVERHANG * begins[-1] or 1) if curve.end is None else curve.end)
    steps = np.append(begins, end)
    heights = np.append(values, values[-1] + slopes[-1] * (end - begins[-1]))
    ax = canvas.axes(ax)
    canvas.chart(ax, "step", "minimum cut")
    whole = [np.column_stack([0 * begins + x, values + slopes * (x - begins)]) for x in (0, end)]
    faint = {"colors": canvas.GREY, "linewidths": 0.7, "linestyles": "dashed", "zorder": 1}
    canvas.lines(ax, np.stack(whole, axis=1), "cuts", **faint)
    ax.plot(
        steps, heights, color=canvas.BLUE, linewidth=2.2, gid="curve", marker="" if end else "o"
    )
    dots: dict[str, Any] = {"c": canvas.ORANGE, "edgecolors": "white", "zorder": 3}
    ax.scatter(begins[1:], values[1:], s=55, gid="breakpoints", **dots)
    if curve.end is None:
        behind = end - (end - begins[-1]) / 20
        start = behind, heights[-1] - slopes[-1] * (end - behind)
        arrow = {"arrowstyle": "-|>", "color": canvas.BLUE, "shrinkA": 0, "shrinkB": 0}
        tip = end + (end - behind), heights[-1] + slopes[-1] * (end - behind)
        ax.annotate("", tip, start, arrowprops={"linewidth": 2, **arrow}, gid="endless")
    span = float(np.ptp(heights) or heights[0] or 1)
    ax.set_xlim(-0.02 * (end or 1), 1.07 * end or 1)
    ax.set_ylim(heights.min() - 0.12 * span, heights.max() + 0.22 * span)
    if len(curve.breakpoints) <= MOST_NAMED:
        _name_breakpoints(ax, curve, end)
    return ax


def _name_breakpoints(ax: canvas.Axes, curve: MinCutCurve, end: float) -> None:
    """Write the steps above their points, where the concave curve never is."""
    free = 0.0
    for step, cut in zip(curve.breakpoints, curve.cuts[1:]):
        if step < free:
            continue
        free = float(step) + end / 14
        simple = isinstance(step, int | Fraction) and step.denominator < 1000
        ax.annotate(
            display.text(step) if simple else f"{float(step):.4g}",
            (float(step), float(cut.value)),
            xytext=(0, 8),
            textcoords="offset points",
            ha="center",
            fontsize="small",
        )
