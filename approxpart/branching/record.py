"""The tree of cases as it grows, and the memory that its packings and flows take."""

import weakref
from dataclasses import dataclass

import numpy as np

from approxpart.branching.routing import Routing
from approxpart.certificates.branching import LEAF, BranchingProof, CaseFlow, Relaxed

CASE_BYTES = 200
FLOW_BYTES = 800  # the Python objects around its array
PACKING_BYTES = 3000


@dataclass(frozen=True, eq=False)
class Routed:
    """A flow, and the packing in whose room it runs."""

    routing: Routing
    packing: Relaxed

    @property
    def nbytes(self) -> int:
        return self.routing.amounts.nbytes


Evidence = Relaxed | Routed


class Case:
    """A leaf holds on to the evidence that bounds it. Its owner refers to it only weakly, so what
    no leaf relies on any longer is freed."""

    __slots__ = ("children", "node", "own", "relies_on")

    def __init__(self, relies_on: Evidence | None) -> None:
        self.node, self.relies_on = LEAF, relies_on
        self.children: tuple[Case, ...] = ()
        self.own: tuple[weakref.ref[Evidence], ...] = ()

    def owns(self, evidence: Evidence | None) -> bool:
        return any(reference() is evidence for reference in self.own)


class Record:
    def __init__(self, packing: Relaxed) -> None:
        self.root, self._first, self._sizes = Case(packing), packing, [0]
        self.cases = 1  # that have ever been made
        self.attach(self.root, packing)

    @property
    def nbytes(self) -> int:
        return self._sizes[0]

    def attach(self, case: Case, evidence: Evidence) -> None:
        """File evidence under the case that it is for. It stays only while it is held elsewhere."""
        size = evidence.nbytes + (
            FLOW_BYTES
            if isinstance(evidence, Routed)
            else PACKING_BYTES + 500 * len(evidence.chunks)
        )
        case.own += (weakref.ref(evidence),)
        self._sizes[0] += size
        weakref.finalize(evidence, _release, self._sizes, size).atexit = False

    def split(self, case: Case, node: int, count: int) -> tuple[Case, ...]:
        case.node, case.children = node, tuple(Case(case.relies_on) for _ in range(count))
        case.relies_on = None
        self._sizes[0] += CASE_BYTES * count
        self.cases += count
        return case.children

    def prune(self, top: Case, evidence: Evidence | None) -> None:
        """Make a leaf again of a case that `evidence` closes."""
        waiting = [top]
        while waiting:
            case = waiting.pop()
            waiting += case.children
            self._sizes[0] -= CASE_BYTES * len(case.children)
            case.node, case.children, case.relies_on = LEAF, (), None
        top.relies_on = evidence

    def proof(self, numbers: dict[Case, int] | None = None) -> BranchingProof:
        """It fills `numbers` with the place of each case."""
        branches, owners, flows, waiting = list[int](), list[int](), [], [self.root]
        places: dict[Relaxed, int] = {}
        while waiting:
            case = waiting.pop()
            for evidence in (reference() for reference in case.own):
                if isinstance(evidence, Routed):
                    flows.append(
                        CaseFlow(len(branches), places[evidence.packing], *evidence.routing[1:])
                    )
                elif evidence is not None:
                    places[evidence] = len(owners)
                    owners.append(len(branches))
            if numbers is not None:
                numbers[case] = len(branches)
            branches.append(case.node)
            waiting += reversed(case.children)
        arrays = np.array(branches, np.int32), np.array(owners, np.int64)
        return BranchingProof(*arrays, tuple(places), tuple(flows))


def _release(sizes: list[int], size: int) -> None:
    sizes[0] -= size
