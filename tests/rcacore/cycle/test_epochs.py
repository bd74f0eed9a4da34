from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.samples import prepare_sample
from rcacore import Covariate, scan
from rcacore.cycle.epochs import Restart, run_cycle
from rcacore.errors import DataError
from tests.support.simulated import price_and_rate, rca_path, waves


@st.composite
def histories(draw):
    """A series with gaps, of any kind and frequency, perhaps with a lagged weekly covariate."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    dates = pd.date_range(
        "2000-01-03", periods=160, freq=draw(st.sampled_from(["D", "B", "W", "MS"]))
    )
    growth = np.repeat(rng.normal(0, 0.04, 8), 20)
    level = draw(st.sampled_from([0.3, 500])) * np.exp(np.cumsum(growth))
    kind = draw(st.sampled_from(["counts", "price", "level"]))
    values = rng.poisson(level) if kind == "counts" else level * rng.lognormal(0, 0.01, 160)
    series = pd.Series(values, dates, dtype=float)[rng.random(160) > 0.05]
    weeks = pd.date_range("1999-10-02", dates[-1], freq="W-SAT")
    index = pd.Series(rng.standard_normal(len(weeks)).cumsum(), weeks)
    method = draw(st.sampled_from(["calibrated", "calibrated", "paper"]))
    papers = [
        {},
        {"detector": "page", "boundary": "open", "psi": 0.4},
        {"boundary": "short", "horizon": 8},
    ]
    options = {"method": method} | (draw(st.sampled_from(papers)) if method == "paper" else {})
    return series, kind, index if draw(st.booleans()) else None, options


def sample_on(day, series, kind, index, options):
    published = [] if index is None else [index[: day - pd.Timedelta(days=5)]]
    covariates = [Covariate("index", values, lag_days=5) for values in published]
    return prepare_sample(
        series[:day], kind, covariates, min_training=16, max_training=40, **options
    )


def describe(epochs, through=date.max):
    """All that had been decided by a date, down to the last bit of each statistic."""
    return [
        (
            (epoch.train_start, epoch.train_end, epoch.fit, epoch.differenced),
            [
                step
                for step in zip(epoch.watched_dates, epoch.statistics, strict=True)
                if step[0] <= through
            ],
            epoch.alarm if epoch.alarm and epoch.alarm.alarm_date <= through else None,
        )
        for epoch in epochs
        if epoch.train_end <= through
    ]


@given(history=histories(), cut=st.integers(0, 130))
def test_cutting_off_the_future_never_changes_the_past(history, cut):
    dates = history[0].index
    whole = run_cycle(sample_on(dates[-1], *history), Restart())
    past = run_cycle(sample_on(dates[cut], *history), Restart())
    assert describe(past.epochs) == describe(whole.epochs, through=dates[cut].date())


@given(history=histories(), stops=st.sets(st.integers(0, 130), min_size=1, max_size=12))
def test_resuming_gives_the_same_epochs_as_one_pass(history, stops):
    dates, closed, restart = history[0].index, [], Restart()
    for stop in [*sorted(stops), -1]:
        result = run_cycle(sample_on(dates[stop], *history), restart)
        closed += [epoch for epoch in result.epochs if epoch.outcome != "open"]
        restart = result.restart
    resumed = closed + ([result.open_epoch] if result.open_epoch else [])
    assert describe(resumed) == describe(
        run_cycle(sample_on(dates[-1], *history), Restart()).epochs
    )


@given(history=histories())
def test_epochs_follow_the_rules_of_the_cycle(history):
    sample = sample_on(history[0].index[-1], *history)
    epochs = run_cycle(sample, Restart()).epochs
    chosen = {"open": None, "short": 8}
    for epoch in epochs:
        assert 16 <= epoch.m <= 40
        assert epoch.horizon == chosen.get(history[-1].get("boundary"), epoch.m)
    for earlier, later in pairwise(epochs):
        assert later.train_end >= earlier.watched_through
        if earlier.alarm:
            assert earlier.alarm.break_date < min(later.train_start, earlier.alarm.alarm_date)
        else:
            assert len(earlier.watched_dates) == earlier.horizon


def test_each_turn_of_simulated_waves_gets_an_alarm_that_describes_it():
    counts = waves()
    alarms = scan(counts, "counts").alarms
    assert [alarm.direction for alarm in alarms] == ["down", "up", "down"]
    for alarm, turn in zip(alarms, counts.index[[59, 119, 179]].date, strict=True):
        assert (
            turn - timedelta(days=1)
            <= alarm.break_date
            < alarm.alarm_date
            <= turn + timedelta(days=10)
        )
        assert alarm.statistic >= alarm.critical_value
        rose = alarm.direction == "up"
        assert (alarm.growth_after > alarm.growth_before) == rose
        assert (alarm.beta_after > alarm.beta_before) == rose
    assert alarms[0].growth_before == pytest.approx(0.04, abs=0.005)


def levels(betas, **noise):
    y = rca_path(np.random.default_rng(0), betas, **noise)
    return pd.Series(y, pd.date_range("2020-01-01", periods=len(y)))


def test_a_quiet_horizon_is_folded_into_training_up_to_the_maximum():
    epochs = scan(levels([0.5] * 400), "level", alpha=0.001).epochs
    assert [epoch.m for epoch in epochs] == [28, 56, 112, 112, 112]


def test_training_keeps_what_follows_its_last_break_but_never_less_than_the_minimum():
    values = levels([1.03] * 60 + [0.99] * 60, start=1000, sigma1=0.003)
    sample = prepare_sample(values, "level", ())

    def first_epoch(trained):
        return run_cycle(sample, Restart(monitor_after=sample.day(trained - 1))).epochs[0]

    assert first_epoch(100).train_start == sample.day(60)
    assert first_epoch(75).m == 28


def test_a_break_is_dated_by_segmentation_or_else_by_the_monitor():
    sudden = scan(levels([1.0] * 40 + [1.2] * 20, start=1000, sigma1=0.01), "level").alarms[0]
    assert (sudden.break_method, sudden.break_date) == ("monitor", date(2020, 2, 9))
    methods = {
        a.break_method for seed in range(10) for a in scan(price_and_rate(seed)[0], "price").alarms
    }
    assert "segmentation" in methods


def test_a_covariate_is_differenced_and_its_effect_estimated():
    price, rate = price_and_rate()
    result = scan(price, "price", covariates=[Covariate("rate", rate, log=True, lag_days=1)])
    assert result.epochs[0].differenced == (True,)
    assert result.epochs[0].fit.lambdas[0] == pytest.approx(-0.1, abs=0.03)
    assert result.alarms[-1].direction == "up"


def test_the_papers_monitor_starts_once_a_run_of_zeros_ends():
    counts = waves()
    counts.iloc[:50] = 0
    assert scan(counts.iloc[:50], "counts", method="paper").epochs == ()
    assert scan(counts, "counts", method="paper").epochs[0].train_end == counts.index[52].date()


def test_order_time_zone_and_resolution_of_the_index_do_not_matter():
    counts = waves()
    zoned = counts.set_axis(counts.index.as_unit("ns").tz_localize("Asia/Tokyo")).iloc[::-1]
    assert scan(zoned, "counts").alarms == scan(counts, "counts").alarms


@pytest.mark.parametrize(
    "values", [-waves(), pd.concat([waves(), waves()]), waves().reset_index(drop=True), waves() / 0]
)
def test_unusable_series_have_a_typed_error(values):
    with pytest.raises(DataError):
        scan(values, "counts")


@pytest.mark.parametrize("seed", range(5))
def test_one_turn_gives_one_alarm(seed):
    counts = waves(seed, phases=((70, 0.04), (70, -0.03)))
    assert [alarm.direction for alarm in scan(counts, "counts").alarms] == ["down"]


@pytest.mark.parametrize("days", range(60, 65))
def test_a_break_can_fall_on_any_day(days):
    growth = np.where(np.arange(120) < days, 0.05, -0.05)
    counts = pd.Series(1e6 * np.exp(growth.cumsum()), pd.date_range("2021-01-04", periods=120))
    (alarm,) = scan(counts.round(), "counts").alarms
    assert abs(pd.Timestamp(alarm.break_date) - counts.idxmax()).days <= 1


@pytest.mark.parametrize("method", ["calibrated", "paper"])
def test_a_turn_is_still_caught_after_ten_years(method):
    counts = waves(phases=((3650, 0.0), (30, 0.08)))
    alarms = scan(counts, "counts", method=method).alarms
    assert "up" in [
        each.direction for each in alarms if each.alarm_date >= counts.index[3650].date()
    ]
