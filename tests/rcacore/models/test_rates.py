"""Rates, rolling sums and annual series, all simulated."""

import numpy as np
import pandas as pd
import pytest

from rcacore import DataError, scan
from tests.support.simulated import steady, waves

WEEKS = pd.date_range("2020-01-04", periods=104, freq="7D")
SEASONS = np.exp(2 * np.sin(np.arange(104) * 2 * np.pi / 52))


def news(result):
    alarms = [(each.alarm_date, each.direction) for each in result.alarms]
    return alarms, [(each.date, each.trend) for each in result.trends]


def calls(result):
    return [each.trend for each in result.trends if each.trend != "unclear"]


def turns(result):
    ways = calls(result)
    return [way for way, before in zip(ways, [None, *ways], strict=False) if way != before]


@pytest.mark.parametrize("method", ["calibrated", "paper"])
@pytest.mark.parametrize("unit", [1e-7, 0.37, 1e9])
def test_the_unit_does_not_matter(unit, method):
    weekly = pd.Series(np.random.default_rng(0).poisson(6 * SEASONS), WEEKS, float)
    assert (weekly == 0).any()
    for values in (weekly, waves()):
        ours, scaled = (scan(each, "rate", method=method) for each in (values, unit * values))
        assert ours.trends
        assert news(ours) == news(scaled)
        assert scaled.trends[-1].growth == pytest.approx(ours.trends[-1].growth)


def test_a_rate_turns_when_its_counts_do():
    counts = waves()
    whole, rate = scan(counts, "counts"), scan((counts / 83).round(2), "rate")
    assert turns(rate) == turns(whole) == ["rising", "falling"] * 2
    for theirs, ours in zip(whole.alarms, rate.alarms, strict=True):
        assert ours.direction == theirs.direction
        assert abs(ours.alarm_date - theirs.alarm_date).days <= 3


@pytest.mark.parametrize(
    "publish",
    [
        lambda level, rng: (0.3 * level * rng.lognormal(0, 0.05, 104)).round(1),
        lambda level, rng: (lambda load: load * (load > 200))(
            1e3 * level * rng.lognormal(0, 0.25, 104)
        ),
    ],
    ids=["coarse", "below detection"],
)
def test_waves_are_told_through_zeros_and_coarse_rounding(publish):
    values = pd.Series(publish(SEASONS, np.random.default_rng(1)), WEEKS)
    assert (values == 0).any()
    result = scan(values, "rate")
    assert turns(result)[:4] == ["rising", "falling"] * 2
    assert result.faults == ()


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.poisson(1, 104) / 7.3,
        lambda rng: rng.poisson(20, 104) / 7.3,
        lambda rng: rng.lognormal(10, 0.5, 104),
        lambda rng: rng.normal(0.35, 0.02, 104).round(1),
    ],
    ids=["mostly zeros", "small", "wastewater", "coarse"],
)
def test_a_flat_rate_gets_at_most_one_call_a_year(draw):
    rng = np.random.default_rng(2)
    results = [scan(pd.Series(draw(rng), WEEKS), "rate") for _ in range(25)]
    assert sum(len(calls(each)) for each in results) <= 2 * len(results)
    assert sum(len(each.alarms) for each in results) <= 0.5 * len(results)


def test_a_rate_of_nothing_but_zeros_is_too_small_and_a_negative_one_is_refused():
    assert scan(pd.Series(0.0, WEEKS), "rate").is_too_small
    with pytest.raises(DataError, match="a rate cannot be negative"):
        scan(pd.Series(-1.0, WEEKS), "rate")


@pytest.mark.parametrize(("kind", "divisor"), [("counts", 1), ("counts", 7), ("rate", 31)])
def test_a_declared_rolling_window_keeps_a_flat_series_quiet_and_tells_waves(kind, divisor):
    rng = np.random.default_rng(3)
    flats = [steady(rng, 30, 365, size=20).rolling(7).sum() / divisor for _ in range(10)]
    assert sum(len(scan(divisor * each, kind).alarms) for each in flats) >= 10
    assert sum(len(scan(each, kind, rolling=7).alarms) for each in flats) <= 2
    result = scan(waves().rolling(7).sum() / divisor, kind, rolling=7)
    assert [each.direction for each in result.alarms] == ["down", "up", "down"]


@pytest.mark.parametrize("kind", ["counts", "rate", "price", "level"])
def test_a_yearly_series_is_judged_as_annual(kind):
    growth = np.repeat([0.1, -0.1], 25) + np.random.default_rng(4).normal(0, 0.01, 50)
    years = pd.date_range("1970-01-01", periods=50, freq="YS")
    result = scan(pd.Series(1000 * np.exp(np.cumsum(growth)), years).round(), kind)
    assert (result.settings.frequency, turns(result)) == ("annual", ["rising", "falling"])
    assert " a year" in repr(result)
