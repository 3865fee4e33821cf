"""What the provers of a call share with its earlier slices and with its workers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakSet

from approxpart.bounds.checking import Checker
from approxpart.certificates.restart import WarmStart
from approxpart.checker.memory import Memory, Met
from approxpart.crew import Crew
from approxpart.primitives.shelf import Shelf


@dataclass
class LongRun:
    """A call with no `checkpoint`, `resume` or `executor` has only `branchers`."""

    memory: Memory | None = None
    crew: Crew | None = None
    shelf: Shelf | None = None  # for a proof that outgrows the memory
    earlier: Sequence[Met] = ()  # the certificates in the results that it goes on from
    starts: Sequence[WarmStart] = ()  # of those results
    branchers: WeakSet[Any] = field(default_factory=WeakSet)  # each may have a `warm_start`

    def proofs_for(self, checker: Checker) -> list[Met]:
        """The earlier certificates for the graph and rule of `checker`, best first."""
        return sorted(filter(checker.is_for, self.earlier), key=lambda met: -met.bound)

    @property
    def remote_seconds(self) -> float:
        return self.crew.seconds if self.crew else 0.0
