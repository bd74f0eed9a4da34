"""The calibrated models of prices and levels. Series are simulated, or come from `real_data`."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import designs
from benchmarks.prices import alarmed_share, busts_told, is_caught, scan_driven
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


@given(seed=st.integers(0, 10**6), age=st.integers(1, 15), rho=st.floats(-0.8, 0.8))
def test_a_gradual_change_matches_generalised_least_squares_by_statsmodels(seed, age, rho):
    growth = np.random.default_rng(seed).normal(size=31)
    innovations, anchors = growth[1:] - rho * growth[:-1], (1 - rho) * growth[1:]
    scores = Scores(innovations, np.ones(30), np.array([rho]), np.empty((1, 0)), anchors=anchors)
    steps = np.arange(-7, age + 1)
    covariance = rho ** np.abs(steps - steps[:, np.newaxis]) / (1 - rho**2)
    design = np.column_stack([steps.clip(0), np.ones(len(steps))])
    reference = sm.GLS(growth[-len(steps) :], design, covariance).fit()
    expected = reference.params[0] / np.sqrt(reference.normalized_cov_params[0, 0])
    found = shift_statistics(scores, np.array([30]), np.array([age]), 8, is_gradual=True)
    assert found == pytest.approx([expected], abs=1e-9)


def test_a_spring_rise_is_no_news():
    rng, growth = np.random.default_rng(0), designs.season(240, 12, 0.02)
    scans = [scan(designs.price(rng, "MS", growth, 0), "price") for _ in range(16)]
    # Of only some 75 epochs.
    assert alarmed_share(scans) <= 0.15
    # A call for each spring and autumn would make 40 of them.
    assert np.mean([sum(t.trend != "unclear" for t in each.trends) for each in scans]) < 10


@pytest.mark.parametrize("turn", [70, 100, 125, 140])
def test_a_boom_that_fades_slowly_under_a_season_is_told_wherever_the_epoch_ends(turn):
    result = scan(designs.fading_boom(np.random.default_rng(turn), turn, 0.02), "price")
    assert is_caught(result, "down", turn, turn + 36)
    assert result.trend.trend == "falling"


def test_most_states_busts_have_an_alarm_by_mid_2008(real_data):
    told = busts_told(real_data / "panels/housing/us_states.csv")
    assert len(told) == 22
    assert sum(told.values()) >= 18


@pytest.mark.parametrize("seed", range(4))
def test_a_burst_of_volatility_is_no_alarm_and_a_crash_is_one_that_day(seed):
    sizes = np.interp(np.arange(600), [450, 470, 520, 560], [0.01, 0.04, 0.04, 0.01])
    returns = np.random.default_rng(seed).normal(0, sizes)
    days = pd.bdate_range("2020-01-01", periods=600)
    assert not is_caught(scan(pd.Series(np.exp(returns.cumsum()), days), "price"), "down", 450, 600)
    returns[440] = np.log(0.8)
    alarm = scan(pd.Series(np.exp(returns.cumsum()), days)[:441], "price").alarms[-1]
    assert (alarm.break_date, alarm.alarm_date) == (days[439].date(), days[440].date())
    assert alarm.direction == "down"


def test_a_long_bear_market_is_told():
    drift = np.repeat([0.0003, -0.004], [500, 250]).cumsum()
    prices = [designs.volatile_price(np.random.default_rng(seed), 750) for seed in range(4)]
    scans = [scan(price * np.exp(drift), "price") for price in prices]
    assert sum(is_caught(each, "down", 500, 750) for each in scans) >= 3
    assert all((each.to_frame().trend[500:] == "falling").any() for each in scans)


@pytest.mark.parametrize("kind", ["price", "level"])
def test_a_persistent_driver_raises_few_false_alarms_and_its_effect_is_found(kind):
    scans = [scan_driven(np.random.default_rng(n), kind, 0.9, 0, with_x=True) for n in range(6)]
    assert not any(each.epochs[-1].differenced[0] for each in scans)
    # Of some 40 epochs. Without the driver, a quarter end in an alarm.
    assert sum(len(each.alarms) for each in scans) <= 5
    effects = [each.epochs[-1].fit.lambdas for each in scans]
    assert np.mean(effects) == pytest.approx(0.006 if kind == "price" else 0.6, rel=0.2)


def test_a_surge_in_a_level_gets_its_rise_and_its_peak():
    rng = np.random.default_rng(0)
    scans = [scan(designs.level(rng, designs.surge(100), 0.9), "level") for _ in range(8)]
    assert sum(is_caught(each, "up", 100, 124) for each in scans) >= 6
    assert sum(is_caught(each, "down", 122, 140) for each in scans) >= 6


def test_an_explosive_level_is_left_to_the_rca_monitor():
    y = rca_path(np.random.default_rng(0), [1.05] * 200, start=10, sigma1=0.01)
    assert scan(pd.Series(y, pd.date_range("2020", periods=200)), "level").alarms == ()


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
