"""What a result holds to make a resumed run faster. No bound rests on any of it."""

from dataclasses import dataclass

from approxpart.certificates.branching import BranchingProof
from approxpart.primitives.arrays import Array
from lp import Progress


@dataclass(frozen=True, eq=False)
class TreeBlock:
    """Trees that were packed one after another, as in `coding.Forest` and in `lp.ledger.Block`."""

    words: Array
    roots: Array
    measures: Array
    sides: Array
    multipliers: Array
    ends: Array  # of each batch among the trees
    load: Array
    value: float
    weight: float


@dataclass(frozen=True, eq=False)
class WarmStart:
    """The state of a relaxation that packs trees, and of the branching on it."""

    name: str  # of the relaxation and the rule
    lengths: Array
    fills: float  # how often the trees so far would fill the capacities
    blocks: tuple[TreeBlock, ...]
    history: tuple[Progress, ...]
    looked: tuple[int, float]  # the work and the bound when branching was last considered
    gain: float  # of the bound, over the doubling of work before that
    is_branching: bool  # whether the relaxation had given way to the cases for good
    lp_work: float  # that the LP of a case was allowed
    proof: BranchingProof | None = None  # its cases, where the result shows another proof


@dataclass(frozen=True, eq=False)
class Restart:
    graph: str  # a digest, by which a checkpoint for another graph is never overwritten
    starts: tuple[WarmStart, ...]
