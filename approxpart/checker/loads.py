"""The checker's arithmetic on stored trees: what they weigh, and how they load their links.

Every sum has only non-negative terms, so its relative error is at most its number of terms times
2^-53, and the bounds allow twice that.
"""

import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from approxpart.certificates.packing import Chunk, TreePacking
from approxpart.checker.fields import floats, integers, items, require
from approxpart.primitives.arrays import Array, offsets
from approxpart.primitives.cores import usable_cores
from approxpart.primitives.jit import inline, kernel, wide

BATCH_NODES = 2_000_000  # per kernel call
LANES = 4  # a fixed number, so that the sums do not depend on the machine
NEGLIGIBLE = 1e-300  # a tree that could load a link by less is left out, so nothing underflows
DAMAGED = "the certificate is damaged: its arrays do not fit together"


class Table(NamedTuple):
    """A link is an entry of `parents`. Row r is for node `r % size` in layer `r // size`."""

    order: Array
    first: Array
    parents: Array
    bits: Array  # where each row's field starts


class Totals(NamedTuple):
    """The load on each link, and then an entry per tree."""

    load: Array
    multipliers: Array
    roots: Array
    measures: Array
    masses: Array
    missed: Array  # the nodes that count and have weight, but are not in the tree


def read_table(packing: TreePacking, size: int, directed: bool) -> Table:
    order = integers(packing.order, "the certificate's order", 0, size)
    require(len(order) == size and np.bincount(order).max() == 1, DAMAGED)
    require(len(table := items(packing.table, "the certificate's table")) == 2, DAMAGED)
    parents = integers(table[1], "the certificate's table", 0, size)
    first = integers(table[0], "the certificate's table", 0, len(parents) + 1)
    require(len(first) == (3 if directed else 1) * size + 1, DAMAGED)
    lengths = np.diff(first)
    require(first[0] == 0 and first[-1] == len(parents) and (lengths >= 0).all(), DAMAGED)
    return Table(order, first, parents.astype(np.uint32), offsets(np.frexp(lengths)[1], np.int64))


@inline
def _field(stream: Array, start: int, stop: int) -> int:
    word, shift = np.uint64(start >> 6), np.uint64(start & 63)
    high = (stream[word + np.uint64(1)] << np.uint64(1)) << (np.uint64(63) - shift)
    return wide(stream[word] >> shift | high) & ((1 << (stop - start)) - 1)


@kernel
def add_loads(table: Table, weights: Array, words: Array, totals: Totals) -> bool:
    """Add to `load`, and fill `masses` and `missed`. False if some stream is not a tree.

    Words without a set bit are skipped, so a small tree is cheap in a large graph.
    """
    size, first, bits = len(table.order), table.first, table.bits
    directed, none = len(first) > size + 1, np.uint32(size)
    up, link = np.empty(size + 1, np.uint32), np.empty(size, np.uint64)
    members, ready = np.empty(size + 1, np.uint32), np.empty(size + 1, np.uint32)
    children, below = np.zeros(size + 1, np.int32), np.empty(size)
    weighty, row_of_word = np.zeros(len(weights), np.int64), np.empty(words.shape[1], np.int64)
    for node in range(size + 1):
        up[node] = none
        for measure in range(len(weights) if node < size else 0):
            weighty[measure] += weights[measure, node] > 0
    start = 0
    for word in range(len(row_of_word)):  # the first row whose field starts in it, or later
        while start < len(first) - 1 and bits[start] < 64 * word:
            start += 1
        row_of_word[word] = start
    for tree, root in enumerate(totals.roots):
        stream, weight, y = words[tree], weights[totals.measures[tree]], totals.multipliers[tree]
        missed = 0 if directed else weighty[totals.measures[tree]]
        for node in range(size if directed else 0):
            missed += 2 * (_counted(table, stream, weight, node) > 0)
        for shift in range(0, size + size * directed, size):
            linked = count = done = 0
            for word in range(bits[shift] // 64, bits[shift + size] // 64 + 1):
                if not stream[word] | stream[word + 1] << np.uint64(32):  # a field may spill over
                    continue
                last = min(row_of_word[word + 1], shift + size)
                for row in range(np.uint64(max(row_of_word[word], shift)), np.uint64(last)):
                    code = _field(stream, bits[row], bits[row + np.uint64(1)])
                    if first[row] + code > first[row + np.uint64(1)]:
                        return False
                    member = members[np.uint64(linked)] = np.uint32(row - np.uint64(shift))
                    link[member] = first[row] + code - 1
                    linked += code > 0
            for member in members[:linked]:
                up[member] = table.parents[link[member]]
                children[up[member]] += 1
                below[member] = _counted(table, stream, weight, wide(member))
                missed -= below[member] > 0
            below[root] = _counted(table, stream, weight, wide(root))
            missed -= below[root] > 0
            for member in members[:linked]:
                ready[np.uint64(count)] = member
                count += children[member] == 0
            if up[root] != none:
                return False
            while done < count:  # a node is ready once its children have passed their weight up
                child = ready[np.uint64(done)]
                parent, up[child] = up[child], none
                if (up[parent] == none) & (parent != root):
                    return False
                totals.load[link[child]] += y * below[child]
                below[parent] += below[child]
                children[parent] -= 1
                ready[np.uint64(count)] = parent
                count += (parent != root) & (children[parent] == 0)
                done += 1
            if done < linked:
                return False
            totals.masses[tree] = below[root] if shift == 0 else totals.masses[tree]
        totals.missed[tree] = missed
    return True


@inline
def _counted(table: Table, stream: Array, weight: Array, node: int) -> float:
    """The node's weight, which in a directed graph counts only if the third layer marks it."""
    row = 2 * len(table.order) + node
    if len(table.first) == len(table.order) + 1:
        return weight[node]
    return weight[node] * (_field(stream, table.bits[row], table.bits[row + 1]) > 0)


def add_up(table: Table, chunks: tuple[Any, ...], weights: Array) -> Totals:
    """Check and sum the trees. `weights` has a row per measure, in the table's numbering."""
    lightest = weights.min(where=weights > 0, initial=1.0)
    loads: dict[int, Array] = {}

    def handle(lane: int, batch: list[Chunk]) -> Totals:
        joined = Chunk(*map(np.concatenate, zip(*batch)))
        y = floats(joined.multipliers, "the list of multipliers", 0)
        used = y >= NEGLIGIBLE / lightest
        roots = integers(joined.roots, "the list of roots", 0, len(table.order))[used]
        measures = integers(joined.measures, "the trees' list of subsets", 0, len(weights))[used]
        if lane not in loads:
            loads[lane] = np.zeros(len(table.parents))
        outputs = np.zeros(len(roots)), np.zeros(len(roots), np.int64)
        totals = Totals(loads[lane], y[used], roots, measures, *outputs)
        sound = add_loads(table, weights, np.ascontiguousarray(joined.words[used]), totals)
        require(sound, "a stored tree is damaged: it is not a tree")
        return totals

    batches, parts = _batches(table, chunks), list[Totals]()
    with ThreadPoolExecutor(min(LANES, usable_cores())) as pool:
        while turn := list(itertools.islice(batches, LANES)):
            parts += (pool.map if len(turn) > 1 else map)(handle, range(LANES), turn)
    with np.errstate(over="ignore"):
        load = np.sum([loads[lane] for lane in sorted(loads)], axis=0)
    return Totals(load, *(np.concatenate(arrays) for arrays in list(zip(*parts))[1:]))


def _batches(table: Table, chunks: tuple[Any, ...]) -> Iterator[list[Chunk]]:
    """The trees in lists of bounded size, of which there is at least one."""
    most, width = max(1, BATCH_NODES // len(table.order)), int(table.bits[-1]) // 64 + 2
    kinds = [np.float64, np.uint64, np.int32, np.int32]
    batch, count = list[Chunk](), 0
    for chunk in chunks:
        arrays = items(chunk, "a chunk of trees")
        require(all(isinstance(array, np.ndarray) for array in arrays), DAMAGED)
        arrays = tuple(map(np.asarray, arrays))
        require([array.dtype for array in arrays] == kinds, DAMAGED)
        trees = arrays[0].size
        require(
            [a.shape for a in arrays] == [(trees,), (trees, width), (trees,), (trees,)], DAMAGED
        )
        for start in range(0, max(1, trees), most):
            if count >= most:
                yield batch
                batch, count = [], 0
            batch.append(Chunk(*(array[start : start + most] for array in arrays)))
            count += len(batch[-1].roots)
    yield batch
