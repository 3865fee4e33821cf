"""A graph whose edges show their lengths."""

import math
from typing import Any

import numpy as np

from approxpart.docstrings import documented
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.plot import canvas
from approxpart.plot.drawing import Drawing
from approxpart.primitives.arrays import Array
from approxpart.results import NodeLengths, SpreadingMetric

# Ever darker, so that the scale survives colour blindness and printing in grey.
SHADES = (canvas.PALE, "#E6B450", "#D55E00", "#7A1F4B", "#14082E")


@documented()
def metric(G: Any, metric: Any, *, pos: Any = None, ax: canvas.Axes | None = None) -> canvas.Axes:
    """Draw `G` with longer edges darker and wider: they are where the LP would cut.

    `metric` is a `SpreadingMetric`, or a mapping from each edge to its length. An undirected edge
    may be named from either end, and parallel edges show the greatest of their lengths. For `pos`
    see `partition`.

    Parameters
    ----------
    metric : SpreadingMetric or mapping
        The lengths. Where nodes have them, an edge shows the mean of its ends.

    Returns
    -------
    matplotlib.axes.Axes
        The picture.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.barbell_graph(4, 0)
    >>> ax = ap.plot.metric(G, ap.spreading_metric(G, 0.5))
    """
    instance = admit(G, None, directed=True)
    lengths = _read(instance, metric.lengths if isinstance(metric, SpreadingMetric) else metric)
    drawing = Drawing(instance, pos, ax)
    from matplotlib.colors import LinearSegmentedColormap, Normalize

    shades = LinearSegmentedColormap.from_list("length", SHADES)
    longest = float(lengths.max(initial=0)) or 1.0
    order = np.argsort(lengths, kind="stable")  # the long ones go on top
    shares = lengths[order] / longest
    widths = drawing.width + shares * max(2, 1.8 * drawing.width)
    edges = drawing.edges(order, "edges", shades(shares), widths, capstyle="round", zorder=1)
    edges.set(array=lengths[order], cmap=shades, norm=Normalize(0, longest))
    if drawing.diameter > 2:
        drawing.nodes(np.arange(instance.size), "nodes", canvas.GREY, 0.6 * drawing.diameter)
    drawing.names()
    strip = drawing.ax.inset_axes((0.25, -0.045, 0.5, 0.03))
    bar = drawing.ax.figure.colorbar(edges, cax=strip, orientation="horizontal")
    bar.set_label("edge length", fontsize="small")
    strip.tick_params(labelsize="small")
    strip.spines[:].set_visible(False)
    if isinstance(metric, SpreadingMetric):
        volume, bound = (float(f"{figure:.5g}") for figure in (metric.volume, metric.lower_bound))
        canvas.title(drawing.ax, canvas.headline("volume", volume, bound, round(metric.gap, 6)))
    return drawing.ax


def _read(instance: Instance, given: Any) -> Array:
    """A length for each of the caller's edges."""
    if isinstance(given, NodeLengths):  # a path counts half of each end on each of its edges
        given = {(u, v): (given[u] + given[v]) / 2 for u, v in instance.name_edges(slice(None))}
    if not hasattr(given, "items"):
        raise ValueError(
            "metric must be a SpreadingMetric or a mapping from edge to length, "
            f"not {type(given).__name__}"
        )

    def key(tail: int, head: int) -> tuple[int, int]:
        return (tail, head) if instance.directed or tail < head else (head, tail)

    table: dict[tuple[int, int], float] = {}
    for edge, length in given.items():
        if not isinstance(edge, tuple) or len(edge) not in (2, 3):
            raise ValueError(f"metric names {edge!r}, which is not an edge (u, v)")
        ends = key(instance.position(edge[0], "metric"), instance.position(edge[1], "metric"))
        table[ends] = max(_length(edge, length), table.get(ends, 0))
    found = [
        table.get(key(*ends)) for ends in zip(instance.tails.tolist(), instance.heads.tolist())
    ]
    if None in found:
        raise ValueError(f"metric has no length for {instance.tables.name_edge(found.index(None))}")
    return np.array(found, float)


def _length(edge: Any, length: Any) -> float:
    try:
        if 0 <= length < math.inf:
            return float(length)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"the length of edge {edge!r} is {length!r}, not a finite number from 0 up")
