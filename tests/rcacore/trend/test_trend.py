from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from benchmarks import designs
from benchmarks.trends import QUIET_DESIGNS, pace_coverage
from rcacore import scan
from rcacore.models.methods import resolve_settings
from rcacore.trend import regimes
from rcacore.trend.calls import Bookmark, follow_trend
from rcacore.trend.height import Height, Levels, Milestones
from rcacore.trend.readings import take_readings
from tests.support.simulated import waves

FREQUENCIES = {"D": "daily", "B": "business-daily", "W": "weekly", "MS": "monthly"}


@st.composite
def histories(draw):
    """With gaps, and long enough for counts to span several of the test's blocks."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    step = draw(st.sampled_from(list(FREQUENCIES)))
    kind = draw(st.sampled_from(["counts", "counts", "price", "level"]))
    level = draw(st.sampled_from([2, 500])) * np.exp(
        np.repeat(rng.normal(0, 0.03, 20), 30).cumsum()
    )
    values = rng.poisson(level) if kind == "counts" else level * rng.lognormal(0, 0.01, 600)
    series = pd.Series(values, pd.date_range("1970-01-05", periods=600, freq=step), dtype=float)
    return *arrays(series[rng.random(600) > 0.05]), resolve_settings(kind, FREQUENCIES[step], 0)


def arrays(series):
    return series.index.to_numpy("datetime64[D]"), series.to_numpy()


def calls(series, kind="counts"):
    return [each for each in scan(series, kind).trends if each.trend != "unclear"]


@given(histories(), st.sets(st.integers(0, 600), max_size=12))
def test_resuming_at_any_dates_gives_one_pass_to_the_last_bit(history, stops):
    """So no trend can rest on a later value, either."""
    dates, values, settings = history
    whole = follow_trend(dates, values, settings, Bookmark())
    bookmark, changes = Bookmark(), ()
    for stop in [*sorted(stops), 600, 600]:
        course = follow_trend(dates[:stop], values[:stop], settings, bookmark)
        bookmark, changes = course.bookmark, changes + course.changes
    assert (changes, bookmark, course.now) == (whole.changes, whole.bookmark, whole.now)
    assert all(
        (each.growth > 0) == (each.trend == "rising") for each in changes if each.trend != "unclear"
    )


def test_with_one_regime_the_filter_is_generalised_least_squares(monkeypatch):
    """A steady growth with a normal prior, under a wandering level that is seen with error."""
    for name in vars(regimes):
        if hasattr(function := getattr(regimes, name), "py_func"):
            monkeypatch.setattr(regimes, name, function.py_func)
    monkeypatch.setattr(regimes, "_SHARES", (1e-100, 1.0, 1e-100))
    monkeypatch.setattr(regimes, "_STEADY_DRIFT", 0.0)
    dates, counts = arrays(waves()[:50].drop(waves().index[[9, 30, 31]]))
    days = dates.astype(float)
    readings = take_readings(days, counts, resolve_settings("counts", "daily", 0), 0)
    beliefs = regimes.weigh_regimes(days, replace(readings, outlier_threshold=1e-9), 0)

    weeks, wander = (days - days[0]) / 7, readings.wander_variance[0]
    weights = np.linalg.inv(wander * np.minimum.outer(weeks, weeks) + np.diag(readings.variance))
    design = np.column_stack([np.ones(len(weeks)), weeks])
    covariance = np.linalg.inv(design.T @ weights @ design + np.diag([0, 1 / (2.25**2 * wander)]))
    growth = (covariance @ design.T @ weights @ readings.y)[1]
    assert 7 * beliefs.growth[-1] == pytest.approx(growth)
    assert 7 * beliefs.error[-1] == pytest.approx(covariance[1, 1] ** 0.5)


@pytest.mark.parametrize("seed", range(5))
def test_each_leg_of_a_wave_is_called_once_within_two_weeks(seed):
    counts = waves(seed)
    told = calls(counts)
    assert [each.trend for each in told] == ["rising", "falling"] * 2
    turns = counts.index[[60, 120, 180]].date
    assert all(
        0 <= (each.date - turn).days <= 14 for each, turn in zip(told[1:], turns, strict=True)
    )


@pytest.mark.parametrize(
    ("design", "most_a_year"), [("steady", 0.1), ("wandering", 1), ("tiny", 0.6)]
)
def test_quiet_counts_are_seldom_called(design, most_a_year):
    rng = np.random.default_rng(5)
    told = [
        calls(designs.draw_counts(rng, np.zeros(730), *QUIET_DESIGNS[design])) for _ in range(30)
    ]
    assert sum(map(len, told)) / 60 <= most_a_year


def test_a_slow_rise_that_raises_no_alarm_is_called():
    result = scan(waves(phases=((150, 0.012),)), "counts")
    assert (result.alarms, result.trend.trend) == ((), "rising")


@pytest.mark.parametrize("fault", [[0.5, 0.5], [0, 2], [np.nan] * 7, [6]])
def test_a_reporting_fault_is_no_trend(fault):
    counts = designs.counts(np.random.default_rng(0), "steady", np.zeros(140))
    counts.iloc[90 : 90 + len(fault)] *= fault
    assert calls(counts.round()) == []


@pytest.mark.parametrize("first_mean", [40, 600])
@pytest.mark.parametrize("growth", [0, 0.02, 0.05])
def test_the_paces_interval_holds_the_truth(first_mean, growth):
    share, reach = pace_coverage(np.random.default_rng(1), first_mean, growth, paths=40)
    assert share >= 0.9
    assert reach < 0.35


@pytest.mark.parametrize(("kind", "shift"), [("price", 0), ("level", -5000)])
def test_a_boom_and_a_bust_are_called_whatever_the_units(kind, shift):
    growth = np.repeat([0, 0.012, -0.012], [60, 36, 36])
    values = designs.price(np.random.default_rng(0), "MS", growth, rho=0.3)
    told = [(each.date, each.trend) for each in calls(values, kind)]
    assert [trend for day, trend in told if day >= date(1980, 1, 1)] == ["rising", "falling"]
    assert [(each.date, each.trend) for each in calls(1000 * values + shift, kind)] == told


@pytest.mark.parametrize(
    ("values", "kind", "trend"),
    [
        (np.full(10, 100.0), "counts", None),
        (np.zeros(100), "counts", None),
        (np.full(100, 100.0), "counts", "unclear"),
        (np.full(100, 100.0), "price", None),
        (np.arange(100.0), "level", "rising"),
        (10.0 ** np.arange(0, 300, 3), "price", "rising"),
    ],
)
def test_a_degenerate_series_gets_a_sound_trend_or_none(values, kind, trend):
    now = scan(pd.Series(values, pd.date_range("2024-01-01", periods=len(values))), kind).trend
    assert (now and now.trend) == trend


def test_a_call_ends_when_the_counts_become_too_small_to_judge():
    result = scan(waves(phases=((150, -0.05),)), "counts")
    assert [each.trend for each in result.trends] == ["falling", "unclear"]
    assert result.trend is None


def test_the_result_reads_as_text_a_frame_and_a_chart():
    result = scan(waves(), "counts")
    frame = result.to_frame()
    assert list(frame["alarm"].dropna()) == ["down", "up", "down"]
    assert list(frame["trend"].iloc[[5, 50, 100]].fillna("none")) == ["none", "rising", "falling"]
    assert frame["growth_low"].iloc[50] < 0.04 < frame["growth_high"].iloc[50]
    assert repr(result).startswith("<ScanResult of 220 values, with 3 alarms and ")
    assert "2021-03-08  down alarm: reversed after 2021-03-04" in result.summary()
    axes = result.plot(Figure().subplots())
    assert axes.get_title().startswith("Falling since 2021-07-")
    assert axes.get_legend_handles_labels()[1] == ["rising", "falling", "up alarm", "down alarm"]


def test_heights_and_milestones_are_facts_of_the_values():
    weekly = pd.Series(
        [50.0, 300, 40, 20, 45, 90, 330], pd.date_range("2024-01-06", periods=7, freq="7D")
    )
    day, settings = weekly.index.date, resolve_settings("counts", "weekly", 0)
    before, after = (Levels(*arrays(weekly[:stop]), settings) for stop in (6, 7))
    assert before.height() == Height(day[5], 90, 300, day[1], day[1], day[4])
    assert before.days_to_double(day[4], is_rising=True) == 7
    assert before.milestones(day[3]) == Milestones(1, has_passed_record=False)
    assert after.milestones(day[3]) == Milestones(2, has_passed_record=True)


def test_a_daily_counts_height_is_that_of_its_week():
    counts = pd.Series(np.resize([100.0] * 6 + [30], 70), pd.date_range("2024-01-01", periods=70))
    height = Levels(*arrays(counts), resolve_settings("counts", "daily", 0)).height()
    assert (height.now, height.peak) == (90, 90)
