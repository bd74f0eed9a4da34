import numpy as np
import pytest

from rcacore import SettingError, simulate


@pytest.mark.parametrize(
    ("case", "before", "after"), [("I", 0.5, 0.75), ("II", 1.05, 0.95), ("III", 1.0, 1.1)]
)
def test_beta_changes_just_after_the_true_break(case, before, after):
    drawn = simulate([5, 3, 2], case, burn_in=100, paths=20_000, seed=0)
    assert (drawn.breaks, drawn.betas, drawn.x) == ((4, 7), (before, after, before), None)
    previous, current = drawn.y[:, :-1], drawn.y[:, 1:]
    weights = previous / (1 + previous**2)
    slopes = (weights * current).sum(axis=0) / (weights * previous).sum(axis=0)
    assert slopes == pytest.approx([before] * 4 + [after] * 3 + [before] * 2, abs=0.02)


def test_the_stationary_case_has_the_variance_that_theory_gives():
    drawn = simulate(10, "I", lambdas=[1], burn_in=30, paths=20_000, seed=0)
    assert drawn.y.var() == pytest.approx((0.5 + 1) / (1 - 0.5**2 - 0.01), rel=0.02)
    assert np.mean(drawn.y * drawn.x[..., 0]) == pytest.approx(1, abs=0.02)


def test_the_explosive_case_grows_at_the_papers_rate():
    growth = np.diff(np.log(np.abs(simulate(2000, "II", paths=50, seed=0).y)))
    assert growth.mean() == pytest.approx(0.044, abs=0.001)


def test_a_seed_repeats_a_series_and_an_unchanged_beta_is_no_break():
    drawn = simulate([20, 10], betas=[0.5, 0.5], seed=1)
    assert (drawn.breaks, list(drawn.y)) == ((), list(simulate(30, seed=1).y))
    assert list(drawn.y) != list(simulate(30, seed=2).y)


@pytest.mark.parametrize(
    ("lengths", "options", "advice"),
    [
        (0, {}, "at least 1"),
        ([], {}, "for each regime"),
        ([10, 10], {"betas": [0.5]}, "for each regime"),
        (10, {"case": "IV"}, "I, II, III"),
        (10, {"sigma1": -1}, "no sigma negative"),
        (20_000, {"case": "II"}, "past 1e308"),
    ],
)
def test_a_bad_design_is_refused(lengths, options, advice):
    with pytest.raises(SettingError, match=advice):
        simulate(lengths, seed=0, **options)
