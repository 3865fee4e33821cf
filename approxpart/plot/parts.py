"""A graph coloured by its parts."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from approxpart import display
from approxpart.docstrings import documented
from approxpart.graph.gate import admit
from approxpart.graph.instance import Instance
from approxpart.plot import canvas
from approxpart.plot.drawing import Drawing
from approxpart.plot.nets import drawing_of, nets_of
from approxpart.primitives.arrays import Array, groups
from approxpart.results import Cut, VertexSeparator
from approxpart.rules import SizeRule
from approxpart.solve.given import read_parts

MOST_BOLD = 2500  # points of cut edges in all: more bold lines than that would hide the parts
LEAST_SEEN = 4  # a cut that is shorter in all is drawn as blots
MOST_INK = 20_000  # square points: more would black out the page, and go behind in grey
_REMOVED = 2**100  # stands for -1, which `read_parts` refuses, and sorts among the other numbers


@documented(nets=True)
def partition(
    G: Any, result: Any, *, pos: Any = None, ax: canvas.Axes | None = None
) -> canvas.Axes:
    """Draw `G` with a colour per part, and with the cut edges and any removed nodes in black.

    `result` is any `Cut`, or parts as `certify` takes them: sets, labels in node order, or a
    mapping. The label -1 is a removed node. Past seven parts the colours repeat, and parts that
    touch get different ones wherever a greedy choice allows. Fixed nodes are squares, those in a
    group are diamonds, and those that have moved have a black rim.

    A net of a hypergraph is a line from each pin to their centre. One that holds over 30 nodes and
    over a twentieth of all is a dashed outline. The fine-grain model of a matrix is drawn as that
    matrix, unless `pos` is given.

    `pos` is a mapping from node to (x, y), an array in node order, or a node attribute's name. By
    default it is the attribute "pos", or the nodes' names if they are pairs of numbers, or else a
    repeatable layout that ignores weights. Up to 40 nodes are named.

    Parameters
    ----------
    result : Cut or partition
        What to draw.

    Returns
    -------
    matplotlib.axes.Axes
        The picture.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.grid_2d_graph(4, 4)
    >>> ax = ap.plot.partition(G, ap.bisection(G))
    """
    instance = admit(G, None, directed=True, nets=True)
    labels, names = _read(instance, result)
    drawing = drawing_of(instance, pos, ax)
    kept, cut = labels >= 0, _cut(instance, labels, result)
    palette = np.array(canvas.COLOURS)[_colour_numbers(instance, labels)]
    least, most = _label_ranges(instance, labels)
    inside = (least == most) & ~cut
    if (passing := ~inside & ~cut).any():
        drawing.edges(passing, "uncut arcs", canvas.GREY, drawing.width, alpha=0.6, zorder=1)
    drawing.edges(inside, "edges", palette[least[inside]], drawing.width, alpha=0.5, zorder=1)
    entries = [
        (canvas.swatch(colour), f"{name} ({_counted(size, 'node')})")
        for colour, name, size in zip(palette, names, np.bincount(labels[kept]).tolist())
    ]
    if len(entries) > len(canvas.COLOURS):
        entries = [(canvas.swatch(canvas.GREY), f"{len(entries)} parts (colours repeat)")]
    drawing.nodes(kept, "nodes", palette[labels[kept]], drawing.diameter)
    entries.append(_draw_cut(drawing, cut, ~kept))
    entries += _draw_ties(drawing, result, palette, labels)
    if passing.any():
        entries.append((canvas.swatch(canvas.GREY, "", "solid"), "uncut, between parts"))
    drawing.names()
    canvas.legend_below(drawing.ax, entries)
    if isinstance(result, Cut):
        rule = getattr(result, "rule", None)
        name = rule.objective if isinstance(rule, SizeRule) and rule.objective != "cut" else "value"
        gap = 0 if result.optimal else result.gap
        words = canvas.headline(name, result.value, result.lower_bound, gap)
        canvas.title(drawing.ax, words)
    return drawing.ax


def _draw_cut(drawing: Drawing, cut: Array, removed: Array) -> tuple[Any, str]:
    """Draw what the answer pays for, and return its entry in the legend."""
    if removed.any():
        drawing.edges(cut, "cut", canvas.GREY, drawing.width, linestyles="dotted", zorder=1)
        diameter = max(4, 1.3 * drawing.diameter)
        drawing.nodes(removed, "removed", canvas.INK, diameter, marker="X", zorder=4)
        return canvas.swatch(canvas.INK, "X"), f"removed ({_counted(removed.sum(), 'node')})"
    length, words = drawing.length(cut), f"cut ({_counted(cut.sum(), drawing.noun)})"
    if length * drawing.width > MOST_INK:
        drawing.edges(cut, "cut", canvas.GREY, drawing.width, alpha=0.2, zorder=0.9)
        return canvas.swatch(canvas.GREY, "", "solid"), words
    if length > MOST_BOLD:
        drawing.edges(cut, "cut", canvas.INK, drawing.width, alpha=0.55, zorder=1.5)
    else:
        level = 2 if drawing.diameter > 3 else 3.5
        width = max(0.7, 1.5 * drawing.width, 4 if length < LEAST_SEEN else 0)
        drawing.edges(cut, "cut", canvas.INK, width, capstyle="round", zorder=level)
    return canvas.swatch(canvas.INK, "", "solid"), words


def _draw_ties(
    drawing: Drawing, result: Any, palette: Array, labels: Array
) -> list[tuple[Any, str]]:
    """Mark the nodes that the rule fixes or groups, and those that have moved."""
    rule, instance, entries = getattr(result, "rule", None), drawing.instance, []
    if not isinstance(rule, SizeRule):
        return []
    colours = palette[labels]
    for name, marker, nodes in (
        ("moved", "o", getattr(result, "moved", ())),
        ("together", "D", {node for group in rule.together for node in group}),
        ("fixed", "s", [node for node, _ in rule.fixed]),
    ):
        if nodes:
            chosen = np.zeros(instance.size, bool)
            chosen[[instance.position(node, "result") for node in nodes]] = True
            diameter = drawing.diameter if name == "moved" else max(4, 1.1 * drawing.diameter)
            rim = {"edgecolors": canvas.INK, "linewidths": min(1.0, diameter / 5)}
            points = drawing.points[chosen]
            canvas.dots(
                drawing.ax, points, name, colours[chosen], diameter, marker=marker, zorder=4, **rim
            )
            swatch = canvas.swatch(canvas.INK, marker, fillstyle="none")
            entries.append((swatch, f"{name} ({_counted(len(nodes), 'node')})"))
    return entries


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _read(instance: Instance, result: Any) -> tuple[Array, list[str]]:
    """A label per node, and a name per part."""
    if isinstance(result, Cut):
        result = dict(zip(result.nodes, result.labels.tolist()))
    if hasattr(result, "keys"):
        result = dict(result)
        if result and all(isinstance(part, set | frozenset | list) for part in result.values()):
            return read_parts(instance, result, "result"), list(map(_name, result))
        labels = read_parts(instance, {node: _hidden(result[node]) for node in result}, "result")
        given = [result[node] for node in instance.nodes]
    elif isinstance(result, Iterable) and not isinstance(result, str | bytes | set | frozenset):
        given = result.tolist() if isinstance(result, np.ndarray) else list(result)
        labels = read_parts(instance, list(map(_hidden, given)), "result")
        if all(isinstance(item, Iterable) and not isinstance(item, str) for item in given):
            return labels, list(map(_name, range(len(given))))
    else:
        return read_parts(instance, result, "result"), []  # refused there, with the reason
    kept = np.array([_hidden(label) is not _REMOVED for label in given])
    _, first, numbers = np.unique(labels[kept], return_index=True, return_inverse=True)
    labels[kept], labels[~kept] = numbers, -1
    return labels, [_name(given[node]) for node in np.flatnonzero(kept)[first].tolist()]


def _hidden(label: Any) -> Any:
    return _REMOVED if isinstance(label, int | float | np.number) and label == -1 else label


def _name(label: Any) -> str:
    return display.short(label if isinstance(label, str) else f"part {label}")


def _label_ranges(instance: Instance, labels: Array) -> tuple[Array, Array]:
    """The least and the greatest label in each edge or net."""
    first, pins = nets_of(instance)
    least, most = (pick.reduceat(labels[pins], first[:-1]) for pick in (np.minimum, np.maximum))
    return least, most


def _cut(instance: Instance, labels: Array, result: Any) -> Array:
    """The edges between parts, except the arcs that a directed separator leaves in place."""
    least, most = _label_ranges(instance, labels)
    if (labels < 0).any() or isinstance(result, VertexSeparator):
        return least < 0
    if instance.directed and isinstance(result, Cut):
        backward = instance.crossing(labels)
        if set(instance.name_edges(backward)) == set(result.cut_edges):
            return backward
    return least != most


def _colour_numbers(instance: Instance, labels: Array) -> Array:
    """For each part, the largest first, the colour that its neighbours use least; of those, the
    rarest so far."""
    count, choices = int(labels.max()) + 1, len(canvas.COLOURS)
    if count <= choices:
        return np.arange(count)
    nets = nets_of(instance)
    tails, heads = labels[nets.pins[nets.first[nets.owners]]], labels[nets.pins]
    between = (tails != heads) & (tails >= 0) & (heads >= 0)
    near = np.concatenate([tails[between], heads[between]])
    other = np.concatenate([heads[between], tails[between]])
    borders = groups(near, count)
    numbers, uses = np.full(count, choices), np.zeros(choices, np.int64)
    for part in np.argsort(-np.bincount(labels[labels >= 0]), kind="stable").tolist():
        clashes = np.bincount(numbers[other[borders[part]]], minlength=choices + 1)[:choices]
        numbers[part] = (clashes * count + uses).argmin()
        uses[numbers[part]] += 1
    return numbers
