"""Covering linear programs that are given by a row oracle.

    minimise c . x   subject to   a . x >= b for every row (a, b),   x >= 0

with c > 0, a >= 0 and b > 0. There may be far too many rows to list: the engines only ever ask
for the row that a given x satisfies least. Start at `solve`.

`maximize_concave` is the exact counterpart for LPs in only a few variables.
"""

from lp.concave import EmptyRegion, Maximum, Piece, Unbounded, maximize_concave
from lp.cutting_planes import CuttingPlanes
from lp.engine import Engine
from lp.highs import Model, SolverError
from lp.oracle import Oracle, Row, Separation, Steps
from lp.packing import PlotkinShmoysTardos, Young
from lp.solution import Progress, Solution
from lp.solve import ENGINES, solve

__all__ = [
    "ENGINES",
    "CuttingPlanes",
    "EmptyRegion",
    "Engine",
    "Maximum",
    "Model",
    "Oracle",
    "Piece",
    "PlotkinShmoysTardos",
    "Progress",
    "Row",
    "Separation",
    "Solution",
    "SolverError",
    "Steps",
    "Unbounded",
    "Young",
    "maximize_concave",
    "solve",
]
