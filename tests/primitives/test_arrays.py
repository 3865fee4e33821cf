import numpy as np
import pytest

from approxpart.primitives.arrays import stable_order

RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    "keys",
    [
        RNG.integers(-5, 5, 5000),
        RNG.choice([-(2**63), 2**63 - 1, 2**62, 2**62 + 1, 2**62 + 2], 5000),
        RNG.normal(size=5000),
        RNG.choice([-0.0, 0.0, 1.0, np.nextafter(1, 2), -1e300, 1e-300], 5000),
    ],
)
def test_stable_order_is_a_stable_argsort(keys):
    before = keys.copy()
    assert np.array_equal(stable_order(keys), np.argsort(keys, kind="stable"))
    assert np.array_equal(keys, before)
