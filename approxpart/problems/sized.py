"""The methods "auto" and "exact", for every problem with a size rule."""

from approxpart import options
from approxpart.bounds.trees.relaxation import Settings
from approxpart.branching.brancher import Brancher
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array, compact
from approxpart.problems.assembly import Prover, assemble
from approxpart.problems.search import best_partition, relax_rule, swept_partition
from approxpart.problems.size_rules import heaviest_part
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
    exact: bool = False,
) -> Partition:
    refine, bound = options.flag("refine", refine), options.flag("bound", bound)
    if exact:
        options.refuse(
            'with method="exact"', **{"refine=False": not refine, "bound=False": not bound}
        )
    prover: Prover | None
    if not refine:
        options.refuse("with refine=False", initial=bool(starts))
        prover = relax_rule(instance, rule, settings, run, True)
        assert prover is not None
        labels = swept_partition(instance, rule, prover, run)
    else:
        if not bound:
            settings.refuse("with bound=False")
        if exact or (bound and run.timed and not rule.at_most):
            prover = Brancher(
                instance, rule, heaviest_part(instance.weights, rule), settings, run, exact
            )
        else:
            prover = relax_rule(instance, rule, settings, run, bound)
        labels = best_partition(instance, rule, prover, run, starts)
    method = "exact" if exact else "auto"
    return assemble(instance, compact(labels), rule, prover if bound else None, run, method)
