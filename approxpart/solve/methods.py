"""The table of methods for a size rule."""

from collections.abc import Callable
from typing import Any, NamedTuple

from approxpart import options
from approxpart.graph.instance import Instance
from approxpart.primitives.arrays import Array
from approxpart.results import Partition
from approxpart.rules import SizeRule
from approxpart.solve.charges import by_charges
from approxpart.solve.initial import as_start
from approxpart.solve.objectives.net_cut import cut_problem, why_nets
from approxpart.solve.request import Request
from approxpart.solve.solver import Source, solve
from approxpart.solve.sweeping import plain_source


class Method(NamedTuple):
    name: str
    source: Callable[..., Source]
    extra_options: tuple[str, ...] = ()  # those that it alone takes

    def solve(
        self, instance: Instance, rule: SizeRule, request: Request, old: Array | None, **extra: Any
    ) -> Partition:
        """`old` is each node's part in `initial`, which is one more start for the search."""
        reason = f'with method="{self.name}"'
        options.refuse(
            reason, **{o: extra[o] is not None for o in extra if o not in self.extra_options}
        )
        if self.source is not plain_source or not request.refine:
            options.refuse(
                "with refine=False" if self.source is plain_source else reason,
                fixed=bool(rule.fixed),
                together=bool(rule.together),
                migration_cost=rule.migration is not None,
                **{"several node weights": bool(rule.other_weights)},
            )
        if reason := why_nets(instance, rule):
            unfit = {f'method="{self.name}"': self.source is not plain_source}
            options.refuse(reason, **unfit, **{"refine=False": not request.refine})
        problem = cut_problem(instance, rule, old)
        source = self.source(problem, request, *(extra[name] for name in self.extra_options))
        starts = [] if old is None else [as_start(problem.constraints, old)]
        return solve(problem, request, source._replace(answers=[*source.answers, *starts]))


METHODS = {
    "auto": Method("auto", plain_source),
    "exact": Method("exact", plain_source),
    "feige_krauthgamer": Method("feige_krauthgamer", by_charges, ("tree", "alpha", "ratio_cut")),
}
