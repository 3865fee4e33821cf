"""The rows that a packing engine has found, in blocks whose weights a small LP chooses."""

from dataclasses import dataclass, field

import numpy as np

from lp.highs import SMALLEST, Model, SolverError
from lp.oracle import Steps, Vector
from lp.solution import Batch

MOST_BLOCKS = 32
GROWTH = 0.055  # a block is closed once it holds this share of all rows so far
BLEND_ROUNDS = 12
BLEND_COLUMNS = 40  # overloaded columns that join the small LP in each round


@dataclass
class Block:
    """Rows that keep their proportions. `weight` is the block's multiple in the best dual."""

    load: Vector
    value: float = 0.0
    batches: list[Batch] = field(default_factory=list)
    rows: int = 0
    nbytes: int = 0
    weight: float = 0.0


class Ledger:
    """Early rows were found at poor lengths, and weighing blocks anew lets the dual forget them.

    The oldest block is dropped whenever the rows would otherwise outgrow `memory_limit`.
    """

    def __init__(self, costs: Vector, memory_limit: int) -> None:
        self.costs, self.memory_limit = costs, memory_limit
        self.most_blocks = int(np.clip(memory_limit // (4 * costs.nbytes), 3, MOST_BLOCKS))
        self.blocks: list[Block] = []
        self.open = Block(np.zeros(len(costs)))
        self.rows_seen = 0
        self._gain = 1.0  # of new rows over the open block's first: only proportions matter

    def fade(self, factor: float) -> None:
        """Multiply the multipliers of the open block by `factor`."""
        self._gain = self._gain / factor if self.open.rows else 1.0

    def add(self, steps: Steps, scale: float = 1.0) -> bool:
        """Enter rows with their multipliers times `scale`. True if it is time to `close`."""
        block, scale = self.open, scale * self._gain
        block.load += scale * steps.load
        block.value += scale * steps.value
        block.batches.append((steps.rows, scale * steps.multipliers))
        block.rows += len(steps.rows)
        block.nbytes += steps.nbytes + steps.multipliers.nbytes + 400
        self.rows_seen += len(steps.rows)
        full = block.nbytes >= self._block_bytes or self._gain > 1e6
        return full or block.rows >= GROWTH * self.rows_seen

    @property
    def _block_bytes(self) -> int:
        return self.memory_limit // (self.most_blocks + 4)

    def close(self) -> None:
        """Close the open block, make room for the next, and choose the best weights."""
        if self.open.value > 0:
            self.blocks.append(self.open)
            self.open = Block(np.zeros(len(self.costs)))
        room = self.memory_limit - self._block_bytes - self.costs.nbytes
        while len(self.blocks) > 1 and self._nbytes() > room:
            del self.blocks[0]
        if self.blocks:
            self._blend()
        if len(self.blocks) >= self.most_blocks:
            self._retire()

    def packing(self) -> tuple[Vector, float, int]:
        """The load, the value and the number of rows of the weighted blocks."""
        value = sum(block.weight * block.value for block in self.blocks)
        weights = [block.weight for block in self.blocks]
        return self._load(weights), value, sum(block.rows for block in self.blocks)

    def batches(self, scale: float) -> tuple[Batch, ...]:
        return tuple(
            (rows, multipliers * (block.weight * scale))
            for block in self.blocks
            for rows, multipliers in block.batches
            if block.weight > 0
        )

    def _nbytes(self) -> int:
        return sum(block.nbytes + block.load.nbytes for block in self.blocks)

    def _load(self, weights: Vector | list[float]) -> Vector:
        load = np.zeros(len(self.costs))
        for block, weight in zip(self.blocks, weights):
            if weight > 0:
                load += weight * block.load
        return load

    def _blend(self) -> None:
        """Maximise the value of the weighted blocks, adding overloaded columns as constraints."""
        values = np.array([block.value for block in self.blocks])
        best = np.array([block.weight for block in self.blocks])
        if not best.any():
            best[:] = 1
        best /= (best * values).sum()
        usage = self._load(best) / self.costs
        least = scale = usage.max()
        model = Model(-np.ones(len(values)), upper=1e6)
        known = np.zeros(len(self.costs), bool)
        for _ in range(BLEND_ROUNDS):
            count = min(BLEND_COLUMNS, len(usage))
            columns = np.argpartition(-np.where(known, 0, usage), count - 1)[:count]
            known[columns] = True
            loads = np.array([block.load[columns] for block in self.blocks]).T
            rows = np.minimum(loads / np.outer(self.costs[columns] * scale, values), 1e9)
            rows[rows <= SMALLEST] = 0  # too little to matter, and `_load` has the last word
            try:
                model.add_rows([np.arange(len(values))] * count, list(-rows), -1.0)
                model.solve()
            except SolverError:
                break
            shares = np.maximum(model.point()[0], 0)
            if not shares.any():
                break
            weights = shares / shares.sum() / values
            usage = self._load(weights) / self.costs
            if usage.max() < least:
                least, best = usage.max(), weights
            if usage.max() <= usage[known].max() * (1 + 1e-5):
                break
        for block, weight in zip(self.blocks, best.tolist()):
            block.weight = weight

    def _retire(self) -> None:
        """Drop an old block that the dual does not use, or else fuse the oldest two."""
        for place, block in enumerate(self.blocks[: len(self.blocks) // 2 + 1]):
            if block.weight == 0:
                del self.blocks[place]
                return
        kept, other = self.blocks[0], self.blocks.pop(1)
        scale = other.weight / kept.weight
        kept.load += scale * other.load
        kept.value += scale * other.value
        kept.batches += [(rows, scale * multipliers) for rows, multipliers in other.batches]
        kept.rows += other.rows
        kept.nbytes += other.nbytes
