"""A packing engine's trees as plain data, and back, so that a later run can go on packing.

The best weighting alone would not do. New trees even out the loads of those just before them.
"""

import math

import numpy as np

from approxpart.bounds.trees.lanes import StoredRows
from approxpart.bounds.trees.network import Network
from approxpart.certificates.coding import Forest, words_per_tree
from approxpart.certificates.restart import TreeBlock, WarmStart
from lp.ledger import Block
from lp.solution import Batch


def stored(block: Block) -> TreeBlock:
    forests = [rows.forest for rows, _ in block.batches if isinstance(rows, StoredRows)]
    words, roots, measures, sides = map(np.concatenate, zip(*forests))
    multipliers = np.concatenate([multipliers for _, multipliers in block.batches])
    ends = np.cumsum([len(rows) for rows, _ in block.batches], dtype=np.int64)
    figures = block.load.copy(), float(block.value), float(block.weight)
    return TreeBlock(words, roots, measures, sides, multipliers, ends, *figures)


def restored(block: TreeBlock) -> Block:
    arrays = block.words, block.roots, block.measures, block.sides, block.multipliers
    pieces = zip(*(np.split(array, block.ends[:-1]) for array in arrays))
    batches: list[Batch] = [(StoredRows(Forest(*piece[:4])), piece[4]) for piece in pieces]
    nbytes = sum(array.nbytes for array in arrays)
    return Block(block.load.copy(), block.value, batches, len(block.roots), nbytes, block.weight)


def is_sound(start: WarmStart) -> bool:
    """Whether its numbers can steer an engine. They may come from anywhere."""
    try:
        return _is_in_range(start)
    except (AttributeError, TypeError, ValueError):
        return False


def _is_in_range(start: WarmStart) -> bool:
    work, bound = start.looked
    figures = [start.fills, start.lp_work, work, bound]
    figures += [figure for at in start.history for figure in at[:3]]
    figures += [figure for block in start.blocks for figure in (block.value, block.weight)]
    arrays = [start.lengths, *(array for b in start.blocks for array in (b.multipliers, b.load))]
    return (
        all(0 <= figure < 1e200 for figure in figures)
        and all(a.dtype == np.float64 and ((a >= 0) & (a < 1e200)).all() for a in arrays)
        and all(block.value and block.load.any() for block in start.blocks)
        and start.lengths.min(initial=1) > 1e-200
        and not math.isnan(start.gain)
    )


def fits(start: WarmStart, network: Network, columns: int, caps: tuple[int, ...]) -> bool:
    """Whether it has the shapes of this LP, in which `caps` is that of the measures and roots."""

    def block_fits(block: TreeBlock) -> bool:
        count, indices = block.roots.size, (block.measures, block.roots)
        return (
            (block.words.dtype, block.words.shape)
            == (np.uint64, (count, words_per_tree(network.bit)))
            and all(a.shape == (count,) for a in (*indices, block.sides, block.multipliers))
            and all(
                a.dtype == np.int32 and ((a >= 0) & (a < end)).all()
                for a, end in zip(indices, caps)
            )
            and (block.load.shape, block.ends.ndim, block.ends.dtype) == ((columns,), 1, np.int64)
        )

    return start.lengths.shape == (columns,) and all(map(block_fits, start.blocks))
