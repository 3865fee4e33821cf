"""The knob for how long one call of a heuristic takes."""

import math

import numpy as np

from approxpart.refinement.relaxing import Relaxer
from approxpart.run import Run


class Sweeps:
    """How many sweeps of annealing a level gets, and what the calls have lately spent on them.

    Read `work` and set the rest only between two generations, so that threads change nothing.
    """

    def __init__(self, count: float) -> None:
        self.count, self._relaxers, self._work_per_sweep = count, list[Relaxer](), 0.0
        self.is_varied = True  # False while a call should stick to what usually does best

    def relaxer(self, heat: float, rng: np.random.Generator, run: Run) -> Relaxer:
        self._relaxers.append(made := Relaxer(self.count, heat, rng, run))
        return made

    @property
    def work(self) -> int:
        """Of a call that anneals."""
        if self._relaxers:
            works = [own.work / max(1, own.sweeps) for own in self._relaxers]
            self._work_per_sweep, self._relaxers = math.fsum(works) / len(works), []
        return int(self.count * self._work_per_sweep)
