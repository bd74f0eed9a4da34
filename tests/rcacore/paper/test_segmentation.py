import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rcacore import segment, simulate
from rcacore.errors import DataError, SettingError
from rcacore.paper.regression import Regression
from rcacore.paper.renyi import vote_on_break
from tests.support.simulated import rca_path


@given(seed=st.integers(0, 10**6), after=st.sampled_from([0.3, 0.6, 0.95]))
def test_the_test_at_kappa_one_matches_its_formula_written_out(seed, after):
    y = rca_path(np.random.default_rng(seed), [0.3] * 60 + [after] * 60)
    lag, n = y[:-1], len(y) - 1
    d = lag**2 / (1 + lag**2)
    s = (y[1:] - np.sum(y[1:] * lag / (1 + lag**2)) / d.sum() * lag) * lag / (1 + lag**2)
    r, nearest = math.ceil(2 * math.sqrt(n)), math.ceil(math.log(n))

    def statistic(k):
        c1, c2, v1, v2 = d[:k].sum() / n, d[k:].sum() / n, s[:k] @ s[:k] / n, s[k:] @ s[k:] / n
        z = (c1 + c2) * abs(s[:k].sum()) / math.sqrt(n * (c2**2 * v1 + c1**2 * v2))
        return math.sqrt(r / n / (k / n * (1 - k / n))) * z

    rejects = max(map(statistic, range(r, n - r + 1))) > 2.4932
    best = max(range(nearest, n - nearest + 1), key=statistic)
    vote = vote_on_break(Regression(y, np.empty((len(y), 0))), 0.05, [1.0])
    assert (vote and vote.index) == (best if rejects else None)


def test_several_breaks_are_found_in_time_order():
    betas = [1.03] * 80 + [0.98] * 80 + [1.02] * 80
    y = rca_path(np.random.default_rng(0), betas, start=100, sigma1=0.01)
    breaks = segment(y).breaks
    assert [each.index for each in breaks] == pytest.approx([79, 159], abs=2)
    assert sorted(each.order for each in breaks) == [1, 2]


@pytest.mark.parametrize("case", ["I", "II", "III"])
def test_a_series_without_a_break_is_split_about_as_often_as_alpha_says(case):
    paths = simulate(150, case, paths=1500, seed=1).y
    assert 0.025 <= np.mean([bool(segment(y).breaks) for y in paths]) <= 0.065


def test_a_break_in_the_trimmed_end_is_dated_where_it_is():
    paths = simulate([190, 10], "II", sigma1=0.02, paths=40, seed=2).y
    found = [each.index for y in paths for each in segment(y).breaks if each.order == 1]
    assert (len(found) > 35, np.median(found)) == (True, pytest.approx(189, abs=1))


def test_a_minority_of_kappas_does_not_make_a_break():
    y = rca_path(np.random.default_rng(0), [0.3] * 300 + [0.58] * 300)
    assert segment(y, kappas=[0.51]).breaks
    assert not segment(y, kappas=[1.0]).breaks
    assert not segment(y, kappas=[0.51, 1.0]).breaks
    assert segment(y, kappas=[0.51, 0.55, 1.0]).breaks[0].votes == 2


def test_a_shift_that_a_covariate_explains_is_no_break():
    x = np.repeat([0.0, 5.0], 100)
    y = rca_path(np.random.default_rng(2), np.full(200, 1.0), start=500, sigma1=0.001, drift=x)
    assert segment(y).breaks
    assert not segment(y, x=x).breaks


def test_a_dated_series_gets_dated_breaks():
    drawn = simulate([80, 80], "II", sigma1=0.01, seed=0)
    days = pd.date_range("2024-01-01", periods=160)
    frame = segment(pd.Series(drawn.y, days)).to_frame()
    assert frame["position"].to_dict() == {days[79]: drawn.breaks[0]}
    assert segment(pd.Series(drawn.y, days)[:80]).to_frame().empty


def test_flat_and_unusable_input():
    noise = np.random.default_rng(0).standard_normal(50)
    for y, x in (
        [np.zeros(50), None],
        [np.ones(50), None],
        [noise[:3], None],
        [noise, np.ones((50, 2))],
    ):
        with pytest.raises(DataError):
            segment(y, x=x)
    with pytest.raises(SettingError):
        segment(np.arange(50), kappas=[0.5])
