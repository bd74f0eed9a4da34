"""Stuck values and ticks, on simulated series."""

import numpy as np
import pandas as pd
import pytest

from rcacore import scan
from tests.support.simulated import steady


def price(seed=0, days=300):
    moves = np.random.default_rng(seed).normal(0, 0.01, days)
    return pd.Series(100 * np.exp(np.cumsum(moves)), pd.bdate_range("2021-01-04", periods=days))


def topics(values, kind):
    return [each.topic for each in scan(values, kind).faults]


def stuck(values, start, length):
    values = values.copy()
    values.iloc[start : start + length] = values.iloc[start]
    return values


@pytest.mark.parametrize("level", [3, 12, 49, 5000])
def test_a_stuck_count_is_noticed_at_any_level(level):
    counts = steady(np.random.default_rng(level), level) + 1
    assert topics(counts, "counts") == []
    result = scan(stuck(counts, 150, 21), "counts")
    assert ([each.topic for each in result.faults], result.alarms) == (["stuck"], ())


def test_a_count_that_sticks_in_a_wave_does_not_end_it():
    wave = steady(np.random.default_rng(1), 20, 120, 0.03)
    assert not scan(stuck(wave, 60, 21), "counts").alarms


def test_a_stuck_price_is_noticed_and_filled_weekends_are_not():
    assert topics(stuck(price().round(2), 100, 200), "price") == ["stuck"]
    filled = price().round(2).asfreq("D").ffill()
    assert topics(filled, "price") == []
    assert topics(stuck(filled, 100, 200), "price") == ["stuck"]


def test_steps_and_coarse_rounding_are_not_stuck():
    months = pd.date_range("2000-01-01", periods=144, freq="MS")
    policy = pd.Series(np.repeat([5, 4.75, 4.5, 4, 1, 0.25], [4, 3, 5, 6, 6, 120]), months)
    assert topics(policy, "level") == []
    share = np.append(3 * 0.8 ** np.arange(16), [0.1] * 30).round(1)
    assert (
        topics(pd.Series(share, pd.date_range("2024-01-06", periods=46, freq="7D")), "rate") == []
    )


@pytest.mark.parametrize("factor", [100, 0.01, 10])
@pytest.mark.parametrize("at", [150, -1])
def test_a_tick_in_a_price_is_noticed_and_left_out(factor, at):
    values = price()
    values.iloc[at] *= factor
    result, without = scan(values, "price"), scan(values.drop(values.index[at]), "price")
    assert [(each.topic, each.date) for each in result.faults] == [
        ("tick", values.index[at].date())
    ]
    assert (result.alarms, result.trends) == (without.alarms, without.trends)


@pytest.mark.parametrize("kind", ["counts", "rate", "level"])
def test_a_tick_is_noticed_in_any_kind(kind):
    values = steady(np.random.default_rng(2), 150)
    values.iloc[200] *= 100
    assert topics(values, kind) == ["tick"]


def test_a_count_that_is_far_too_low_is_a_tick_only_once_the_next_is_back():
    values = steady(np.random.default_rng(2), 1500)
    values.iloc[200] = 15
    assert topics(values[:201], "counts") == []
    assert topics(values, "counts") == ["tick"]


@pytest.mark.parametrize("length", [3, 100])
def test_pence_for_pounds_is_one_notice_and_a_later_crash_is_told(length):
    values = price()
    values.iloc[150 : 150 + length] *= 100
    values.iloc[220:] *= 0.7
    result = scan(values, "price")
    assert [each.topic for each in result.faults] == ["unit"]
    since = [each for each in result.alarms if each.alarm_date >= values.index[150].date()]
    assert (since[0].direction, since[0].alarm_date >= values.index[220].date()) == ("down", True)


@pytest.mark.parametrize(("left", "faults"), [(0.75, []), (0.04, ["tick"])])
def test_a_real_crash_is_told_however_deep(left, faults):
    values = price()[:210]
    values.iloc[200:] *= left
    result = scan(values, "price")
    assert [each.topic for each in result.faults] == faults
    assert result.alarms[-1].direction == "down"
    assert values.index[200].date() <= result.alarms[-1].alarm_date <= values.index[202].date()
