import numpy as np
import pytest

import lp


@pytest.mark.parametrize("size", [1e-8, 1e-9, 1e-10, 1e-17])
def test_a_tiny_coefficient_is_not_dropped(size):
    model = lp.Model(np.ones(2))
    model.add_rows([[0], [1], [0]], [[1e-12], [2.0], [size]], [0, 6, 1])
    model.delete_rows(np.array([0]))
    assert model.solve() == "optimal"
    x, duals = model.point()
    assert (x, duals) == (pytest.approx([1 / size, 3]), pytest.approx([0.5, 1 / size]))


def test_a_tiny_coefficient_counts_beside_a_large_one():
    model = lp.Model(np.ones(2), upper=[0.5, np.inf])
    model.add_rows([[0, 1]], [[1, 1e-10]], 1)
    assert model.solve() == "optimal"
    assert model.point()[0] == pytest.approx([0.5, 5e9])


def test_a_row_that_no_scale_fits_is_refused_unless_the_term_cannot_matter():
    model = lp.Model(np.ones(2))
    for values in [1, 1e-30], [1e-30, 0]:
        with pytest.raises(lp.SolverError, match="too wide a range"):
            model.add_rows([[0], [0, 1]], [[1], values], 1)
    assert (model.solve(), len(model.point()[1])) == ("optimal", 0)
    bounded = lp.Model(np.ones(2), upper=10)
    bounded.add_rows([[0, 1]], [[1, 1e-30]], 1)
    assert (bounded.solve(), bounded.point()[0].tolist()) == ("optimal", [1, 0])


@pytest.mark.parametrize("scale", [1e-12, 1, 1e25])
def test_the_scale_of_the_costs_changes_only_the_duals(scale):
    model = lp.Model(-scale * np.array([2.0, 3.0]))
    model.add_rows([[0, 1]], [[-1, -1]], -1)
    assert model.solve() == "optimal"
    x, duals = model.point()
    assert (x, duals / scale) == (pytest.approx([0, 1]), pytest.approx([3]))


def test_one_huge_cost_does_not_hide_the_others():
    model = lp.Model(np.array([-2, -3, 1e14]))
    model.add_rows([[0, 1, 2]], [[-1, -1, 1]], -1)
    assert (model.solve(), model.point()[0].tolist()) == ("optimal", [0, 1, 0])


def test_a_time_limit_leaves_the_model_unfinished():
    rng = np.random.default_rng(0)
    model = lp.Model(rng.random(60) + 1, time_limit=1e-9)
    model.add_rows([np.arange(60)] * 60, list(rng.random((60, 60))), 1)
    assert [model.solve(), model.solve()] == ["unfinished"] * 2
