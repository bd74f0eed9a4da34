import numpy as np
import pandas as pd
import pytest

from benchmarks import designs
from benchmarks.drift import advice_for, false_alarm_rate
from benchmarks.reporting import report_on
from benchmarks.samples import prepare_sample
from rcacore.models.counts.drift import measure_drift
from rcacore.reporting.screening import screen_sample
from tests.support.simulated import steady


def drifting(seed, step, days=728):
    return designs.draw_counts(np.random.default_rng(seed), np.zeros(days), 3000, step, 400)


def drift_of(counts, kind="counts", **options):
    sample = prepare_sample(counts, kind, (), **options)
    return measure_drift(sample, sample.undifferenced)


@pytest.mark.parametrize("is_weekly", [False, True])
@pytest.mark.parametrize(("step", "is_excessive"), [(0.015, False), (0.0265, False), (0.05, True)])
def test_the_drift_is_that_of_the_simulated_walk(step, is_excessive, is_weekly):
    paths = [drifting(seed, step) for seed in range(15)]
    found = [drift_of(each.resample("W").sum() if is_weekly else each) for each in paths]
    assert np.median([each.weekly for each in found]) == pytest.approx(step * 7**0.5, rel=0.15)
    assert np.mean([each.is_excessive == is_excessive for each in found]) > 0.7


def test_waves_and_dumps_are_not_drift():
    days = pd.date_range("2020-01-01", periods=728)
    for seed in range(8):
        assert not advice_for(pd.Series(designs.epidemic(np.random.default_rng(seed), 728), days))
        counts = drifting(seed, 0.02)
        counts.iloc[51::60], counts.iloc[50::60] = 2 * counts.iloc[51::60], 0
        assert not advice_for(counts)


def test_the_quick_answer_is_the_full_one():
    for seed in range(20):
        counts = drifting(seed, 0.033)
        assert (advice_for(counts) is not None) == drift_of(counts).is_excessive


def test_the_advised_wander_brings_false_alarms_back_to_alpha():
    advice = [advice_for(drifting(seed, 0.05)) for seed in range(20)]
    later = [drifting(100 + seed, 0.05) for seed in range(20)]
    assert false_alarm_rate(later, [None] * 20) > 0.3
    assert false_alarm_rate(later, advice) < 0.12


def test_a_rate_drifts_as_its_counts_do():
    counts = drifting(0, 0.05)
    assert drift_of(counts / 7e5, "rate").weekly == pytest.approx(drift_of(counts).weekly, rel=0.15)


def test_there_is_none_without_enough_to_judge():
    counts = drifting(0, 0.05)
    assert drift_of(counts[:100]) is None
    assert drift_of(0 * counts) is None
    assert drift_of(counts, method="paper") is None
    assert not drift_of(0 * counts + 50).is_excessive


def test_days_without_a_report_and_rolling_sums_are_no_drift():
    daily = steady(np.random.default_rng(0), 150, 400)
    weekly = screen_sample(report_on(daily, [6], 140), "counts", ())[1]
    assert measure_drift(weekly, weekly.undifferenced).weekly < 0.07
    rolling = screen_sample(daily.rolling(7).sum(), "counts", (), rolling=7)[1]
    assert measure_drift(rolling, rolling.undifferenced) is None
