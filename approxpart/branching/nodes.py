"""A case as the search sees it: the choices that led there, and what it inherits."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from approxpart.branching.record import Case, Evidence
from approxpart.certificates.branching import BranchingProof, Relaxed
from approxpart.primitives.arrays import Array
from approxpart.rules.constraint import FREE


class InheritedBound(NamedTuple):
    """What a case inherits from the nearest relaxation above it."""

    value: float
    unused: Array  # per edge
    start: Any  # for the next relaxation: an LP's lengths, or another solver's `Point`
    packing: Relaxed | None  # None once the proof has outgrown its memory


class Base(NamedTuple):
    """An LP on which the flows of the cases below it build, and what its own case has proven."""

    inherited: InheritedBound
    bound: int
    evidence: Evidence | None


class Choice:
    """The case that fixes `node` in `part`, on top of all that `parent` fixes."""

    __slots__ = ("base", "bound", "case", "node", "parent", "part", "spent")

    def __init__(self, case: Case, parent: "Choice | None" = None, node: int = 0, part: int = FREE):
        self.case, self.parent, self.node, self.part = case, parent, node, part
        self.base: Base | None = None
        self.bound = 0  # when it was split
        self.spent = 0  # the work of the flows at or below it that build on no later LP

    def lineage(self) -> Iterator["Choice"]:
        """Itself, and then its ancestors up to the root."""
        choice: Choice | None = self
        while choice is not None:
            yield choice
            choice = choice.parent

    def labels(self, fixed_part: Array) -> Array:
        labels, made = fixed_part.copy(), list(self.lineage())[:-1]
        labels[[choice.node for choice in made]] = [choice.part for choice in made]
        return labels


class Open(NamedTuple):
    """A case that waits. The least bound comes first, and among equals the latest."""

    bound: int
    age: int
    choice: Choice
    inherited: InheritedBound
    streak: int  # of nodes fixed without a choice; at 0 the case needs a bound of its own
    sides: Array | None = None  # those of the last `FlowResult` above it


class Errand(NamedTuple):
    """An open case as a worker gets it. `inherited` has no packing."""

    labels: Array
    inherited: InheritedBound
    bound: int
    streak: int
    sides: Array | None
    lp_work: float  # if not 0, the worker only solves an LP of that much work for the case


class Piece(NamedTuple):
    """A subtree of cases, which proves nothing until the checker has valued it.

    `left` has the `streak`, the `sides` and the `start` of each case that is still open. From a
    worker, the first packing stands for the one that its errand inherited.
    """

    proof: BranchingProof
    left: dict[int, tuple[int, Array | None, Any]]
    found: Array | None = None  # a case that leaves nothing free, and is cheaper than the goal
    work: int = 0
    spent: int = 0  # as in `Choice`
