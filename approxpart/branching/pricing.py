"""Which share of the packing, and which price of weight, make a flow prove the most.

Every side S that agrees with the case caps that bound by a plane over the two numbers,

    cut(S) + share * gain(S) + min(price * (low - w(S)), price * (high - w(S))),

and is given as a row of `planes`: cut, gain, low - w(S), high - w(S). The points that might still
reach a level form a convex polygon. A flow at its centre reaches the level or finds a side that
cuts away at least 4/9 of it.
"""

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import kernel, subroutine

HALVINGS = 40


@subroutine
def _clip(corners: Array, count: int, line: tuple[float, float, float], kept: Array) -> int:
    """List in `kept` the polygon's part where `line` (constant, two slopes) is not negative."""
    size = 0
    for place in range(count):
        one, other = corners[place], corners[(place + 1) % count]
        here = line[0] + line[1] * one[0] + line[2] * one[1]
        there = line[0] + line[1] * other[0] + line[2] * other[1]
        if here >= 0 and size < len(kept):
            kept[size, 0], kept[size, 1] = one[0], one[1]
            size += 1
        if (here >= 0) != (there >= 0) and size < len(kept):
            for axis in range(2):
                kept[size, axis] = one[axis] + here / (here - there) * (other[axis] - one[axis])
            size += 1
    return size


@kernel
def centre(planes: Array, most_price: float, level: float, point: Array) -> bool:
    """Put in `point` the centre of gravity of where all planes reach `level`, if they do."""
    corners, spare = np.empty((2 * len(planes) + 8, 2)), np.empty((2 * len(planes) + 8, 2))
    for place in range(4):
        corners[place, 0] = 1.0 if place in (1, 2) else 0.0
        corners[place, 1] = most_price if place >= 2 else -most_price
    count = 4
    for plane in planes:
        count = _clip(corners, count, (plane[0] - level, plane[1], plane[2]), spare)
        count = _clip(spare, count, (plane[0] - level, plane[1], plane[3]), corners)
    if count == 0:
        return False
    origin, area, share, price = corners[0], 0.0, 0.0, 0.0
    for place in range(1, count - 1):
        x, y = corners[place, 0] - origin[0], corners[place, 1] - origin[1]
        u, v = corners[place + 1, 0] - origin[0], corners[place + 1, 1] - origin[1]
        piece = abs(x * v - y * u)
        area, share, price = area + piece, share + piece * (x + u), price + piece * (y + v)
    point[0] = min(1.0, max(0.0, origin[0] + (share / area / 3 if area > 0 else 0.0)))
    point[1] = origin[1] + (price / area / 3 if area > 0 else 0.0)
    return True


@kernel
def summit(planes: Array, most_price: float, ceiling: float, point: Array) -> float:
    """The highest level up to `ceiling` that all planes reach at some point, left in `point`."""
    low, high = 0.0, ceiling
    point[0] = point[1] = 0.0
    if centre(planes, most_price, ceiling, point):
        return ceiling
    for _ in range(HALVINGS):
        if centre(planes, most_price, (low + high) / 2, point):
            low = (low + high) / 2
        else:
            high = (low + high) / 2
    return low


def heights(planes: Array, point: Array) -> Array:
    """Each plane's value at `point`."""
    return planes[:, 0] + point[0] * planes[:, 1] + point[1] * planes[:, 2 if point[1] > 0 else 3]
