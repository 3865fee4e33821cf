"""The tree of amortized cuts."""

from typing import Any

import numpy as np

from approxpart import display
from approxpart.amortized.tree import DecompositionTree
from approxpart.docstrings import documented
from approxpart.plot import canvas
from approxpart.primitives.arrays import Array
from approxpart.solve.charges import ChargedPartition

MOST_NAMES = 48
WIDEST_NUMBER = 26  # points that a cut's capacity needs on its bar


@documented()
def decomposition(tree: Any, *, ax: canvas.Axes | None = None) -> canvas.Axes:
    """Draw a `DecompositionTree` from the root down, with the graph's nodes as its leaves.

    A bar is a divide step, and shows the capacity that it cuts where there is room. Given a
    `ChargedPartition`, marked tree nodes are diamonds, each divide step has the colour of its
    label (the part that is free there), and each leaf that of its part in `charged_labels`.

    Parameters
    ----------
    tree : DecompositionTree or ChargedPartition
        What to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The picture.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ax = ap.plot.decomposition(ap.decomposition_tree(nx.path_graph(6)))
    """
    charged = tree if isinstance(tree, ChargedPartition) else None
    tree = tree if charged is None else charged.tree
    if not isinstance(tree, DecompositionTree):
        raise ValueError(
            "tree must come from decomposition_tree, or be a result of "
            f'method="feige_krauthgamer", not {type(tree).__name__}'
        )
    ax = canvas.axes(ax, (7.2, 4.4))
    points = np.column_stack([_across(tree), tree.depths])
    inner, leaves = np.flatnonzero(tree.left >= 0), np.flatnonzero(tree.left < 0)
    room = canvas.size_in_points(ax)[0] / len(leaves)  # points per leaf
    diameter = float(np.clip(0.7 * room, 1.5, 7))
    colours = np.full(len(tree), canvas.GREY if charged else canvas.BLUE)
    if charged is not None:
        colours[inner] = _colours(charged, charged.labeling[inner])
        colours[leaves] = _colours(charged, charged.charged_labels[tree.order[tree.start[leaves]]])
    corners = points[np.column_stack([tree.left, tree.left, tree.right, tree.right])[inner]]
    corners[:, 1:3, 1] -= 1
    width = float(np.clip(0.3 * room, 0.5, 1.5))
    canvas.lines(ax, corners, "divide steps", colors=colours[inner], linewidths=width, zorder=1)
    canvas.dots(ax, points[leaves], "leaves", colours[leaves], diameter)
    if len(leaves) <= MOST_NAMES:  # lead the eye from each leaf to its name
        across, depths = points[leaves].T
        ax.vlines(across, depths, depths.max() + 1, colors=canvas.PALE, linewidths=0.5, zorder=0)
    _write_cuts(ax, tree, points, inner[corners[:, 3, 0] - corners[:, 0, 0] > WIDEST_NUMBER / room])
    _frame(ax, tree, int(points[:, 1].max()))
    if charged is not None:
        _draw_marks(ax, charged, points, colours, max(3, diameter))
    return ax


def _across(tree: DecompositionTree) -> Array:
    """Leaves in the tree's order, and every other tree node midway between its children."""
    places, left, right = tree.start.astype(float).tolist(), tree.left.tolist(), tree.right.tolist()
    for index in np.flatnonzero(tree.left >= 0)[::-1].tolist():
        places[index] = (places[left[index]] + places[right[index]]) / 2
    return np.array(places)


def _colours(charged: ChargedPartition, labels: Array) -> Array:
    colours = np.array(canvas.COLOURS)[labels % len(canvas.COLOURS)]
    return np.where(labels < len(charged.parts), colours, canvas.GREY)


def _write_cuts(ax: canvas.Axes, tree: DecompositionTree, points: Array, wide: Array) -> None:
    """Capacities go under their bars, if the levels are far enough apart."""
    if canvas.size_in_points(ax)[1] < 14 * points[:, 1].max():
        return
    for index in wide.tolist():
        ax.annotate(
            f"{tree.cut[index]:.4g}",
            tuple(points[index]),
            xytext=(0, -6),
            textcoords="offset points",
            ha="center",
            va="top",
            fontsize="x-small",
        )


def _frame(ax: canvas.Axes, tree: DecompositionTree, depth: int) -> None:
    count = len(tree.order)
    ax.set(ylabel="depth", ylim=(1.03 * depth + 0.3, -0.03 * depth - 0.3))
    ax.set_xlim(-0.6 - 0.01 * count, 1.01 * count - 0.4)
    ax.locator_params(axis="y", integer=True, min_n_ticks=1)
    ax.spines[["top", "right", "bottom"]].set_visible(False)
    ax.tick_params(axis="x", length=0)
    if count <= MOST_NAMES:
        names = [display.short(tree.nodes[position]) for position in tree.order.tolist()]
        turn = 90 if 5.5 * max(map(len, names)) * count > canvas.size_in_points(ax)[0] else 0
        ax.set_xticks(range(count), names, rotation=turn, fontsize="x-small", **canvas.LITERAL)
    else:
        ax.set(xticks=[], xlabel=f"{count:,} nodes")
    canvas.title(ax, f"first cut {display.text(float(tree.cut[0]))}, depth {depth}")


def _draw_marks(
    ax: canvas.Axes, charged: ChargedPartition, points: Array, colours: Array, diameter: float
) -> None:
    marked, count = charged.marked, len(charged.parts)
    rim: dict[str, Any] = {"edgecolors": canvas.INK, "linewidths": diameter / 8}
    canvas.dots(ax, points[marked], "marks", colours[marked], diameter, marker="D", **rim)
    entries = [
        (canvas.swatch(colour, "o", "solid"), f"part {part}")
        for part, colour in enumerate(canvas.COLOURS[:count])
    ]
    if (charged.labeling == count).any():
        entries.append((canvas.swatch(canvas.GREY, "", "solid"), "no free part"))
    entries.append((canvas.swatch(canvas.INK, "D", fillstyle="none"), "marked"))
    canvas.legend(ax, entries, loc="upper left", bbox_to_anchor=(1, 1))
    figures = map(display.text, (charged.charge, charged.value))
    canvas.title(ax, "charge {}, value {}".format(*figures))
