"""`method="auto"` for every problem with a size rule."""

from approxpart import options
from approxpart.graph.instance import Instance
from approxpart.metrics.relaxation import Settings
from approxpart.primitives.arrays import Array, compact
from approxpart.problems.assembly import assemble
from approxpart.problems.search import best_partition, relax_rule, swept_partition
from approxpart.results import Partition
from approxpart.rules import SizeRule
from approxpart.run import Run


def solve_sized(
    instance: Instance,
    rule: SizeRule,
    starts: list[Array],
    refine: bool,
    bound: bool,
    settings: Settings,
    run: Run,
) -> Partition:
    refine, bound = options.flag("refine", refine), options.flag("bound", bound)
    if refine and not bound:
        settings.refuse("with bound=False")
    relaxation = relax_rule(instance, rule, settings, run, bound or not refine)
    if refine:
        labels = best_partition(instance, rule, relaxation, run, starts)
    else:
        options.refuse("with refine=False", initial=bool(starts))
        assert relaxation is not None
        labels = swept_partition(instance, rule, relaxation, run)
    return assemble(instance, compact(labels), rule, relaxation if bound else None, run, "auto")
