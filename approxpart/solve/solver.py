"""The one way from a problem to a result."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from approxpart import effort
from approxpart.bounds.checking import CheckedProof, Checker
from approxpart.bounds.context import Context
from approxpart.bounds.long_run import LongRun
from approxpart.bounds.prover import Prover
from approxpart.bounds.trees.sampled import pack_trees
from approxpart.checker.loads import add_loads
from approxpart.primitives import ahead
from approxpart.primitives.arrays import Array
from approxpart.refinement.flows import cut_band
from approxpart.refinement.two_parts import COARSEST
from approxpart.results import Partition
from approxpart.rules import SizeRule
from approxpart.solve.long_runs import Keeper, open_long_run
from approxpart.solve.problem import Problem
from approxpart.solve.remote_search import RemoteSearch
from approxpart.solve.request import LongOptions, Request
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
    keeper, labels, proof = _solved(problem, request, source)
    result = source.vouch(keeper.result(labels, proof))
    try:
        keeper.save(result)
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["result"] = result
        raise
    return result


def search_and_prove(
    problem: Problem, request: Request, source: Source
) -> tuple[Array, CheckedProof]:
    """For a step on the way to a result: labels that obey the rule and cost no more than any of
    the source's that do."""
    return _solved(problem, request._replace(long=LongOptions()), source)[1:]


def _solved(
    problem: Problem, request: Request, source: Source
) -> tuple[Keeper, Array, CheckedProof]:
    run, long_run = request.run, open_long_run(request.long)
    context = open_context(problem, request, source.prover, long_run)
    answers, forced = [labels.astype(np.int32) for labels in source.answers], problem.only_answer()
    settled = answers[0] if answers and not request.refine else forced
    started, keeper = run.seconds, Keeper(problem, context, request.long, source.method, settled)
    if request.bound and run.threads > 1:  # while this process compiles the search
        ahead.begin(*[cut_band] * (problem.instance.size > COARSEST), pack_trees, add_loads)
    provers, search = problem.provers(context) if request.bound else [], None
    if keeper.proofs:  # or the check of a large proof would leave no time to add to it
        run.limit += run.seconds - started
    if forced is None and (request.refine or (provers and problem.branches(context))):
        search = _search(problem, context, provers, request.refine)
    scheduler = Scheduler(problem, context, search, provers)
    for answer in filter(problem.admits, answers if settled is None else [settled]):
        scheduler.consider(answer)
    for answer, proof in zip(keeper.answers, keeper.proofs):
        scheduler.consider(answer)
        scheduler.go_on_from(proof)
    try:
        if search is not None and keeper.answers:
            search.go_on_from(answers + keeper.answers)
        elif search is not None:
            if provers and request.refine and search.first_seconds > run.limit / 2:
                # The first answer may take all the time, which would leave no bound.
                end = context.used + effort.HEAD_START
                Scheduler(problem, context, None, provers).run(until=lambda: run.expired(end))
            search.begin(answers)
            if search.found is None and scheduler.best is None:
                search.begin([problem.any_answer(context, search)])
        keeper.run(scheduler)
        proof = scheduler.finish()
    except KeyboardInterrupt as interrupt:
        if source.method:
            keeper.rescue(scheduler, interrupt)
        raise
    finally:
        if long_run.crew is not None:
            long_run.crew.dismiss()
    labels = scheduler.best if settled is None else settled
    assert labels is not None and problem.admits(labels), "the answer breaks the rule"
    return keeper, labels, proof


def _search(problem: Problem, context: Context, provers: Sequence[Prover], refine: bool) -> Search:
    if refine and (crew := context.long_run.crew) is not None:
        return RemoteSearch(problem, context, provers, crew)
    return Search(problem.heuristic(context.run), problem, context, provers, not refine)


def open_context(
    problem: Problem, request: Request, begun: Prover | None = None, long_run: LongRun | None = None
) -> Context:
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
        long_run=long_run or LongRun(),
    )
