"""A hypergraph's nets on axes. What a `Drawing` does for each edge is done here for each net."""

from numbers import Integral
from typing import Any

import numpy as np

from approxpart.graph.instance import Instance
from approxpart.graph.net_instance import NetInstance
from approxpart.graph.nets import Nets
from approxpart.plot import canvas
from approxpart.plot.drawing import Drawing
from approxpart.plot.layout import layout
from approxpart.plot.positions import known_positions
from approxpart.primitives.arrays import Array

WIDE_PINS, WIDE_SHARE = 30, 0.05  # a net with more pins and a greater share of the nodes is wide
LEAST_CELL = 4  # points between rows, below which a line along each would fill the page


def drawing_of(instance: Instance, pos: Any, ax: canvas.Axes | None) -> Drawing:
    """The drawing that suits a graph or a hypergraph."""
    if pos is None and _is_fine_grain(instance):
        return Pattern(instance, ax)
    return (
        Stars(instance, pos, ax)
        if isinstance(instance, NetInstance)
        else Drawing(instance, pos, ax)
    )


def nets_of(instance: Instance) -> Nets:
    if isinstance(instance, NetInstance):
        return instance.nets
    pins = np.column_stack([instance.tails, instance.heads]).ravel()
    return Nets(np.arange(0, len(pins) + 1, 2), pins)


class Stars(Drawing):
    """A net is a line from each pin to their centre. A wide net would hide all else, and would pull
    the layout together, so it is only an outline."""

    def __init__(self, instance: NetInstance, pos: Any, ax: canvas.Axes | None) -> None:
        self._nets = nets = instance.nets
        self._wide = nets.sizes > max(WIDE_PINS, WIDE_SHARE * instance.size)
        points = known_positions(instance, pos)
        if points is None:
            points = _layout(instance.size, nets.select(np.flatnonzero(~self._wide)))
        super().__init__(instance, points, ax, lines=int(nets.sizes[~self._wide].sum()))
        self._centres = np.add.reduceat(points[nets.pins], nets.first[:-1]) / nets.sizes[:, None]

    def _rays(self, chosen: Array) -> tuple[Array, Array]:
        """The segments of the `chosen` nets that are not wide, and the net of each."""
        drawn = (chosen & ~self._wide)[self._nets.owners]
        owners = self._nets.owners[drawn]
        return np.stack([self.points[self._nets.pins[drawn]], self._centres[owners]], 1), owners

    def segments(self, chosen: Array) -> Array:
        return self._rays(chosen)[0]

    def edges(self, chosen: Array, name: str, colours: Any, widths: Any, **style: Any) -> Any:
        from matplotlib.colors import to_rgba_array

        shades = np.zeros((len(chosen), 4))
        shades[chosen] = to_rgba_array(colours)
        if len(wide := np.flatnonzero(chosen & self._wide)):
            first, pins = self._nets
            outlines = [_outline(self.points[pins[first[net] : first[net + 1]]]) for net in wide]
            look = style | {"colors": shades[wide], "linewidths": max(0.7, widths)}
            canvas.lines(self.ax, outlines, f"{name} outlines", **look | {"linestyles": "dashed"})
        if self.diameter > 5 and (hubs := chosen & ~self._wide & (self._nets.sizes > 2)).any():
            size, level = 0.45 * self.diameter, style.get("zorder", 1)
            canvas.dots(
                self.ax, self._centres[hubs], f"{name} centres", shades[hubs], size, zorder=level
            )
        segments, owners = self._rays(chosen)
        return canvas.lines(
            self.ax, segments, name, colors=shades[owners], linewidths=widths, **style
        )


class Pattern(Drawing):
    """The nonzeros of a matrix in their places. A net is a line along its row or column."""

    def __init__(self, instance: Instance, ax: canvas.Axes | None) -> None:
        rows, columns = np.array(instance.nodes, float).T
        super().__init__(instance, np.column_stack([columns, -rows]), ax, margin=1)
        visible = np.clip(120 / np.sqrt(instance.size), 1, 2.5)  # however small a cell is
        self.diameter = float(np.clip(0.7 / self._unit, visible, 16))
        self.width = float(np.clip(0.08 / self._unit, 0.15, 1))
        first, pins = nets_of(instance)
        ends = (f.reduceat(self.points[pins], first[:-1]) for f in (np.minimum, np.maximum))
        self._spans = np.stack(list(ends), axis=1)

    @property
    def named(self) -> bool:
        return False

    def segments(self, chosen: Array) -> Array:
        return self._spans[chosen]

    def edges(self, chosen: Array, name: str, colours: Any, widths: Any, **style: Any) -> Any:
        """Lines stay behind the nonzeros, which they would otherwise cover. In a large matrix only
        the cut nets have them."""
        if name != "cut" and self._unit > 1 / LEAST_CELL:
            return None
        style["zorder"] = min(style.get("zorder", 1), 2)
        return super().edges(chosen, name, colours, min(widths, 2 * self.width), **style)

    def nodes(self, chosen: Array, name: str, colours: Any, diameter: float, **style: Any) -> None:
        super().nodes(chosen, name, colours, diameter, **{"marker": "s"} | style)


def _is_fine_grain(instance: Instance) -> bool:
    """Whether nodes and nets are named as `Hypergraph.from_matrix` names them in that model."""
    names = instance.tables.net_names
    if names is None or not len(names.names) or "pos" in instance.tables.node_data:
        return False
    return all(
        isinstance(name, tuple) and name[:1] in (("row",), ("column",)) for name in names.names
    ) and all(
        isinstance(node, tuple) and len(node) == 2 and all(isinstance(x, Integral) for x in node)
        for node in instance.nodes
    )


def _layout(size: int, nets: Nets) -> Array:
    """That of the graph in which a net of two pins is an edge, and any other a further node."""
    pairs, larger = (nets.select(np.flatnonzero(k)) for k in (nets.sizes == 2, nets.sizes > 2))
    tails = np.append(pairs.pins[::2], larger.pins)
    heads = np.append(pairs.pins[1::2], size + larger.owners)
    return layout(size + len(larger.sizes), tails, heads)[:size]


def _outline(points: Array) -> Array:
    """The convex hull as a closed line."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        corners = ConvexHull(points).vertices
    except QhullError:  # they lie on one line
        corners = np.lexsort(points.T)[[0, -1]]
    return points[np.append(corners, corners[0])]
