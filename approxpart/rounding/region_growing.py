"""Region growing (Even, Naor, Rao and Schieber): balls whose volume pays for their boundary."""

import math
from typing import NamedTuple

import numpy as np

from approxpart.bounds.trees.network import NONE, Network
from approxpart.primitives.arrays import Array
from approxpart.primitives.heap import Heap, clear, new_heap, pop, push
from approxpart.primitives.jit import inline, kernel, wide

GROWTHS = ("auto", "log_n", "log_opt")
ROUNDINGS = ("best", "paper")
LOOK_AHEAD = 8  # a search ends at this multiple of the best ball's size, so the time is near-linear
TOLERANCE = 1e-9  # of the test that a ball's volume pays for its boundary


class Growth(NamedTuple):
    """A ball is cheap if its boundary costs at most `rate` times its volume, `seed` included."""

    name: str
    rate: float
    seed: float
    ceiling: float  # on the boundaries of any disjoint cheap balls together
    eager: bool = False  # whether the first cheap ball is taken, as in the paper

    @property
    def rule(self) -> tuple[float, float, bool]:
        return self.rate, self.seed, self.eager


def choose_growth(name: str, volume: float, radius: float, size: int, cheapest: float) -> Growth:
    """The paper's rule `name` for balls within `radius`; "auto" takes the lower ceiling."""
    epsilon = 1 / max(1.0, math.log(size))
    rate = math.log(1 + size / epsilon) / radius
    rules = [Growth("log_n", rate, epsilon * volume / size, (1 + epsilon) * rate * volume)]
    for start in radius * np.array([0.02, 0.05, 0.1, 0.2, 0.35]):
        rate = math.log(max(volume / (cheapest * start), math.e)) / (radius - start)
        rules.append(Growth("log_opt", rate, 0.0, rate * volume))
    best = min((rule for rule in rules if name in ("auto", rule.name)), key=lambda rule: rule[3])
    return Growth(
        best.name, float(best.rate), best.seed, float(best.ceiling) * (1 + 1000 * TOLERANCE)
    )


class Field(NamedTuple):
    """What balls grow in."""

    network: Network
    lengths: Array  # per column
    costs: Array  # per column
    units: Array  # int64, per measure and node
    caps: Array  # int64, per measure: no ball may weigh more


class Ball(NamedTuple):
    """Work arrays. A column is open from when the ball touches it until its far end is inside."""

    order: Array  # the nodes, as they enter
    touched: Array  # the nodes that were reached
    state: Array  # int8 per node: 0 unseen, 1 reached, 2 inside
    opened: Array  # per node, over the open columns that end there: cost, cost * time, volume
    weight: Array  # per measure
    heap: Heap


def new_ball(field: Field) -> Ball:
    size = len(field.network.first) - 1
    lists = np.zeros((2, size), np.int32)
    weight = np.zeros(len(field.caps), np.int64)
    return Ball(
        lists[0], lists[1], np.zeros(size, np.int8), np.zeros((size, 3)), weight, new_heap(size)
    )


@inline
def _open(field: Field, ball: Ball, totals: Array, node: int, column: int, time: float) -> None:
    cost = field.costs[column]
    ball.opened[node, 0] += cost
    ball.opened[node, 1] += cost * time
    ball.opened[node, 2] += cost * field.lengths[column]
    totals[0] += cost
    totals[1] += cost * time


@kernel
def grow_ball(
    field: Field,
    region: Array,
    root: int,
    radius: float,
    growth: tuple[float, float, bool],
    ball: Ball,
) -> int:
    """Grow from `root` among the nodes of its region; the ball is `ball.order[:count]`.

    `growth` is a `Growth.rule`. Of the cheap balls within `radius` that fit the caps, take the
    first if eager, and else the one that cuts least per node; failing any, the one that is nearest
    to cheap. With lengths on nodes the count may be 0: then the root alone is the boundary.
    """
    network, heap, size = field.network, ball.heap, len(region)
    rate, closed_volume, eager = growth
    totals = np.zeros(2)  # over the open columns: cost, and cost times the time of opening
    root_column = network.own_column[root]
    ball.touched[0], ball.state[root], reached = root, 1, 1
    if root_column != NONE:
        _open(field, ball, totals, root, wide(root_column), 0.0)
    push(heap, root, 0.0 if root_column == NONE else field.lengths[root_column])
    count, best, best_score = 0, -1, (True, np.inf)
    ball.weight[:] = 0
    while True:
        reach = min(heap.keys[1], radius) if heap.size[0] else radius
        cut = totals[0] if heap.size[0] else 0.0
        volume = closed_volume + max(0.0, reach * cut - totals[1])
        dear = cut > rate * volume * (1 + TOLERANCE)
        score = (dear, cut / (volume + 1e-300) if dear else cut / max(count, 0.5))
        if (count > 0 or root_column != NONE) and (best < 0 or score <= best_score):
            best, best_score = count, score
        settled = not best_score[0] and (eager or count > LOOK_AHEAD * (best + 8))
        if heap.size[0] == 0 or heap.keys[1] >= radius or settled:
            break
        time, node = heap.keys[1], pop(heap)
        fits = True
        for measure in range(len(field.caps)):
            ball.weight[measure] += field.units[measure, node % size]
            fits &= ball.weight[measure] <= field.caps[measure]
        if not fits and best >= 0:
            break
        ball.order[count], ball.state[node] = node % size, 2
        count += 1
        totals[0] -= ball.opened[node, 0]
        totals[1] -= ball.opened[node, 1]
        closed_volume += ball.opened[node, 2]
        for arc in range(network.first[node], network.first[node + 1]):
            other, column = wide(network.head[arc]), wide(network.column[arc])
            if ball.state[other] == 2 or region[other % size] != region[root % size]:
                continue
            if root_column == NONE or ball.state[other] == 0:  # a node's column opens only once
                _open(field, ball, totals, other, column, time)
            further = time + field.lengths[column]
            if ball.state[other] == 0 or further < heap.keys[heap.place[other]]:
                push(heap, other, further)
            if ball.state[other] == 0:
                ball.touched[reached], ball.state[other] = other, 1
                reached += 1
    clear(heap)
    for node in ball.touched[:reached]:
        ball.state[node] = 0
        ball.opened[node, 0] = ball.opened[node, 1] = ball.opened[node, 2] = 0.0
    return best
