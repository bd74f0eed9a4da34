"""The guesses of kind and of a rolling window, on simulated series."""

import numpy as np
import pandas as pd
import pytest

from rcawatch.tasks.ingest.guessing import doubt_kind, guess_kind, guess_rolling
from rcawatch.tasks.sources.observations import Observations
from tests.support.simulated import price_and_rate, steady, waves

PRICE = price_and_rate()[0]
FLAT = steady(np.random.default_rng(0), 30, 730, size=20)
HOMES = pd.Series(
    2500 * PRICE.to_numpy()[:120], pd.date_range("2010-01-01", periods=120, freq="MS")
).round()


def observed(values):
    return Observations.from_series(values.dropna())


@pytest.mark.parametrize(
    ("values", "column", "kind"),
    [
        (waves(), "value", "counts"),
        (FLAT, "value", "counts"),
        (waves() / 83, "value", "rate"),
        (FLAT / 83, None, "rate"),
        (waves(), "cases_per_100k", "rate"),
        (FLAT[:20] / 83, "% WEIGHTED ILI", "rate"),
        (FLAT[:20] / 83, "percentVisits", "rate"),
        (PRICE, "value", "price"),
        (PRICE, "rate", "price"),
        (FLAT, "median_sale_price", "price"),
        (FLAT / 83, "Exchange rate", "price"),
        (HOMES, "value", "price"),
        (PRICE, "unemployment_rate", "level"),
        (PRICE - 95, "value", "level"),
        (FLAT[:20], "accurate_closed_cases", "counts"),
    ],
)
def test_the_kind_is_guessed_from_the_name_and_the_behaviour(values, column, kind):
    assert guess_kind({"": observed(values)}, column) == kind
    assert doubt_kind(observed(values), kind, column, is_mean=False) is None


@pytest.mark.parametrize(
    ("values", "kind", "better"),
    [
        (waves() / 83, "price", "rate"),
        (waves() / 83, "counts", "rate"),
        (waves() / 83, "level", "rate"),
        (waves(), "price", "counts"),
        (HOMES, "counts", "price"),
    ],
)
def test_a_kind_that_plainly_does_not_fit_is_doubted(values, kind, better):
    assert f'kind = "{better}"' in doubt_kind(observed(values), kind, None, is_mean=False)


@pytest.mark.parametrize("window", [7, 14])
def test_a_rolling_window_shows_in_the_values(window):
    assert guess_rolling({"": observed(FLAT.rolling(window).mean())}, None) == window


def test_a_name_gives_the_window_only_where_values_would_overlap():
    assert guess_rolling({"": observed(FLAT[:30])}, "cases_last_7_days") == 7
    assert guess_rolling({"": observed(FLAT[::7])}, "cases_last_7_days") is None


def test_plain_counts_and_stocks_are_seldom_taken_for_rolling():
    rng = np.random.default_rng(1)
    series = [steady(rng, 50, 200) for _ in range(50)]
    series += [each.ewm(alpha=0.1).mean() for each in series]
    assert sum(guess_rolling({"": observed(each)}, None) is not None for each in series) <= 2
