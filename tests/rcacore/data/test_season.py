import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rcacore.data.season import remove_season

PATTERN = np.array([-3, -2, 0, 5, 4, 2, 1, 0, -1, -1, -2, -3]) / 100


def days(length, step="MS"):
    return pd.date_range("2000-01-01", periods=length, freq=step).to_numpy("M8[D]").astype(float)


@pytest.mark.parametrize("step", ["MS", "BME"])
def test_a_known_season_leaves_the_growth_under_it_even_across_a_gap(step):
    y, kept = (0.004 + np.resize(PATTERN, 120)).cumsum(), np.r_[:100, 103:120]
    adjusted = remove_season(days(120, step)[kept], y[kept], "monthly")
    assert (np.diff(adjusted) / np.diff(kept))[36:] == pytest.approx(0.004, abs=0.0005)
    assert adjusted[:24] == pytest.approx(y[:24])


def test_hindsight_clears_the_first_years_too():
    y = (0.004 + np.resize(PATTERN, 60)).cumsum()
    adjusted = remove_season(days(60), y, "monthly", from_the_start=True)
    assert np.diff(adjusted) == pytest.approx(0.004)


def test_noise_is_hardly_touched_and_weekly_values_not_at_all():
    y = np.random.default_rng(0).normal(size=360).cumsum()
    assert np.diff(remove_season(days(360), y, "monthly") - y).std() < 0.1
    assert remove_season(days(360, "W"), y, "weekly") is y


@given(seed=st.integers(0, 10**6), cut=st.integers(1, 100), from_the_start=st.booleans())
def test_later_values_change_no_earlier_one(seed, cut, from_the_start):
    rng = np.random.default_rng(seed)
    kept = np.flatnonzero(rng.random(160) > 0.1)
    when, y = days(160)[kept], rng.normal(np.resize(PATTERN, 160), 0.01).cumsum()[kept]
    cut += 37 * from_the_start
    whole, past = (
        remove_season(when[:stop], y[:stop], "monthly", from_the_start=from_the_start)
        for stop in (None, cut)
    )
    assert whole[:cut].tolist() == past.tolist()
