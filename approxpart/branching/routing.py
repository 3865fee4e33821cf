"""The bound of a case with two parts: a share of a tree packing, and a flow in the room it leaves.

The flow runs from the nodes fixed in part 0 to those in part 1, and each free node sends on a price
times its weight. It joins the flow and the packing bound of Delling, Goldberg, Razenshteyn and
Werneck into one maximum flow. `checker.flows` shows why any such flow proves a bound.
"""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from approxpart import effort
from approxpart.branching.cases import Cases
from approxpart.branching.pricing import centre, heights, summit
from approxpart.graph.instance import Instance
from approxpart.graph.numbers import is_whole
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import inline, kernel, subroutine
from approxpart.primitives.max_flow import Flow, directed_flow, push_relabel, reach
from approxpart.rules.constraint import FREE

HANDED_DOWN = 5  # sides that a case leaves to its children
GRAIN = 0.1  # of a typical capacity: a smaller rise of a bound is not worth a flow
SLICE = 2_000_000  # work between two looks at the clock
FLOW_OVERHEAD = 15_000  # the work of the Python around one flow


class Routing(NamedTuple):
    """What `certificates.branching.CaseFlow` holds, and the bound that it proves, in steps."""

    bound: int
    share: float
    price: float
    unit: float
    amounts: Array


class FlowResult(NamedTuple):
    routing: Routing | None  # if it raises the case's bound
    sides: Array  # rows of packed bits: sets for part 0 that kept the bound from rising further
    leaning: Array  # per node: its share in part 0, in the mix of those sides that fits the limits
    fitting: Array | None  # the labels of the cheapest side met that is within the limits


class Terms(NamedTuple):
    """One case's graph, in which costs are divided by a power of two near the goal.

    For a hypergraph, `tails` and `heads` hold its `Nets`.
    """

    tails: Array
    heads: Array
    capacities: Array
    unused: Array
    weights: Array  # as shares of the total
    labels: Array


@inline
def _fitted(terms: Terms, share: float, amounts: Array, edge: int) -> tuple[float, float]:
    """The edge's room beside `share` of the packing, and as much of its amount as fits there."""
    room = share * terms.unused[edge] + (1 - share) * terms.capacities[edge]
    return room, min(room, max(-room, amounts[edge]))


@subroutine
def set_supplies(terms: Terms, price: float, flow: Flow) -> None:
    """A free node sends its weight at that price, and a fixed one sends or takes any amount."""
    for node, label in enumerate(terms.labels):
        supply = price * terms.weights[node]
        flow.balance[node] = supply if label == FREE else np.inf if label == 0 else -np.inf


@subroutine
def fit_to_case(terms: Terms, side: Array) -> float:
    """Make `side` agree with the case, and return its weight."""
    weight = 0.0
    for node, label in enumerate(terms.labels):
        side[node] = side[node] if label == FREE else label == 0
        weight += terms.weights[node] * side[node]
    return weight


@kernel
def _prepare(terms: Terms, point: Array, amounts: Array, arcs: Array, flow: Flow) -> None:
    """Start from `amounts`, reduced where they do not fit."""
    share, price = point[0], point[1]
    set_supplies(terms, price, flow)
    for edge in range(len(amounts)):
        room, amount = _fitted(terms, share, amounts, edge)
        flow.residual[arcs[edge]] = room - amount
        flow.residual[flow.twin[arcs[edge]]] = room + amount
        flow.balance[terms.tails[edge]] -= amount
        flow.balance[terms.heads[edge]] += amount


@kernel
def _read(flow: Flow, arcs: Array, amounts: Array) -> None:
    for edge in range(len(amounts)):
        amounts[edge] = (flow.residual[flow.twin[arcs[edge]]] - flow.residual[arcs[edge]]) / 2


@kernel
def _measure(terms: Terms, side: Array) -> tuple[float, float, float]:
    """Make `side` agree with the case. Return its cut, the packing's load on that, its weight."""
    cut, unused, weight = 0.0, 0.0, fit_to_case(terms, side)
    for edge in range(len(terms.tails)):
        if side[terms.tails[edge]] != side[terms.heads[edge]]:
            cut, unused = cut + terms.capacities[edge], unused + terms.unused[edge]
    return cut, cut - unused, weight


@kernel
def _worth(terms: Terms, point: Array, amounts: Array) -> tuple[float, float, float]:
    """The least that the flow sends beyond its supply from a side, and two sums for its error."""
    share, price = point[0], point[1]
    surplus, traffic = -price * terms.weights, 0.0
    for edge in range(len(amounts)):
        amount = _fitted(terms, share, amounts, edge)[1]
        surplus[terms.tails[edge]] += amount
        surplus[terms.heads[edge]] -= amount
        traffic += abs(amount)
    least, magnitude = least_surplus(terms.labels, surplus)
    return least, magnitude, traffic


@subroutine
def least_surplus(labels: Array, surplus: Array) -> tuple[float, float]:
    """Over the sides that agree with a case: the least sum, and the size of its terms."""
    least = magnitude = 0.0
    for node, label in enumerate(labels):
        if label == 0 or (label == FREE and surplus[node] < 0):
            least, magnitude = least + surplus[node], magnitude + abs(surplus[node])
    return least, magnitude


class Wiring(NamedTuple):
    """A graph's flow network, and the kernels that work on it."""

    ends: tuple[Array, Array]  # for `Terms`
    flow: Flow  # its first nodes are the graph's
    arcs: Array  # where the amounts are in `flow`
    amounts: int  # how many there are
    longest_sum: int  # of amounts
    prepare: Callable[..., None] = _prepare
    read: Callable[..., None] = _read
    measure: Callable[..., tuple[float, float, float]] = _measure
    worth: Callable[..., tuple[float, float, float]] = _worth


def wire_edges(instance: Instance) -> Wiring:
    tails, heads = instance.edges[1:3]
    flow, arcs = directed_flow(tails, heads, instance.size)
    degree = int(np.bincount(np.append(instance.tails, instance.heads), minlength=1).max())
    return Wiring((tails, heads), flow, arcs, len(tails), degree)


class Router:
    """Each flow starts from the one before it, whichever case that was for."""

    def __init__(self, cases: Cases, wiring: Wiring) -> None:
        self.cases, self.work, self._wiring, self.flow = cases, 0, wiring, wiring.flow
        instance, capacities = cases.instance, cases.instance.prices
        self._whole = is_whole(instance.capacities)  # then a gap of one step is still open
        self._amounts = np.zeros(wiring.amounts)
        self._pass = len(self.flow.head) + 2 * len(self.flow.balance)  # the work of one look at it
        whole = max(1, cases.sizes.whole)
        self._weights = (cases.sizes.weight / whole).astype(np.float64)
        self._window = [limit / whole for limit in cases.sizes.window()]
        self._grain = (
            GRAIN * float(np.median(capacities[capacities > 0])) if capacities.any() else 0
        )
        self._clipped: tuple[int, float, Array, float] = (0, 1.0, capacities, 0.0)

    def _scaled(self, target: int) -> tuple[float, Array, float]:
        """The scale of costs, the capacities in it, and the price beyond which no flow changes.

        No cut below the target uses a dearer edge, so clipping those keeps sums accurate.
        """
        if self._clipped[0] != target:
            scale = math.ldexp(1, math.frexp(float(target * self.cases.step))[1] - 1)
            capacities = np.minimum(self.cases.instance.prices, 4 * scale) / scale
            degrees = self.cases.sums_at_nodes(capacities)
            most_price = float((degrees / np.maximum(self._weights, 1e-9)).max())
            self._clipped = target, scale, capacities, most_price
        return self._clipped[1:]

    def raise_bound(
        self, labels: Array, value: float, unused: Array, span: tuple[int, int], sides: Array | None
    ) -> Generator[None, None, FlowResult]:
        """Try to raise the case's bound from `span[0]` steps to `span[1]`.

        The packing is worth `value`. `sides` come from an earlier outcome.
        """
        scale, capacities, most_price = self._scaled(span[1])
        unused = np.minimum(unused / scale, capacities)
        terms = Terms(*self._wiring.ends, capacities, unused, self._weights, labels)
        step, value, size = float(self.cases.step) / scale, value / scale, len(labels)
        found = [labels == 0, labels != 1]
        found += [] if sides is None else list(np.unpackbits(sides, axis=1, count=size).view(bool))
        planes = np.array([self._plane(terms, value, side) for side in found])
        proven, needed = (float((steps - 1) * self.cases.step) / scale for steps in span)
        margin = max(step / 256, min(3e-10 * needed, step / 2 if self._whole else np.inf))
        point, best = np.zeros(2), None
        goal = min(needed, proven + max(step, self._grain / scale)) + margin
        for _ in range(effort.MOST_FLOWS):
            upper = summit(planes, most_price, needed + margin, point)
            if upper < goal:
                break
            if upper < needed + margin:
                centre(planes, most_price, max(goal, (proven + upper) / 2), point)
            found.append((yield from self._route(terms, point)))
            planes = np.vstack([planes, self._plane(terms, value, found[-1])])
            if (reached := heights(planes[-1:], point)[0]) > proven:
                proven, best = reached, (point.copy(), self._amounts.copy())
                if proven >= needed + margin:
                    break
                following = (proven // step + 1) * step if step > 1e-9 else proven
                goal = min(needed, max(following, proven + self._grain / scale)) + margin
        routing = None if best is None else self._certify(terms, value, *best, span[1])
        summit(planes, most_price, needed + margin, point)
        routing = routing if routing and routing.bound > span[0] else None
        return _summarise(routing, np.array(found), planes, heights(planes, point), needed + margin)

    def _plane(self, terms: Terms, value: float, side: Array) -> tuple[float, ...]:
        cut, load, weight = self._wiring.measure(terms, side)
        self.work += self._pass // 8
        return cut, value - load, self._window[0] - weight, self._window[1] - weight

    def _route(self, terms: Terms, point: Array) -> Generator[None, None, Array]:
        """Find a maximum flow, and return the side of its minimum cut."""
        self._wiring.prepare(terms, point, self._amounts, self._wiring.arcs, self.flow)
        pause, done = self.work + SLICE, False
        self.work += FLOW_OVERHEAD + self._pass
        while not done:
            done = push_relabel(self.flow, 1)
            self.work += 2 * self._pass
            if self.work > pause:
                pause = self.work + SLICE
                yield
        self._wiring.read(self.flow, self._wiring.arcs, self._amounts)
        reached = np.empty(len(self.flow.balance), bool)
        reach(self.flow, -1, reached)
        return ~reached[: len(terms.labels)]

    def _certify(
        self, terms: Terms, value: float, point: Array, amounts: Array, target: int
    ) -> Routing:
        """The flow in two bytes per edge, unless that would lower its bound."""
        scale, (share, price) = self._clipped[1], point.tolist()
        unit = math.ldexp(1, math.frexp(np.abs(amounts).max(initial=1e-30) * 1.001)[1] - 15)
        short = np.rint(amounts / unit).astype(np.int16)
        rough, exact = (self._bound(terms, value, point, flow) for flow in (short * unit, amounts))
        if rough >= min(exact, target):
            return Routing(rough, share, price * scale, unit * scale, short)
        return Routing(exact, share, price * scale, scale, amounts)

    def _bound(self, terms: Terms, value: float, point: Array, amounts: Array) -> int:
        """In steps, and less than the checker finds by more than both can lose in rounding."""
        (share, price), scale = point.tolist(), self._clipped[1]
        least, magnitude, traffic = self._wiring.worth(terms, point, amounts)
        proven = share * value + min(price * limit for limit in self._window) + least
        error = 8 * (self._wiring.longest_sum + 16) * (traffic + abs(price) + share * value)
        error += len(terms.labels) * magnitude
        proven = (proven - error * 2.0**-52) * scale - 1e-300
        return self.cases.steps(proven) if 0 < proven < math.inf else 0


def _summarise(
    routing: Routing | None, sides: Array, planes: Array, levels: Array, goal: float
) -> FlowResult:
    """Mix the lowest sides at the summit, each inversely to the weight by which it misses."""
    lowest = levels <= levels.min() + 1e-7 * goal
    misses = np.maximum(np.maximum(planes[:, 2], -planes[:, 3]), 0)
    light = planes[:, 2] > 0
    peers = np.where(light, (lowest & light).sum(), (lowest & ~light).sum())
    mix = 1 / (peers[lowest] * (misses[lowest] + 0.1 / sides.shape[1]))
    cheap = np.flatnonzero((misses < 1e-11) & (planes[:, 0] < goal))
    fitting = (~sides[cheap[planes[cheap, 0].argmin()]]).astype(np.int32) if len(cheap) else None
    kept = 2 + np.argsort(levels[2:], kind="stable")[:HANDED_DOWN]
    leaning = (sides[lowest] * (mix / mix.sum())[:, None]).sum(axis=0)
    return FlowResult(routing, np.packbits(sides[kept], axis=1), leaning, fitting)
