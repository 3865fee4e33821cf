"""Sleator and Tarjan's link-cut trees, on splay trees, with the least key on a path.

A forest is an int32 array with a row of four per node, so that a node fills a quarter of a cache
line. Row 0 stands for no node. A node's key is its number; keys below `first_key` do not count.
"""

import numpy as np

from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import inline, subroutine, wide
from approxpart.primitives.prefetch import prefetch

LEFT, RIGHT, UP, LEAST = range(4)  # UP is the splay parent or, at a splay root, the path's parent
NO_KEY = 2**31 - 1  # LEAST is complemented while the node's subtree waits to be reversed


def new_forest(parents: Array, first_key: int) -> Array:
    """The forest in which node v hangs below `parents[v]`; entry 0 is not used."""
    forest = np.zeros((len(parents), 4), np.int32)
    forest[:, UP], forest[:first_key, LEAST] = parents, NO_KEY
    forest[first_key:, LEAST] = np.arange(first_key, len(parents))
    return forest


@inline
def _at(node: int) -> int:
    return np.uint32(node)  # type: ignore[return-value]  # unsigned, so no test for a negative index


@inline
def least_key(forest: Array, node: int) -> int:
    """In the splay subtree of `node`."""
    least = forest[_at(node), LEAST]
    return max(least, ~least)


@inline
def _reverse(forest: Array, node: int) -> None:
    forest[_at(node), LEAST] = ~forest[_at(node), LEAST]


@inline
def _push_down(forest: Array, node: int) -> None:
    if forest[_at(node), LEAST] < 0:
        left, right = forest[_at(node), LEFT], forest[_at(node), RIGHT]
        forest[_at(node), LEFT], forest[_at(node), RIGHT] = right, left
        _reverse(forest, wide(left))
        _reverse(forest, wide(right))
        _reverse(forest, node)


@inline
def _update(forest: Array, node: int, first_key: int) -> None:
    left, right = wide(forest[_at(node), LEFT]), wide(forest[_at(node), RIGHT])
    key = node if node >= first_key else NO_KEY
    forest[_at(node), LEAST] = min(key, least_key(forest, left), least_key(forest, right))


@inline
def _splay_parent(forest: Array, node: int) -> int:
    up = wide(forest[_at(node), UP])
    return up if forest[_at(up), LEFT] == node or forest[_at(up), RIGHT] == node else 0


@inline
def _rotate(forest: Array, node: int, first_key: int) -> None:
    up = wide(forest[_at(node), UP])
    above, side = forest[_at(up), UP], _at(forest[_at(up), RIGHT] == node)
    inner = forest[_at(node), _at(1 - side)]
    for child in range(2):
        if forest[_at(above), child] == up:
            forest[_at(above), child] = node
    forest[_at(up), side], forest[_at(inner), UP] = inner, up
    forest[_at(node), _at(1 - side)], forest[_at(up), UP], forest[_at(node), UP] = up, node, above
    forest[_at(node), LEAST] = forest[_at(up), LEAST]
    _update(forest, up, first_key)


@subroutine
def _splay(forest: Array, node: int, first_key: int) -> None:
    _push_down(forest, node)
    up = _splay_parent(forest, node)
    while up:
        above = _splay_parent(forest, up)
        _push_down(forest, above)
        _push_down(forest, up)
        _push_down(forest, node)
        if above:
            straight = (forest[_at(above), LEFT] == up) == (forest[_at(up), LEFT] == node)
            _rotate(forest, up if straight else node, first_key)
        _rotate(forest, node, first_key)
        up = _splay_parent(forest, node)


@subroutine
def _access(forest: Array, node: int, first_key: int) -> None:
    """Make the path from the root to `node` one splay tree, with `node` on top."""
    deeper, on_path = 0, node
    while on_path:
        _splay(forest, on_path, first_key)
        forest[_at(on_path), RIGHT] = deeper
        _update(forest, on_path, first_key)
        deeper, on_path = on_path, wide(forest[_at(on_path), UP])
    _splay(forest, node, first_key)


@inline
def approach(forest: Array, node: int) -> int:
    """Start loading the rows around `node`, and return the one above, to be approached next."""
    prefetch(forest, 4 * forest[_at(node), LEFT])
    prefetch(forest, 4 * forest[_at(node), RIGHT])
    prefetch(forest, 4 * forest[_at(node), UP])
    return wide(forest[_at(node), UP])


@subroutine
def exchange(forest: Array, one: int, other: int, first_key: int) -> int:
    """Link two nodes of one tree, and remove and return the least key on the path between them.

    That node must have no other neighbours than those on the path.
    """
    _access(forest, one, first_key)
    _reverse(forest, one)  # evert: now it is the root
    _access(forest, other, first_key)
    least = least_key(forest, other)
    _splay(forest, least, first_key)
    near, far = wide(forest[_at(least), LEFT]), wide(forest[_at(least), RIGHT])
    _reverse(forest, far)  # evert the part that is cut off, at `other`
    forest[_at(near), UP], forest[_at(far), UP] = 0, one
    return least
