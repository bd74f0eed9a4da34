"""Changes of schedule, backlogs, gaps and false zeros, on simulated counts."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from benchmarks.reporting import report_on
from rcacore import scan
from rcacore.data.completeness import Completeness
from rcacore.reporting.screening import screen
from tests.support.simulated import steady


def screened(values, kind="counts", **options):
    return screen(np.asarray(values.index, "datetime64[D]"), values.to_numpy(), kind, options)


def judged(values, kind="counts", **options):
    found = screened(values, kind, **options)
    return pd.Series(found.values, pd.DatetimeIndex(found.dates))


def calls(result, since):
    return [each for each in result.trends if each.trend != "unclear" and each.date >= since.date()]


@pytest.fixture
def flat():
    return steady(np.random.default_rng(0), 150)


def under_a_random_schedule(rng, has_wave):
    """The series, the date of its change of schedule, and that of its wave."""
    change, growth = int(rng.integers(60, 140)), np.zeros(280)
    wave = change + int(rng.integers(30, 80))
    growth[wave : wave + 42] = has_wave * np.log(2) / 14
    daily = steady(rng, 10 ** rng.uniform(1, 3.5), growth=growth, size=rng.choice([20, 100, 400]))
    weekdays = rng.choice(7, rng.choice([1, 1, 2, 3, 5, 6]), replace=False)
    values = report_on(daily, weekdays, change, zeros=rng.random() < 0.5)
    return values, daily.index[change], daily.index[wave]


def test_a_flat_series_under_a_random_change_of_schedule_gets_no_call_and_one_notice():
    rng, quiet, noticed = np.random.default_rng(1), [], []
    for _ in range(150):
        values, change, _ = under_a_random_schedule(rng, has_wave=False)
        result = scan(values, "counts")
        alarms = [each for each in result.alarms if each.alarm_date >= change.date()]
        quiet.append(not calls(result, change) and not alarms)
        noticed.append([each.topic for each in result.faults] == ["schedule"])
    assert np.mean(quiet) >= 0.9
    assert np.mean(noticed) >= 0.9


def test_a_wave_after_a_random_change_of_schedule_is_told_while_it_lasts():
    rng, told = np.random.default_rng(2), []
    for _ in range(150):
        values, _, wave = under_a_random_schedule(rng, has_wave=True)
        rises = [
            each.date for each in calls(scan(values, "counts"), wave) if each.trend == "rising"
        ]
        told.append(bool(rises) and rises[0] <= wave.date() + timedelta(days=42))
    assert np.mean(told) >= 0.95


@pytest.mark.parametrize("kind", ["counts", "rate"])
@pytest.mark.parametrize("seed", range(6))
def test_no_later_value_changes_what_was_told(seed, kind):
    rng = np.random.default_rng(seed)
    values = under_a_random_schedule(rng, has_wave=True)[0]
    values.iloc[30:38], values.iloc[45:56] = 0, values.iloc[45]
    values.iloc[rng.integers(40, len(values), 4)] *= [0, 0, 3, 100]
    values = values.drop(values.index[rng.integers(22, len(values), 5)])
    whole = scan(values, kind)
    assert whole.trends
    for stop in rng.integers(30, len(values), 12):
        part, last = scan(values[:stop], kind), values.index[stop - 1].date()
        assert part.trends == tuple(each for each in whole.trends if each.date <= last)
        assert part.alarms == tuple(each for each in whole.alarms if each.alarm_date <= last)


@pytest.mark.parametrize("zeros", [False, True])
def test_a_weekly_total_is_shared_among_its_days_and_decided_on_the_last(flat, zeros):
    found = screened(report_on(flat, [6], 140, zeros=zeros))
    assert found.covers[140:].tolist() == [0, 0, 0, 0, 0, 0, 7] * 20
    assert found.values[140:147] == pytest.approx([flat.iloc[140:147].mean()] * 7)
    (fault,) = found.faults
    assert (fault.topic, fault.value, fault.usual) == ("schedule", 7, 1)


def test_a_backlog_covers_its_gap_and_a_plain_gap_stays_missing(flat):
    plain = flat.drop(flat.index[100:105])
    assert judged(plain).index.equals(plain.index)
    backlog = plain.copy()
    backlog.iloc[100] += flat.iloc[100:105].sum()
    assert judged(backlog).iloc[100:106].tolist() == pytest.approx([flat.iloc[100:106].mean()] * 6)
    assert screened(plain).faults == screened(backlog).faults == []


def test_a_missed_weekly_report_is_a_gap_unless_the_next_has_both_weeks(flat):
    weekly = report_on(flat, [6], 70)
    missed = weekly.drop(weekly.index[-5])
    assert screened(missed).reports.values[-4] == pytest.approx(weekly.iloc[-4] / 7)
    missed.iloc[-4] += weekly.iloc[-5]
    assert screened(missed).reports.values[-4] == pytest.approx(missed.iloc[-4] / 14)


def test_a_missing_week_in_a_fast_rise_is_no_backlog():
    rng, weeks = np.random.default_rng(3), pd.date_range("2024-01-06", periods=16, freq="7D")
    rise = pd.Series(rng.poisson(200 * 1.42 ** np.arange(16)), weeks, float).drop(weeks[12])
    assert judged(rise).tolist() == rise.tolist()


def test_closed_weekends_stay_closed_when_the_feed_turns_weekly(flat):
    clinic = flat.where(flat.index.day_of_week < 5, 0)
    values = report_on(clinic, [4], 140)
    values = values[values > 0]
    result = scan(values, "counts")
    assert result.settings.frequency == "business-daily"
    assert screened(values).covers[-5:].tolist() == [0, 0, 0, 0, 5]
    assert not result.alarms


def test_a_weekly_feed_that_turns_daily_does_not_fall(flat):
    values = pd.concat([report_on(flat[:140], [6]), flat[140:]])
    for stop in range(21, 50, 2):
        result = scan(values[:stop], "counts")
        assert (result.alarms, calls(result, flat.index[140])) == ((), [])


def test_a_share_that_turns_weekly_keeps_its_size(flat):
    share = (flat / 3000)[(np.arange(280) < 140) | (flat.index.day_of_week == 6)]
    assert judged(share, "rate").iloc[-5:].tolist() == share.iloc[-5:].tolist()
    assert not calls(scan(share, "rate"), flat.index[140])


@pytest.mark.parametrize(("kind", "unit"), [("counts", 1), ("rate", 1 / 73)])
@pytest.mark.parametrize("length", [3, 7, 20])
def test_false_zeros_get_one_notice_and_a_later_wave_is_told(kind, unit, length):
    growth = np.where(np.arange(200) >= 150, 0.05, 0)
    values = unit * steady(np.random.default_rng(4), 150, 200, growth)
    values.iloc[100 : 100 + length] = 0
    result = scan(values, kind)
    assert [(each.topic, each.first) for each in result.faults] == [
        ("zeros", values.index[100].date())
    ]
    assert {each.trend for each in calls(result, values.index[90])} == {"rising"}
    assert [each.direction for each in result.alarms] == ["up"]


def test_an_epidemic_that_dies_out_has_true_zeros():
    growth = np.where(np.arange(200) >= 60, -0.1, 0)
    for seed in range(10):
        values = steady(np.random.default_rng(seed), 150, 200, growth)
        assert screened(values).faults == []
        assert judged(values).index[-50:].equals(values.index[-50:])
        assert judged(values).sum() == pytest.approx(values.sum(), abs=5)


def test_a_collapse_to_a_trickle_is_judged_after_a_week(flat):
    flat.iloc[200:] = np.random.default_rng(5).poisson(2, 80)
    result = scan(flat, "counts")
    assert result.alarms[0].direction == "down"
    assert result.alarms[0].alarm_date <= flat.index[215].date()


def test_a_late_reports_correction_is_shared_among_its_days(flat):
    values = report_on(flat, [6], 140)
    last = np.asarray(values.index[-1:], "datetime64[D]")
    late = Completeness(last, *np.array([[0.5], [0.01], [1400.0]]), covers=np.ones(1, np.intp))
    known = screened(values).completeness(late)
    assert known.expected[-7:].tolist() == [200] * 7
    assert known.share[-8:].tolist() == [1] + [0.5] * 7


def test_the_papers_method_gets_each_report_as_a_days_count(flat):
    values = report_on(flat, [6], 140)
    assert judged(values, method="paper").iloc[-1] == pytest.approx(values.iloc[-1] / 7)
    assert judged(values, method="paper").index.equals(values.index)


@pytest.mark.parametrize("start", [10, 18])
def test_a_change_in_the_first_weeks_is_allowed_for(flat, start):
    result = scan(report_on(flat, [3], start), "counts")
    assert (result.alarms, calls(result, flat.index[0])) == ((), [])


def test_samples_on_irregular_days_cover_nothing_and_keep_no_schedule():
    rng, days = np.random.default_rng(6), pd.date_range("2021-01-04", periods=730)
    loads = pd.Series(rng.lognormal(1.5 * np.sin(np.arange(730) / 30), 0.3), days)
    samples = loads[rng.random(730) < 0.3]
    found = screened(samples, "rate")
    assert (found.covers.max(), found.faults) == (1, [])
    assert len(found.dates) >= 0.95 * len(samples)


def test_holidays_are_no_change_of_schedule():
    rng = np.random.default_rng(7)
    daily = steady(rng, 100, 1400)
    working = daily[(daily.index.day_of_week < 5) & (rng.random(1400) > 0.04)]
    assert screened(working).faults == []


@pytest.mark.parametrize("seed", range(20))
def test_learning_only_near_a_doubt_gives_what_learning_from_every_report_does(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    daily = steady(rng, 10 ** rng.uniform(1.5, 3.5), days=3000)
    values = report_on(daily, [0, 3], 2800, zeros=seed % 2)
    for start in rng.integers(30, 2700, 3):
        values.iloc[start + 4] += seed % 3 * values.iloc[start : start + 4].sum() // 2
        values.iloc[start : start + 4] = 0
    found = screened(values)
    monkeypatch.setattr("rcacore.reporting.coverage._MEMORY", 10**10)
    whole = screened(values)
    assert found.faults == whole.faults
    for name in ("dates", "values", "covers", "rows"):
        np.testing.assert_array_equal(getattr(found, name), getattr(whole, name))
