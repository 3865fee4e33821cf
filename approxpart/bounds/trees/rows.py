"""From a finished search to a row of the spreading-metric LP, and to its stored tree."""

from typing import NamedTuple

import numpy as np

from approxpart.bounds.trees.network import NONE, Network
from approxpart.bounds.trees.search import Search
from approxpart.certificates.coding import Forest, write_field
from approxpart.primitives.arrays import Array
from approxpart.primitives.jit import inline, subroutine, wide


class Demand(NamedTuple):
    """A family of rows per weight measure: a piece that holds `root` may weigh its cap."""

    weights: Array  # per measure and network node
    caps: Array  # per measure and root
    least_caps: Array  # per measure


class TreeRow(NamedTuple):
    """Work arrays for the row `sum(coefficients * lengths[columns]) >= w(T) - U`."""

    below: Array  # per node: the weight that hangs at or below it
    path: Array  # from the tree's centre up to the root of the search
    columns: Array
    coefficients: Array
    size: Array  # how many columns; one may appear twice, once for each layer


def new_tree_row(network: Network) -> TreeRow:
    size = len(network.first) - 1
    return TreeRow(
        np.zeros(size),
        np.zeros(size, np.uint32),
        np.zeros(size, np.uint32),
        np.zeros(size),
        np.zeros(1, np.int64),
    )


@inline
def round_trip(network: Network, search: Search, node: int) -> float:
    """The distance of a settled node of the first layer: there and back, in a directed graph."""
    if network.layers == 1:
        return search.distance[node]
    mirror = node + len(search.key) // 2
    return search.distance[node] + search.distance[mirror] if search.key[mirror] < 0 else np.inf


@subroutine
def within(network: Network, search: Search, weight: Array, radius: float) -> tuple[float, float]:
    """The weight of the settled nodes inside `radius`, and the sum of weight times distance."""
    size = len(search.key) // network.layers
    mass = moment = 0.0
    for node in search.order[: search.settled[0]]:
        if node < size and round_trip(network, search, node) < radius:
            mass += weight[node]
            moment += weight[node] * round_trip(network, search, node)
    return mass, moment


@subroutine
def choose_members(
    network: Network, search: Search, weight: Array, cap: float, row: TreeRow
) -> tuple[float, float]:
    """Put the weights of the least-ratio set in `row.below`. Return its weight and its ratio.

    With one layer the search has stopped at that set. With two, Dinkelbach's steps shrink it.
    """
    size = len(search.key) // network.layers
    radius = np.inf
    mass, moment = within(network, search, weight, radius)
    if mass <= cap:
        return mass, np.inf
    while network.layers == 2:
        less_mass, less_moment = within(network, search, weight, moment / (mass - cap))
        if not cap < less_mass < mass:
            break
        radius, mass, moment = moment / (mass - cap), less_mass, less_moment
    for node in search.order[: search.settled[0]]:
        row.below[node] = weight[node]
        if network.layers == 2:
            original = node - size if node >= size else wide(node)
            if search.key[original] >= 0 or round_trip(network, search, original) >= radius:
                row.below[node] = 0.0
    return mass, moment / (mass - cap)


@subroutine
def _hang(network: Network, search: Search, row: TreeRow, heavy: float, caps: Array) -> int:
    """Add up `row.below` along the tree, and return its root.

    The root moves to the deepest node with more than `heavy` below it. At half the tree's weight
    this is its centre, where the same edges give a stronger row. Only additions are used, so
    every sum is accurate however much the weights differ.
    """
    below, via, path = row.below, search.via, row.path
    length, next_on_path, cap = 0, NONE, caps[search.order[0]]
    for place in range(search.settled[0] - 1, -1, -1):
        node = search.order[place]
        arc = via[node]
        if node == next_on_path or (length == 0 and below[node] > heavy and caps[node] <= cap):
            path[length] = node
            length += 1
            next_on_path = NONE if arc == NONE else network.tail[arc]
        elif arc != NONE:
            below[network.tail[arc]] += below[node]
    if length == 0:
        return wide(search.order[0])
    for place in range(length - 1, 0, -1):
        below[path[place - 1]] += below[path[place]]
        via[path[place]] = network.twin[via[path[place - 1]]]
    via[path[0]] = NONE
    return wide(path[0])


@subroutine
def _store_members(network: Network, search: Search, row: TreeRow, words: Array) -> None:
    """Start a stored tree. A directed row also records which nodes count."""
    for word in range(len(words)):
        words[word] = 0
    if network.layers == 2:
        for node in search.order[: search.settled[0]]:
            if node < len(search.key) // 2 and row.below[node] > 0:
                write_field(words, network.bit[len(search.key) + node], 1)


@subroutine
def _emit(network: Network, search: Search, row: TreeRow, words: Array) -> None:
    """List the row's columns and store its tree, leaving out branches that weigh nothing."""
    count = 0
    for node in search.order[: search.settled[0]]:
        arc, column = search.via[node], network.own_column[node]
        if row.below[node] > 0:
            if arc != NONE:
                column = network.column[arc]
                write_field(words, network.bit[node], network.code[arc])
            if column != NONE:
                row.columns[count] = column
                row.coefficients[count] = row.below[node]
                count += 1
    row.size[0] = count


@subroutine
def finish_row(
    network: Network,
    demand: Demand,
    measure: int,
    mass: float,
    search: Search,
    row: TreeRow,
    forest: Forest,
    tree: int,
    heavy: float,
) -> int:
    """After `choose_members`: complete `row`, store it as `forest[tree]`, and return its root.

    With lengths on undirected edges, the root moves to the deepest node that has
    more than `heavy` below it.
    """
    caps, words = demand.caps[measure], forest.words[tree]
    _store_members(network, search, row, words)
    plain = network.layers == 1 and network.own_column[0] == NONE
    root = _hang(network, search, row, heavy if plain else np.inf, caps)
    _emit(network, search, row, words)
    forest.roots[tree], forest.measures[tree] = root, measure
    forest.sides[tree] = mass - caps[root]
    return root
