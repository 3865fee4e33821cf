"""The bound for a small side as a prover."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from approxpart import effort
from approxpart.bounds.context import Context
from approxpart.bounds.prover import Proof, Prover
from approxpart.bounds.small_side.levelling import Leveller
from approxpart.bounds.small_side.ranges import RangePacker
from approxpart.bounds.trees.layout import Measure, lay_out
from approxpart.bounds.trees.prover import packing_forecast
from approxpart.certificates.packing import no_proof
from approxpart.certificates.small_side import SmallSideProof
from approxpart.graph.components import pieces_of
from approxpart.graph.weights import NodeWeights
from approxpart.primitives.arrays import Array
from approxpart.rules.constraints import Constraints
from lp import Progress

FIRST_RISES = 4  # of the bound, before it can be forecast
FIRST_RANGE = (
    1.15  # its most over its least; a larger side has a dearer border, so later ones are wider
)
WIDEST = 200  # the side's most over its least, beyond which the rule says too little


class Side(NamedTuple):
    """Of weight number `which`, some union of parts has from `least` to `most` `inside` a
    component."""

    which: int
    inside: Array
    least: int
    most: int


def find_small_side(constraints: Constraints) -> Side | None:
    """Under the weight that makes it smallest. None where trees alone would do as well."""
    instance, sides = constraints.instance, list[tuple[float, Side]]()
    if constraints.rule.at_most or constraints.count < 2:
        return None
    edges, paid, pieces = instance.edges, instance.paid_edges(), None
    for which, sizes in enumerate(constraints.all_sizes):
        floors, caps = zip(*sizes.spans())
        if pieces is None:
            pieces = pieces_of(edges.size, edges.tails[paid], edges.heads[paid], False)
        inside = pieces == np.bincount(pieces, sizes.weights.units).argmax()
        held = int(sizes.weight[inside].sum())
        least, most = held - max(caps), min(held // 2, sizes.whole - max(floors))
        if 0 < 3 * least <= held and most <= WIDEST * least and sizes.whole < 2**53:
            sides.append((least / held, Side(which, inside, least, most)))
    return min(sides, key=lambda pair: pair[0])[1] if sides else None


class SmallSideProver(Prover):
    """Each step goes to the range of weights whose bound is least."""

    def __init__(self, constraints: Constraints, side: Side, context: Context) -> None:
        self._instance, self._sizes = constraints.instance, constraints.all_sizes[side.which]
        self._side, self._context, self._run = side, context, context.run
        self._memory, self._value = context.settings.memory_limit, math.inf
        self._packers, self._history = list[RangePacker](), list[Progress]()

    def _begin(self) -> None:
        side, whole, spans = self._side, self._sizes.whole, list[tuple[int, int]]()
        layout = lay_out(
            self._instance, [Measure(NodeWeights(self._sizes.weight * side.inside), Fraction(0))]
        )
        assert layout is not None
        layout = layout._replace(
            demand=layout.demand._replace(weights=layout.demand.weights / whole)
        )
        while (least := spans[-1][1] + 1 if spans else side.least) <= side.most:
            spans.append((least, min(side.most, int(FIRST_RANGE * least**2 / side.least))))
        leveller, memory = Leveller(self._instance, layout), self._memory // len(spans)
        self._packers = [
            RangePacker(layout, leveller, span, whole, memory, self._run) for span in spans
        ]

    def step(self) -> None:
        if not self._packers:
            self._begin()
        before = self.bound
        min(self._packers, key=lambda packer: (packer.bound, packer.work)).step()
        if self.bound > before:
            self._history.append(Progress(self._run.seconds, self.work, self.bound, math.inf))

    @property
    def bound(self) -> float:
        return min((packer.bound for packer in self._packers), default=0.0)

    def set_incumbent(self, labels: Array) -> None:
        self._value = float(self._instance.cost(labels))

    def forecast(self, work: float) -> float:
        return packing_forecast(self._history, self.work, work, self._value)

    @property
    def is_warming_up(self) -> bool:
        is_new = len(self._history) < FIRST_RISES
        return is_new and self.work < effort.WARM_UP * self._context.budget

    @property
    def floor(self) -> float:
        return 0.0 if self._context.is_early else super().floor

    @property
    def work(self) -> int:
        return sum(packer.work for packer in self._packers)

    @property
    def status(self) -> str | None:
        size = self._instance.size
        useful = effort.SMALL_LP[1] * size * (size + len(self._instance.tails))
        return "work_limit" if self.work >= useful and not self._run.timed else None

    def finish(self) -> Proof:
        if self._packers and not self._run.expired():
            min(self._packers, key=lambda packer: packer.bound).look()
        if not self.bound:
            return Proof(0.0, 0.0, no_proof(self._instance.size), (), None)
        packer = self._context.packer
        packing = packer.packing().certificate if packer else no_proof(self._instance.size)
        ranges = tuple(packer.proof for packer in self._packers if packer.proof)
        certificate = SmallSideProof(
            self._side.which, self._side.inside.astype(np.int16), ranges, packing
        )
        return Proof(self.bound, self.bound, certificate, tuple(self._history), None)
