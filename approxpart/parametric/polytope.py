"""A bounded polytope of small dimension, with its vertices, under exact clipping."""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from approxpart.primitives.arrays import Array
from lp import Piece


class Polytope(NamedTuple):
    """A wall is a row (constant, slope) of integers. A vertex is a row (q, q x) with q > 0, so the
    product of the two has the sign of the wall's function there."""

    walls: tuple[tuple[int, ...], ...]
    vertices: Array

    def clipped(self, wall: Array) -> "Polytope":
        """The part where `wall` is not negative, by the double description method."""
        signs = self.vertices @ wall
        if (signs >= 0).all():
            return self
        tight = self.vertices @ np.array(self.walls, object).T == 0
        kept = list(self.vertices[signs >= 0])
        for inner, outer in itertools.product(np.flatnonzero(signs > 0), np.flatnonzero(signs < 0)):
            if tight[:, tight[inner] & tight[outer]].all(axis=1).sum() == 2:  # they are adjacent
                new = self.vertices[outer] * signs[inner] - self.vertices[inner] * signs[outer]
                kept.append(new // math.gcd(*new))
        vertices = np.array(kept, object).reshape(-1, len(wall))
        walls = [
            side
            for side in (*self.walls, tuple(wall))
            if (vertices @ np.array(side, object) == 0).any()
        ]
        return Polytope(tuple(walls), vertices)

    def crossed_by(self, planes: Array) -> Array:
        """Those of `planes` that have vertices strictly on both sides."""
        signs = planes @ self.vertices.T
        return planes[(signs > 0).any(axis=1) & (signs < 0).any(axis=1)]

    def centre(self) -> tuple[Fraction, ...]:
        """A point of the relative interior."""
        scale, *scaled = self.vertices.sum(axis=0)
        return tuple(Fraction(x, scale) for x in scaled)

    def pieces(self) -> list[Piece]:
        return [Piece(wall[0], wall[1:], True) for wall in self.walls]


def box(dimension: int, size: int) -> Polytope:
    walls = [
        (size, *(sign * (i == axis) for i in range(dimension)))
        for axis in range(dimension)
        for sign in (-1, 1)
    ]
    corners = [(1, *corner) for corner in itertools.product((-size, size), repeat=dimension)]
    return Polytope(tuple(walls), np.array(corners, object))
