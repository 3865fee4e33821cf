"""The one way from a problem to a result."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from approxpart import effort
from approxpart.bounds.checking import CheckedProof, Checker
from approxpart.bounds.context import Context
from approxpart.bounds.prover import Prover
from approxpart.bounds.trees.sampled import pack_trees
from approxpart.checker.loads import add_loads
from approxpart.primitives import ahead
from approxpart.primitives.arrays import Array
from approxpart.refinement.flows import cut_band
from approxpart.refinement.two_parts import COARSEST
from approxpart.results import Partition
from approxpart.rules import SizeRule
from approxpart.solve.assembly import assemble
from approxpart.solve.problem import Problem
from approxpart.solve.request import Request
from approxpart.solve.scheduler import Scheduler
from approxpart.solve.search import Search


class Source(NamedTuple):
    """What a method brings to `solve`, such as the algorithm of a paper.

    The search starts from `answers`. Without `refine` there is no search for a better answer, and
    the first of them is the result's. If there are none, that is the best one `prover` finds.
    """

    method: str
    answers: Sequence[Array] = ()
    vouch: Callable[[Partition], Partition] = lambda result: result  # adds the guarantee
    prover: Prover | None = None  # a relaxation that the method has begun to solve


def solve(problem: Problem, request: Request, source: Source) -> Partition:
    """The best answer that the request's effort finds, with the checker's bound."""
    labels, proof = search_and_prove(problem, request, source)
    return source.vouch(assemble(problem, labels, proof, request.run, source.method))


def search_and_prove(
    problem: Problem, request: Request, source: Source
) -> tuple[Array, CheckedProof]:
    """Labels that obey the rule and cost no more than any of the source's that do."""
    context, run = open_context(problem, request, source.prover), request.run
    if request.bound and run.threads > 1:  # while this process compiles the rest of the search
        ahead.begin(*[cut_band] * (problem.instance.size > COARSEST), pack_trees, add_loads)
    provers = problem.provers(context) if request.bound else []
    answers = [labels.astype(np.int32) for labels in source.answers]
    forced = problem.only_answer()
    settled = answers[0] if answers and not request.refine else forced
    search = None
    if forced is None and (request.refine or (provers and problem.branches(context))):
        search = Search(problem.heuristic(run), problem, context, provers, not request.refine)
    scheduler = Scheduler(problem, context, search, provers)
    for answer in filter(problem.admits, answers if settled is None else [settled]):
        scheduler.consider(answer)
    if search is not None:
        if provers and request.refine and search.first_seconds > run.limit / 2:
            # The first answer may take all the time, which would leave no bound.
            end = context.used + effort.HEAD_START
            Scheduler(problem, context, None, provers).run(until=lambda: run.expired(end))
        search.begin(answers)
        if search.found is None and scheduler.best is None:
            search.begin([problem.any_answer(context, search)])
    scheduler.run()
    labels = scheduler.best if settled is None else settled
    assert labels is not None and problem.admits(labels), "the answer breaks the rule"
    return labels, scheduler.finish()


def open_context(problem: Problem, request: Request, begun: Prover | None = None) -> Context:
    instance, run = problem.instance, request.run
    budget = effort.budget(run.effort, instance.size, instance.extent)
    budget = min(budget, run.limit * effort.WORK_PER_SECOND / 2)
    by_cases = request.exact and isinstance(problem.rule, SizeRule)
    checker = Checker(problem.derivation.original, problem.rule, by_cases=by_cases)
    return Context(
        request.settings,
        run,
        checker,
        budget,
        exact=request.exact,
        named=request.relaxation,
        is_rounded=not request.refine,
        begun=begun,
        work=begun.work if begun else 0,
    )
