"""What a result holds to make a resumed run faster. No bound rests on any of it."""

from dataclasses import dataclass

from approxpart.certificates.branching import BranchingProof, CaseProof
from approxpart.primitives.arrays import Array
from lp import Progress


@dataclass(frozen=True, eq=False)
class WarmStart:
    """The state of a relaxation that packs trees, and of the branching on it."""

    name: str  # of the relaxation and the rule
    lengths: Array
    fills: float  # how often the trees so far would fill the capacities
    history: tuple[Progress, ...]
    looked: tuple[int, float]  # the work and the bound when branching was last considered
    is_branching: bool  # whether the relaxation had given way to the cases for good
    lp_work: float  # that the LP of a case was allowed
    proof: CaseProof | BranchingProof | None = None  # its own, where the result shows another


@dataclass(frozen=True, eq=False)
class Restart:
    graph: str  # a digest, by which a checkpoint for another graph is never overwritten
    starts: tuple[WarmStart, ...]
