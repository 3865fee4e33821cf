"""The tree of cases as it grows, and the memory that its packings take."""

import weakref

import numpy as np

from approxpart.certificates.branching import LEAF, BranchingProof
from approxpart.certificates.packing import TreePacking

CASE_BYTES = 200
PACKING_BYTES = 3000  # the Python objects around its arrays


class Case:
    """A leaf holds on to the packing that bounds it. Its owner refers to it only weakly, so a
    packing that no leaf relies on any longer is freed."""

    __slots__ = ("children", "node", "own", "relies_on")

    def __init__(self, relies_on: TreePacking | None) -> None:
        self.node, self.relies_on = LEAF, relies_on
        self.children: tuple[Case, ...] = ()
        self.own: weakref.ref[TreePacking] | None = None


class Record:
    def __init__(self, packing: TreePacking) -> None:
        self.root, self._first, self._sizes = Case(None), packing, [0]
        self.attach(self.root, packing)

    @property
    def nbytes(self) -> int:
        return self._sizes[0]

    def attach(self, case: Case, packing: TreePacking) -> None:
        size = packing.nbytes + PACKING_BYTES + 500 * len(packing.chunks)
        case.relies_on, case.own = packing, weakref.ref(packing)
        self._sizes[0] += size
        weakref.finalize(packing, _release, self._sizes, size).atexit = False

    def split(self, case: Case, node: int, count: int) -> tuple[Case, ...]:
        case.node, case.children = node, tuple(Case(case.relies_on) for _ in range(count))
        case.relies_on = None
        self._sizes[0] += CASE_BYTES * count
        return case.children

    def proof(self) -> BranchingProof:
        branches, packings, waiting = list[int](), {}, [self.root]
        while waiting:
            case = waiting.pop()
            if case.own is not None and (packing := case.own()) is not None:
                packings[len(branches)] = packing
            branches.append(case.node)
            waiting += reversed(case.children)
        owners = np.array(list(packings), np.int64)
        return BranchingProof(np.array(branches, np.int32), owners, tuple(packings.values()))


def _release(sizes: list[int], size: int) -> None:
    sizes[0] -= size
