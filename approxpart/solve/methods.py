"""The table of methods for a size rule."""

from collections.abc import Callable
from typing import Any, NamedTuple

from approxpart import options
from approxpart.results import Partition
from approxpart.rules.constraints import Constraints
from approxpart.solve.charges import solve_by_charges
from approxpart.solve.given import read_start
from approxpart.solve.request import Request
from approxpart.solve.sized import solve_sized


class Method(NamedTuple):
    name: str
    solver: Callable[..., Partition]
    own_options: tuple[str, ...] = ()  # those that it alone takes

    def solve(
        self, constraints: Constraints, request: Request, initial: Any, **special: Any
    ) -> Partition:
        foreign = {
            name: special[name] is not None for name in special if name not in self.own_options
        }
        options.refuse(f'with method="{self.name}"', **foreign)
        starts = read_start(constraints.instance, initial, constraints.count, request.refine)
        return self.solver(
            constraints, request, starts, *(special[name] for name in self.own_options)
        )


METHODS = {
    "auto": Method("auto", solve_sized),
    "exact": Method("exact", solve_sized),
    "feige_krauthgamer": Method("feige_krauthgamer", solve_by_charges, ("tree", "alpha")),
}
