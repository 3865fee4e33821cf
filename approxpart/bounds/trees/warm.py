"""Taking up a packing of trees where an earlier run left it."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

import lp
from approxpart.bounds.trees.lanes import StoredRows
from approxpart.certificates.coding import Forest
from approxpart.certificates.packing import TreePacking
from approxpart.certificates.restart import WarmStart
from approxpart.primitives.arrays import Array


class Packed(NamedTuple):
    """Trees, with the checker's value and loads, which are per entry of the instance's `prices`."""

    trees: TreePacking
    worth: Fraction
    loads: Array


def is_sound(start: WarmStart) -> bool:
    """Whether the numbers can steer an engine. They may come from anywhere."""
    figures = [
        start.fills,
        start.lp_work,
        *start.looked,
        *(x for at in start.history for x in at[:3]),
    ]
    lengths = start.lengths
    is_positive = lengths.dtype == np.float64 and ((lengths > 1e-200) & (lengths < 1e200)).all()
    return bool(is_positive) and all(0 <= figure < 1e200 for figure in figures)


def as_steps(packed: Packed, columns: Array) -> list[lp.Steps]:
    """The first brings the worth and the load of all."""
    load, worth, steps = packed.loads[columns], float(packed.worth), list[lp.Steps]()
    for chunk in packed.trees.chunks:
        rows = StoredRows(Forest(chunk.words, chunk.roots, chunk.measures, 0 * chunk.multipliers))
        steps.append(lp.Steps(rows, chunk.multipliers, load, worth, sum(a.nbytes for a in chunk)))
        load, worth = np.zeros(1), 0.0
    return steps
