"""Pictures of results. Each function draws on `ax`, or on a new figure, and returns the axes.

Matplotlib, which the extra `approxpart[plot]` installs, is imported by the first call.
"""

from approxpart.plot.bounds import convergence
from approxpart.plot.lengths import metric
from approxpart.plot.parametric import curve
from approxpart.plot.parts import partition
from approxpart.plot.ranges import intervals
from approxpart.plot.tree import decomposition
from approxpart.plot.vectors import embedding

__all__ = ["convergence", "curve", "decomposition", "embedding", "intervals", "metric", "partition"]
