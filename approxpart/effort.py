"""How much work a call does, and how it is shared out. No bound's truth depends on any of this.

Work is counted in about one unit per arc scanned. Without a time limit every decision rests on that
count, so a result is repeatable. Constants that shape one algorithm, such as the size of a coarsest
graph, stay beside that algorithm.
"""

from typing import NamedTuple

WORK_PER_SECOND = 2e8  # roughly


class Effort(NamedTuple):
    """The work of a call that has no time limit."""

    bound: int  # for the best prover; see `budget`
    search: int  # for the search, within the three limits below
    least_offspring: int
    most_offspring: int
    most_offspring_alone: int  # where no bound is sought
    sweeps: int  # of annealing, on each level of an offspring


PRESETS = {
    "fast": Effort(100_000_000, 30_000_000, 2, 16, 2, 40),
    "normal": Effort(1_200_000_000, 400_000_000, 4, 240, 40, 300),
    "high": Effort(12_000_000_000, 4_000_000_000, 32, 1600, 400, 1000),
}


def budget(preset: Effort, nodes: int, edges: int) -> float:
    """The work of all provers together in a call that has no time limit.

    It is a fifth more than the preset's, for those that trail. It is less on a tiny graph, and
    grows on a vast one so that the multilevel bound can make some rounds.
    """
    return min(1.2 * preset.bound * max(1, edges / 2_700_000), max(5e7, 4e4 * nodes**3))


# The scheduler. A floor is the share of all work that a task gets whatever it forecasts.
SEARCH_FLOORS = (1 / 11, 1 / 5)  # for a search that has not lately improved the cut, and has
PROVER_FLOOR = 1 / 32
WARM_UP_FLOOR = 1 / 3  # for a prover that cannot forecast yet
WARM_UP = 1 / 5  # of the budget: the most that a prover gets at that floor
LATE_START = 15_000_000  # the trees' work before other provers join, which spares easy graphs
LEAST_USED = 1 / 4  # of the budget: from there a call may end because no forecast raises its bound
STEP_WORK = 10_000  # what a step costs in Python, on top of what its task counts
FIRST_STEP = 100  # per edge or pin: what a step is taken to cost until one has been timed
CLOSING = 0.06  # of a prover's work: what it takes to finish its proof and to check it
HEAD_START = 0.2  # of a time limit, for the provers, where a first partition may take all of it

# Forecasts.
DECAY = 0.7  # a doubling of work adds this share of what the last one did,
STEEPNESS = 2.5  # and for trees this much more for each share of their bound that the last added
NEAR = 0.65  # of the best bound or the cut: a relaxation so near is worth more of a try
HOPE = 2.0  # the bound of a case may yet rise by this multiple of its last gain

# The search.
UNLUCKY = 8  # times more work while it has no partition that obeys the rule
LEAST_ENUMERATION = 50_000_000  # for the cases to find one, even past a time limit
PATIENCE = 20  # fruitless offspring per node, after which it gives up the rest of a time limit
GENERATION = 0.4  # the share of the time left that one generation aims at
TIMED_SWEEPS = (50, 800)  # under a time limit: for the first generation, and at most
SWEEPS_BESIDE_PROVERS = 1 / 3  # of a preset's

# The tree LPs. Tolerances are for cutting planes and for packing.
BOUND_TOLERANCES = (1e-9, 1e-4)
FIRST_TREES = 200  # before branching may start
OVERLOAD_FROM = 2000  # nodes, from which the plain call lets the fullest edges pay their excess
PRIMAL_TIME = 0.55  # of a time limit, for polishing lengths and proving them feasible
POLISHING = 1 / 3  # of the work of packing, for the same without one
SMALL_LP = (20_000_000, 300)  # work, and searches of all roots, after which packing only polishes

# The semidefinite relaxation.
SMALL_SDP = 30_000  # its work at most, per pair of nodes
SDP_TOLERANCE = 1e-4  # the gain over a doubling of work at which it counts as solved
SDP_ITERATIONS = 30  # between two changes of the multipliers, at first
SDP_POLISH = (2, 8)  # times as many before an estimate, and before one that may close the gap
SDP_LOOKS = 1.3  # the growth of its work between two estimates
SDP_STACKS = 0.98  # of the trees' bound, from which it builds on them
SDP_BRANCHES_UP_TO = 600  # nodes, unless it alone must finish an exact run
SDP_CASE_ROUNDS = (4, 24)  # descents for one case, at least and at most
SDP_CASE_TRIES = 4  # to turn them into a proof

# The flows' relaxation.
FLOWS_AT_ONCE = 1 / 3  # of a time limit: the most that the maximum flows take before other tasks
FLOW_STEPS = 16  # before it is judged
FLOW_TOLERANCE = 1e-6  # the change over a doubling of work at which it counts as solved
FLOW_CASE_STEPS = (4, 40)  # for one case, at least and at most
FLOW_CASE_ITERATIONS = 40  # in each of those

# The multilevel bound.
MULTILEVEL_FROM = 8000  # nodes, from which the plain call tries it
MULTILEVEL_BORDER = 0.45  # the share of edges between clusters beyond which it then gives up
MULTILEVEL_ROUND = 50  # the work of a round, per edge, about
MULTILEVEL_ROUNDS = (5, 40)  # before it is judged, and before it may end
MULTILEVEL_TOLERANCE = 1e-3  # the gain over a doubling of work at which it counts as solved

# One part at a time.
ONE_PART_UP_TO = (300, 1000)  # nodes, for the plain call and for an exact one
ONE_PART_FLOOR = 1 / 3

# Hypergraphs.
LARGEST_EVEN_NET = 1000  # pins, beyond which the plain call tries only the trees

# Ratio cuts.
FIRST_LOOKS = 6  # proofs of the semidefinite relaxation, before it is judged
LONG_STEP = 4_000_000  # the work between two choices of the scheduler, which are dear here
RATIO_SDP_UP_TO = 3000  # nodes
WINDOW_FLOORS = (1 / 3, 2 / 3)  # for the windows, and while the one in hand is new

# When branching takes over from a relaxation. A gain is the share added by a doubling of work.
CONVERGED = 1e-3  # the gain below which branching takes over
CONVERGED_ENOUGH = 2e-2  # the gain below which cheap cases get a trial
WORTH_A_LAST_TRY = 0.08  # the gain below which cheap cases get the end of the call
TRIAL_WORK = 1 / 4  # of the relaxation's work so far
FIRST_LIFT = 0.05  # of the bound: what cheap cases are hoped to add before any trial
NARROW_GAP = 10  # in the least steps of the value: dear cases are hoped to raise only such a bound
LAST_TRY = 0.88  # the share of the time limit or of the budget at which that end begins

# Long runs.
CHECKPOINT_SECONDS = 60  # between two saves,
CHECKPOINT_SHARE = 1 / 25  # or more, so that they take at most this share of the time
RESUMED_FLOOR = 1.0  # for the prover that led before, or for trees behind one that starts again
# A root runs again to this share of its old bound, or for this share of the time if there are old
# cases, and for this share if there are none.
RESUMED_ROOT = (0.995, 0.25, 0.6)
TASK_WORK = (2_000_000, 60_000_000)  # of the cases in a worker's task, at first and at most
BROOD = (30_000_000, 16)  # the work of the offspring in a task of the search, and their most
POLLING = 0.02  # seconds that a step waits for a worker
CHECKED_CASE = 6000  # the work of checking a case whose evidence has been valued before

# The LP of one case.
CASE_FIRST_LOOK = 100  # trees, after which and after each doubling its prospects are judged
CASE_TREES = (2000, 25)  # at most: a base, and more for each edge of the cut
NEARLY_SOLVED = 0.95  # of the root's bound: with two parts, a case may take the work that this took
FLOW_PATIENCE = 0.5  # the flows that build on one LP may cost this multiple of another
MOST_FLOWS = 24  # for one case

# The papers' algorithms.
METRIC_WORK = 1 / 4  # of `Effort.bound`, for a metric that region growing rounds
METRIC_TOLERANCES = (1e-3, 5e-2)  # its ceiling grows only in proportion
ROUNDING_WORK = 500_000  # nodes and edges, over all the random orders of roots that are tried
MOST_ROUNDINGS = 16  # of one metric
MOST_PARTS_OF_A_START = 256  # up to which a separator starts from a partition
GROUPINGS = 4  # of the pieces into parts, that are tried
RATIO_WORK = 2 / 3  # of `Effort.bound`, for the LP of a ratio cut
RATIO_BESIDE_PROVERS = 1 / 6  # of that, where other provers follow
RATIO_WITHOUT_BOUND = 1 / 16  # of that, where it is solved only to be rounded
SDP_DIVIDE_ROUNDS = 12  # descents of the semidefinite relaxation in a divide step
COLD_TREES = 800  # that LP's work in a divide step, in trees, when it starts from nothing
WARM_TREES = 30  # and when it starts from a part that has hardly changed
DIVIDE_WORK = 600_000_000  # at most
RANDOM_RANGE_NODES = 100_000  # of all the trials of `method="random_range"` together
RANDOM_RANGE_TRIALS = 200  # at most
