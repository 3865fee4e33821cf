"""The next breakpoint, and the whole curve along a ray."""

from fractions import Fraction
from typing import Any

from approxpart import options
from approxpart.docstrings import documented
from approxpart.parametric.costs import AffineCosts
from approxpart.parametric.ray import (
    Method,
    Ray,
    by_contraction,
    by_newton,
    by_random_contraction,
    next_kink,
)
from approxpart.parametric.results import Breakpoint, MinCutCurve
from approxpart.run import Run, Seed

METHODS = ("contraction", "randomized", "newton")


@documented("AMQ")
def next_breakpoint(
    G: Any,
    costs: Any,
    start: Any,
    direction: Any,
    *,
    method: str = "contraction",
    failure_probability: float | None = None,
    seed: Seed = 0,
    progress: bool | None = None,
) -> Breakpoint | None:
    """The first point after `start`, along `direction`, where the minimum cut's slope changes.

    `costs` names d + 1 edge attributes or gives d + 1 matrices, and an edge costs
    `c0 + sum(mu[i] * c[i + 1])`. The search ends where a cost reaches 0 and would turn negative; a
    kink exactly there does not count. None means that there is no breakpoint.

    The methods are from Aissi, McCormick and Queyranne, "Faster Algorithms for Next Breakpoint and
    Max Value for Parametric Global Minimum Cuts". "contraction" is their Algorithm 1; it contracts
    at the least crossing so far, and with the pendant pair every other pair that the same scan or
    a degree test proves safe. "randomized" is Algorithm 2 inside the Karger-Stein recursion, on up
    to 2,000 nodes; it misses with at most `failure_probability` (1e-6 unless given), which the
    search for `after` then reveals and Newton steps correct. "newton" is discrete Newton.

    Integers and Fractions give exact Fractions. With floats, cuts whose costs or slopes agree to
    1e-9 count as tied, a kink that near to the end counts as at the end, and a cost that cancels to
    1e-12 of its terms counts as 0.

    Parameters
    ----------
    method : {"contraction", "randomized", "newton"}
        See above.

    Returns
    -------
    Breakpoint or None
        The point, and the cuts before and after it.

    Notes
    -----
    The answer is exact.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph([(0, 1, {"a": 1, "b": 3}), (1, 2, {"a": 3, "b": 0})])
    >>> ap.next_breakpoint(G, ["a", "b"], [0], [1])
    <Breakpoint: step=2/3, point=(2/3), value=3>
    """
    with Run("next breakpoint", None, seed, 1, progress) as run:
        search, ray = _method(method, failure_probability), _ray(G, costs, start, direction, run)
        zero, affine = Fraction(0), ray.costs
        if ray.end == 0:
            return None
        kink = next_kink(ray, ray.least(zero, onward=True), zero, ray.horizon(None), search)[1]
        if kink is None:
            return None
        point = ray.point(kink.step)
        before, after = (affine.cut(line.side, point, method) for line in (kink.before, kink.after))
        return Breakpoint(
            step=affine.report(kink.step),
            point=tuple(map(affine.report, point)),
            value=after.value,
            before=before,
            after=after,
            corrections=kink.corrections,
            method=method,
            seconds=run.seconds,
        )


@documented("AMQ")
def min_cut_curve(
    G: Any,
    costs: Any,
    start: Any,
    direction: Any,
    *,
    stop: Any = None,
    method: str = "contraction",
    failure_probability: float | None = None,
    seed: Seed = 0,
    progress: bool | None = None,
) -> MinCutCurve:
    """The minimum cut's value along a whole ray, by one `next_breakpoint` after another.

    The curve ends at the step `stop` or where a cost would turn negative, whichever is first.

    Parameters
    ----------
    stop : number, optional
        The last step.
    method : {"contraction", "randomized", "newton"}
        As in `next_breakpoint`.

    Returns
    -------
    MinCutCurve
        The breakpoints, and the cuts between them.

    Notes
    -----
    The answer is exact.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> G = nx.Graph([(0, 1, {"a": 1, "b": 3}), (1, 2, {"a": 3, "b": -1})])
    >>> curve = ap.min_cut_curve(G, ["a", "b"], [0], [1])
    >>> curve.breakpoints, curve.end, curve(2)
    ((Fraction(1, 2),), Fraction(3, 1), Fraction(1, 1))
    """
    with Run("minimum cut curve", None, seed, 1, progress) as run:
        search, ray = _method(method, failure_probability), _ray(G, costs, start, direction, run)
        affine, steps = ray.costs, [Fraction(0)]
        stop = affine.stop(stop)
        horizon, lines = ray.horizon(stop), [ray.least(steps[0], onward=True)]
        while horizon > 0:
            lines[-1], kink = next_kink(ray, lines[-1], steps[-1], horizon, search)
            if kink is None:
                break
            steps.append(kink.step)
            lines.append(kink.after)
            run.report(float(kink.step / horizon), pieces=len(lines))
        end = min((end for end in (ray.end, stop) if end is not None), default=None)
        return MinCutCurve(
            breakpoints=tuple(map(affine.report, steps[1:])),
            cuts=tuple(
                affine.cut(line.side, ray.point(at), method) for line, at in zip(lines, steps)
            ),
            slopes=tuple(affine.report(line.slope * ray.unit) for line in lines),
            end=None if end is None else affine.report(end),
            seconds=run.seconds,
        )


def _method(name: str, failure_probability: float | None) -> Method:
    failure = options.failure_probability(
        failure_probability, options.choice("method", name, METHODS)
    )
    return (by_contraction, by_random_contraction(failure), by_newton)[METHODS.index(name)]


def _ray(G: Any, costs: Any, start: Any, direction: Any, run: Run) -> Ray:
    affine = AffineCosts(G, costs, run)
    return Ray(affine, affine.vector("start", start), affine.vector("direction", direction))
