import random
from collections import Counter

import numpy as np
import pytest

import approxpart as ap


def updates(seed, count, largest):
    """Additions and removals that let the multiset grow, and then shrink."""
    rng, present = random.Random(seed), []
    for step in range(count):
        if present and rng.random() < (0.3 if step < count / 2 else 0.7):
            yield "remove", present.pop(rng.randrange(len(present)))
        else:
            present.append(
                rng.choice([0, 7, 2 * rng.randrange(largest), 6 * rng.randrange(largest)])
            )
            yield "add", present[-1]


@pytest.mark.parametrize("oracle", [None, "right", "wrong"])
@pytest.mark.parametrize(
    ("count", "largest", "limit"), [(1500, 9, 700), (300, 900, 20001), (99, 9, 0)]
)
def test_long_sequences_against_the_static_problem(oracle, count, largest, limit):
    script, step, present = list(updates(limit, count, largest)), 0, Counter()

    def predict(k):
        return [
            np.int64(x)
            for action, x in script[step : step + k]
            if action == "remove" and oracle == "right"
        ]

    sums = ap.SubsetSum(limit) if oracle is None else ap.SemiOnlineSubsetSum(limit, predict)
    for step, (action, x) in enumerate(script):
        getattr(sums, action)(x)
        present[x] += 1 if action == "add" else -1
        reached = 1
        for value in present.elements():
            reached = (reached | reached << value) % (2 << limit)
        assert (sums.best(), len(sums)) == (reached.bit_length() - 1, present.total())
        if step % 10 == 0:
            total = step * 7919 % (limit + 1)
            if reached >> total & 1:
                assert sum(sums.subset(total)) == total
                assert Counter(sums.subset(total)) <= present
            else:
                with pytest.raises(ap.InfeasibleError):
                    sums.subset(total)
    assert oracle is None or (sums.mispredictions > 0) == (oracle == "wrong")


@pytest.mark.parametrize("make", [ap.SubsetSum, lambda limit: ap.SemiOnlineSubsetSum(limit, range)])
def test_bad_input_changes_nothing(make):
    sums = make(10)
    sums.add(4)
    sums.add(10**30)
    for call, argument in [(sums.add, -1), (sums.add, 1.5), (sums.remove, 5), (sums.subset, 11)]:
        with pytest.raises(ValueError, match=str(argument)):
            call(argument)
    assert (len(sums), sums.best(), sums.subset(0)) == (2, 4, [])
    with pytest.raises(ValueError, match="limit"):
        make(-1)
