"""A graph's nodes and edges on axes, at sizes that suit their number."""

import math
from typing import Any

import numpy as np

from approxpart import display
from approxpart.graph.instance import Instance
from approxpart.plot import canvas
from approxpart.plot.positions import positions
from approxpart.primitives.arrays import Array

MOST_NAMES = 40
MOST_ARROWS = 3000


class Drawing:
    """`diameter` is that of a node and `width` that of an ordinary edge, both in points.

    `lines` is how many will be drawn, if not one per edge. `margin` is further room, in data.
    """

    def __init__(
        self,
        instance: Instance,
        pos: Any,
        ax: canvas.Axes | None,
        *,
        lines: int | None = None,
        margin: float = 0,
    ) -> None:
        self.instance = instance
        self.points = positions(instance, pos)
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        longest = float((high - low).max()) or 1.0
        spans = np.maximum(high - low, longest / 4) + longest * (0.16 if self.named else 0.06)
        spans += margin
        height = float(np.clip(6 * spans[1] / spans[0], 2, 5.4))
        self.ax = canvas.axes(ax, (6.4, height + 0.8))
        self._unit = float((spans / canvas.size_in_points(self.ax)).max())  # a point, in data
        spacing = math.sqrt(spans.prod() / instance.size) / self._unit
        self.diameter = float(np.clip(0.3 * spacing, 1, 11))
        crowding = max(1, (len(instance.tails) if lines is None else lines) / (3 * instance.size))
        self.width = float(np.clip(0.07 * spacing / math.sqrt(crowding), 0.25, 1.2))
        left, right = (low + high - spans) / 2, (low + high + spans) / 2
        self.ax.set(xlim=(left[0], right[0]), ylim=(left[1], right[1]), aspect="equal")
        self.ax.set_axis_off()

    @property
    def named(self) -> bool:
        return self.instance.size <= MOST_NAMES

    @property
    def noun(self) -> str:
        return "edge" if self.instance.tables.net_names is None else "net"

    def segments(self, chosen: Array) -> Array:
        """The lines that show the `chosen` edges, each as two points."""
        ends = self.instance.tails[chosen], self.instance.heads[chosen]
        return np.stack([self.points[end] for end in ends], axis=1)

    def length(self, chosen: Array) -> float:
        """The total length of the `chosen` edges on the page, in points."""
        along = np.diff(self.segments(chosen), axis=1)[:, 0]
        return float(np.hypot(*along.T).sum()) / self._unit

    def edges(self, chosen: Array, name: str, colours: Any, widths: Any, **style: Any) -> Any:
        """Draw the `chosen` edges. Arcs get an arrowhead unless there are too many to see."""
        segments = self.segments(chosen)
        if self.instance.directed and len(self.instance.tails) <= MOST_ARROWS:
            self._arrows(segments, f"{name} arrows", colours, style.get("zorder", 1))
        return canvas.lines(self.ax, segments, name, colors=colours, linewidths=widths, **style)

    def _arrows(self, segments: Array, name: str, colours: Any, zorder: float) -> None:
        from matplotlib.collections import PolyCollection

        tails, heads = (segments @ np.array([1, 1j])).T
        length = max(3.5, 0.8 * self.diameter) * self._unit
        forward = length * np.exp(1j * np.angle(heads - tails))
        shape = np.array([0.5, -0.5 + 0.36j, -0.5 - 0.36j])
        corners = (tails + 0.68 * (heads - tails))[:, None] + forward[:, None] * shape
        triangles = list(np.stack([corners.real, corners.imag], axis=2))
        self.ax.add_collection(
            PolyCollection(triangles, facecolors=colours, linewidths=0, zorder=zorder, gid=name)
        )

    def nodes(self, chosen: Array, name: str, colours: Any, diameter: float, **style: Any) -> None:
        rim = {"edgecolors": "white", "linewidths": 0.5 if diameter > 5 else 0}
        canvas.dots(self.ax, self.points[chosen], name, colours, diameter, **rim, **style)

    def names(self) -> None:
        """Write each node's name above it, in a graph that is small enough."""
        if not self.named:
            return
        from matplotlib.patheffects import withStroke

        for node, (across, up) in zip(self.instance.nodes, self.points.tolist()):
            self.ax.annotate(
                display.short(node),
                (across, up),
                xytext=(0, self.diameter / 2 + 1),
                textcoords="offset points",
                ha="center",
                va="bottom",
                fontsize="x-small",
                path_effects=[withStroke(linewidth=2, foreground="white")],
                zorder=5,
                **canvas.LITERAL,
            )
