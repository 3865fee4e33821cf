"""The table of methods for a size rule."""

from collections.abc import Callable
from typing import Any, NamedTuple

from approxpart import options
from approxpart.graph.instance import Instance
from approxpart.results import Partition
from approxpart.rules import SizeRule
from approxpart.rules.constraints import Constraints
from approxpart.solve.charges import solve_by_charges
from approxpart.solve.initial import as_start
from approxpart.solve.request import Request
from approxpart.solve.sized import solve_sized


class Method(NamedTuple):
    name: str
    solver: Callable[..., Partition]
    own_options: tuple[str, ...] = ()  # those that it alone takes

    def solve(
        self, instance: Instance, rule: SizeRule, request: Request, **special: Any
    ) -> Partition:
        foreign = {
            name: special[name] is not None for name in special if name not in self.own_options
        }
        options.refuse(f'with method="{self.name}"', **foreign)
        if self.solver is not solve_sized or not request.refine:
            options.refuse(
                "with refine=False" if self.solver is solve_sized else f'with method="{self.name}"',
                fixed=bool(rule.fixed),
                together=bool(rule.together),
                migration_cost=rule.migration is not None,
                **{"several node weights": bool(rule.other_weights)},
            )
        constraints = Constraints(instance, rule)
        starts = [] if request.old is None else [as_start(constraints, request.old)]
        return self.solver(
            constraints, request, starts, *(special[name] for name in self.own_options)
        )


METHODS = {
    "auto": Method("auto", solve_sized),
    "exact": Method("exact", solve_sized),
    "feige_krauthgamer": Method(
        "feige_krauthgamer", solve_by_charges, ("tree", "alpha", "ratio_cut")
    ),
}
