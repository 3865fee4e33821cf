"""Exact cutting planes for a concave, piecewise linear function of a few variables."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

Point = tuple[Fraction, ...]


class Piece(NamedTuple):
    """An affine function, with integer or Fraction coefficients.

    The objective is at most it or, if it is a `wall`, it is not negative anywhere in the region.

    Attributes
    ----------
    constant, slope
        Its value is `constant + slope . x`.
    wall : bool
        Whether it bounds the region.
    tag : object
        The caller's to use.

    Examples
    --------
    >>> import lp
    >>> lp.maximize_concave([lp.Piece(0, (1,)), lp.Piece(4, (-1,))]).value == 2
    True
    """

    constant: Any
    slope: tuple[Any, ...]
    wall: bool = False
    tag: Any = None

    def at(self, point: Sequence[Any]) -> Any:
        return self.constant + sum(a * x for a, x in zip(self.slope, point))


class Maximum(NamedTuple):
    """The optimum of `maximize_concave`.

    Attributes
    ----------
    point, value
        Where it is, and how high.
    proof : sequence
        Pairs pieces with positive multipliers. Those of the pieces that are not walls sum to 1,
        and the weighted sum of all the pieces is the constant `value`.

    Examples
    --------
    >>> import lp
    >>> len(lp.maximize_concave([lp.Piece(0, (1,)), lp.Piece(4, (-1,))]).proof)
    2
    """

    point: Point
    value: Fraction
    proof: tuple[tuple[Piece, Fraction], ...]


class EmptyRegion(ValueError):
    """No point satisfies all the `walls`."""

    def __init__(self, walls: Sequence[Piece] = ()) -> None:
        super().__init__("the region is empty")
        self.walls = walls


class Unbounded(ValueError):
    """The function grows without limit."""


def maximize_concave(
    pieces: Iterable[Piece], oracle: Callable[[Point], Piece] | None = None, reach: int = 0
) -> Maximum:
    """Maximise the least of the pieces within the walls, in rational arithmetic.

    `pieces` must hold at least one that is not a wall. `oracle(x)` adds more on demand: a wall that
    x violates if there is one, and otherwise the least piece at x. `reach` bounds the coordinates
    of some optimal point, if the oracle's pieces could put it farther out than the listed ones.

    Parameters
    ----------
    pieces : iterable of Piece
        The pieces and walls that are known.
    oracle : callable, optional
        Gives more of them.
    reach : number, optional
        A bound on the coordinates of an optimal point.

    Returns
    -------
    Maximum
        The point, its value and the proof.

    Raises
    ------
    EmptyRegion
        If no point is within the walls.
    Unbounded
        If there is no maximum.

    Notes
    -----
    The answer is exact.

    Examples
    --------
    >>> import lp
    >>> best = lp.maximize_concave([lp.Piece(1, (2,)), lp.Piece(5, (-1,))])
    >>> best.point, best.value
    ((Fraction(4, 3),), Fraction(11, 3))
    """
    pool, size = list(pieces), 4
    while True:  # inside ever larger boxes, until the box plays no part in the proof
        try:
            best = _inside_box(pool, oracle, size)
            if all(piece.tag is not _BOX for piece, _ in best.proof):
                return best
            failure: ValueError = Unbounded("the maximum is unbounded")
        except EmptyRegion as empty:
            if all(wall.tag is not _BOX for wall in empty.walls):
                raise
            failure = EmptyRegion([wall for wall in empty.walls if wall.tag is not _BOX])
        if size > max(reach, vertex_bound(pool)):
            raise failure
        size *= size


def vertex_bound(pieces: Sequence[Piece]) -> int:
    """More than any coordinate of a point where such pieces meet (Cramer's rule)."""
    largest, dimension = 1, len(pieces[0].slope) + 1
    for piece in pieces:
        numbers = [Fraction(number) for number in (piece.constant, *piece.slope, 1)]
        common = math.lcm(*(number.denominator for number in numbers))
        largest = max(largest, int(max(map(abs, numbers)) * common))
    return (dimension * largest) ** dimension + 1


_BOX = object()


def _inside_box(pool: list[Piece], oracle: Callable[[Point], Piece] | None, size: int) -> Maximum:
    """The dual simplex method with Bland's rule, on the variables (x, z); `pool` grows in place.

    A piece is the constraint `normal . (x, z) <= constant`. The basis is kept as its inverse, by
    columns: moving along column j changes no basic constraint but the j-th.
    """
    first = next(piece for piece in pool if not piece.wall)
    count = len(first.slope)
    box = [
        Piece(size, tuple(sign * (i == axis) for i in range(count)), True, _BOX)
        for axis in range(count)
        for sign in (-1, 1)
    ]
    rows = box + pool
    signs = [1 if rate > 0 else -1 for rate in first.slope]
    basis = [2 * axis + (sign < 0) for axis, sign in enumerate(signs)] + [rows.index(first)]
    inverse = [
        [*(Fraction(sign * (i == axis)) for i in range(count)), Fraction(abs(first.slope[axis]))]
        for axis, sign in enumerate(signs)
    ] + [[Fraction(0)] * count + [Fraction(1)]]
    while True:
        *x, z = (
            sum(column[i] * rows[row].constant for column, row in zip(inverse, basis))
            for i in range(count + 1)
        )
        point = tuple(map(Fraction, x))
        broken = (i for i, row in enumerate(rows) if row.at(point) < (0 if row.wall else z))
        if (entering := next(broken, None)) is None:
            new = None if oracle is None else oracle(point)
            if new is None or new.at(point) >= (0 if new.wall else z):
                proof = ((rows[row], c[-1]) for row, c in zip(basis, inverse) if c[-1] > 0)
                return Maximum(point, Fraction(z), tuple(proof))
            entering = len(rows)
            rows.append(new)
            pool.append(new)
        normal = [*(-rate for rate in rows[entering].slope), int(not rows[entering].wall)]
        shares = [sum(a * b for a, b in zip(normal, column)) for column in inverse]
        ratios = [
            (inverse[j][-1] / share, basis[j], j) for j, share in enumerate(shares) if share > 0
        ]
        if not ratios:
            involved = (rows[row] for row, share in zip(basis, shares) if share < 0)
            raise EmptyRegion([rows[entering], *involved])
        leaving = min(ratios)[2]
        pivot = [entry / shares[leaving] for entry in inverse[leaving]]
        inverse = [
            [a - share * b for a, b in zip(row, pivot)] for row, share in zip(inverse, shares)
        ]
        inverse[leaving], basis[leaving] = pivot, entering
