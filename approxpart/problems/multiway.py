"""Minimum multiway cuts."""

import os
from collections.abc import Iterable, Mapping, Set
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from approxpart import options
from approxpart.bounds.flows.isolating import isolating_partition
from approxpart.bounds.trees.relaxation import DEFAULT_MEMORY, Settings
from approxpart.docstrings import documented
from approxpart.errors import InfeasibleError
from approxpart.graph.gate import admit
from approxpart.graph.net_instance import NetInstance
from approxpart.refinement.expansion import expand_parts
from approxpart.results import Partition
from approxpart.rules.limits import joint_rule, limit_rule
from approxpart.rules.ties import with_ties
from approxpart.run import DEFAULT_EFFORT, Run, Seed
from approxpart.solve.objectives.net_cut import cut_problem, with_objective
from approxpart.solve.request import read_request
from approxpart.solve.solver import solve
from approxpart.solve.sweeping import plain_source

METHODS = ("auto", "exact")


@documented("CKR", rule=True, nets=True)
def multiway_cut(
    G: Any,
    terminals: Iterable[Any],
    *,
    objective: str = "cut",
    method: str = "auto",
    connected: bool = False,
    fixed: Mapping[Any, int] | None = None,
    together: Iterable[Iterable[Any]] | None = None,
    weight: Any = "weight",
    node_weight: Any = None,
    bound: bool | str = True,
    effort: str = DEFAULT_EFFORT,
    solver: str = "auto",
    tolerance: float | None = None,
    memory_limit: int = DEFAULT_MEMORY,
    time_limit: float | None = None,
    seed: Seed = 0,
    threads: int | None = None,
    progress: bool | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    resume: Partition | None = None,
    executor: Executor | None = None,
) -> Partition:
    """Cut `terminals` apart at least cost. `terminals[i]` is in `parts[i]`, of any size.

    The search starts from the least cut around each terminal (Dahlhaus, Johnson, Papadimitriou,
    Seymour and Yannakakis, 1994), improved by expansion moves (Boykov, Veksler and Zabih, 2001).
    Half the sum of those cuts is a first bound, which is all that paths between terminals can
    prove. Flows then raise it to the relaxation of Calinescu, Karloff and Rabani (2000). "exact"
    branches on that until the answer is proven optimal.

    `connected`, `fixed`, `together` and `objective` are as in `partition`, and nets get the search
    of `partition` alone. `node_weight` sets only `part_weights`.

    Parameters
    ----------
    terminals : sequence
        One node for each part.
    method : {"auto", "exact"}
        "exact" goes on until the answer is proven optimal.

    Returns
    -------
    Partition
        A part for each terminal.

    Notes
    -----
    `lower_bound` holds for the rule that the answer obeys, and `verify` checks it.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> result = ap.multiway_cut(nx.karate_club_graph(), [0, 33, 16], weight=None)
    >>> result.value, result.lower_bound, result.parts[2]
    (12, 12, frozenset({16}))
    """
    with Run("multiway_cut", time_limit, seed, threads, progress, effort) as run:
        settings = Settings(solver, tolerance, memory_limit)
        request = read_request(
            run, settings, True, bound, options.choice("method", method, METHODS)
        )
        request = request.lasting(method, checkpoint, resume, executor)
        instance = admit(G, weight, node_weight, several=True, nets=True)
        if not isinstance(terminals, Iterable) or isinstance(terminals, str | Set | Mapping):
            raise ValueError(f"terminals must be a sequence of nodes, not {terminals!r}")
        parts: dict[Any, int] = {}
        for part, node in enumerate(terminals):
            if parts.setdefault(instance.nodes[instance.position(node, "terminals")], part) != part:
                raise InfeasibleError(f"terminal {node!r} cannot be separated from itself")
        if not parts:
            raise ValueError("terminals is empty")
        rule = joint_rule(
            limit_rule(weights, len(parts), None, None) for weights in instance.all_weights
        )
        for node, part in with_ties(instance, rule, fixed, None).fixed:
            if parts.setdefault(node, part) != part:
                raise InfeasibleError(
                    f"node {node!r} is terminal {parts[node]}, and fixed in {part}"
                )
        rule = replace(rule, connected=options.flag("connected", connected))
        rule = with_objective(instance, rule, objective)
        problem = cut_problem(instance, with_ties(instance, rule, parts, together))
        constraints, source = problem.constraints, plain_source(problem, request)
        if not isinstance(problem.instance, NetInstance):
            start = isolating_partition(constraints, run)
            start = expand_parts(constraints.instance.edges, constraints.fixed_part, start, run)
            source = source._replace(answers=[start])
        return solve(problem, request, source)
