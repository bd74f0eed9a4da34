"""The calibrated models of prices and levels. Series are simulated, or come from `real_data`."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import designs
from rcacore import monitor, scan, simulate
from rcacore.data.growth import mean_growths
from rcacore.errors import SettingError
from rcacore.models.prices.scores import Scores, shift_statistics
from tests.support.simulated import rca_path


def quarterly(seed, *phases, rho=0.7):
    growth = np.concatenate([np.full(length, rate) for length, rate in phases])
    return designs.price(np.random.default_rng(seed), "QS", growth, rho)


@given(seed=st.integers(0, 10**6), age=st.integers(1, 20), rho=st.floats(-0.8, 0.8))
def test_a_shift_matches_weighted_least_squares_by_statsmodels(seed, age, rho):
    rng = np.random.default_rng(seed)
    innovations, variances = rng.normal(size=30), rng.lognormal(size=30)
    scores = Scores(innovations, variances, np.array([rho]), np.empty((1, 0)))
    step = (np.arange(-1, 25) >= 25 - age).astype(float)
    design = np.column_stack([step[1:] - rho * step[:-1], np.ones(25)])
    reference = sm.WLS(innovations[:25], design, weights=1 / variances[:25]).fit()
    expected = reference.params[0] / np.sqrt(reference.normalized_cov_params[0, 0])
    assert shift_statistics(scores, np.array([25]), np.array([age])) == pytest.approx([expected])


def test_autocorrelated_growth_seldom_ends_an_epoch_in_an_alarm():
    def share(method):
        scans = [scan(quarterly(seed, (200, 0.01)), "price", method=method) for seed in range(40)]
        ended = [
            each.outcome for result in scans for each in result.epochs if each.outcome != "open"
        ]
        return ended.count("alarm") / len(ended)

    assert share("calibrated") <= 0.1 < share("paper")


def test_a_bust_is_caught_and_dated_in_any_units():
    price = quarterly(0, (60, 0.015), (12, -0.025))
    (alarm,) = scan(price, "price").alarms
    assert alarm.direction == "down"
    assert alarm.growth_after < 0 < alarm.growth_before_low
    assert alarm.break_date == price.index[59].date()
    (in_thousands,) = scan(price / 1000, "price").alarms
    assert in_thousands.alarm_date == alarm.alarm_date
    assert in_thousands.critical_value == pytest.approx(alarm.critical_value)


def test_missing_quarters_are_not_a_jump():
    price = quarterly(1, (80, 0.02), rho=0)
    alarms = scan(price.drop(price.index[50:54]), "price").alarms
    assert [alarm for alarm in alarms if alarm.alarm_date >= price.index[50].date()] == []


def test_a_price_that_stands_still_is_watched_once_it_moves():
    price = quarterly(0, (80, 0.01))
    price.iloc[:30] = price.iloc[30]
    assert scan(price.iloc[:30], "price").epochs == ()
    assert all(np.isfinite(epoch.critical_value) for epoch in scan(price, "price").epochs)
    assert scan(price, "price").open_epoch


def test_growth_intervals_cover_the_true_rate_under_autocorrelation():
    covered = 0
    for seed in range(200):
        y = np.log(quarterly(seed, (45, 0.01)).to_numpy())
        covered += np.array([g.low < 0.01 < g.high for g in mean_growths(np.arange(45.0), y, 40)])
    assert all(178 <= each <= 198 for each in covered)


@pytest.mark.parametrize("name", ["USSTHPI", "CASTHPI"])
def test_the_housing_bust_and_boom_are_caught(real_data, name):
    index = pd.read_csv(real_data / f"fred/{name}.csv", index_col=0, parse_dates=True).squeeze()
    found = {(alarm.alarm_date.year, alarm.direction) for alarm in scan(index, "price").alarms}
    assert found & {(year, "down") for year in (2006, 2007, 2008)}
    assert found & {(2020, "up"), (2021, "up")}


@pytest.mark.slow
def test_the_bootstrap_holds_its_size_where_the_formula_does_not():
    paths = simulate(100, "III", paths=600, seed=0).y
    sizes = {
        name: np.mean([monitor(y, 50, critical=name).alarm_step is not None for y in paths])
        for name in ("bootstrap", "vostrikova")
    }
    assert 0.03 <= sizes["bootstrap"] <= 0.075 < sizes["vostrikova"]


def test_the_bootstrap_nears_the_limit_in_a_long_window():
    y = rca_path(np.random.default_rng(0), [0.5] * 2000)
    # sup |W| is 2.2414 at 5%, and a horizon as long as the training scales it by sqrt(1/2).
    level = monitor(y, 1000, psi=0, critical="bootstrap").critical_value
    assert level == pytest.approx(2.2414 / np.sqrt(2), rel=0.07)


def test_the_bootstrap_depends_on_the_training_alone_and_survives_explosion():
    y = rca_path(np.random.default_rng(0), [3.0] * 120, start=1e200)
    levels = {
        monitor(y[:n], 100, horizon=900, critical="bootstrap").critical_value for n in (101, 120)
    }
    assert len(levels) == 1
    assert 2.8 < levels.pop() < 3.6


def test_a_bootstrap_too_large_for_memory_is_refused():
    with pytest.raises(SettingError, match="Shorten"):
        monitor(
            rca_path(np.random.default_rng(0), [0.5] * 60), 50, horizon=10**6, critical="bootstrap"
        )


def test_a_level_below_zero_that_climbs_is_an_up_alarm():
    steps = np.random.default_rng(0).normal(np.repeat([0, 1], [60, 10]), 0.1)
    level = pd.Series(steps.cumsum() - 50, pd.date_range("2020", periods=70))
    assert scan(level, "level").alarms[0].direction == "up"
    assert scan(level, "level", method="paper").alarms[0].direction == "down"
