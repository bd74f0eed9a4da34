import numpy as np
import pandas as pd
import pytest

from rcacore.data.covariates import Covariate, carry, choose_differences
from rcacore.data.frequency import infer_frequency
from rcacore.data.transforms import has_unit_root, transform
from rcacore.errors import DataError

DAYS = pd.date_range("2024-01-01", periods=30)


def test_smoothing_trails_and_comes_before_the_log():
    values = np.random.default_rng(0).poisson(5, 40).astype(float)
    mean = pd.Series(values).rolling(7, min_periods=1).mean().to_numpy()
    assert transform(values, "counts", 7) == pytest.approx(np.log(1 + mean))
    assert transform(values + 1, "price", 1) == pytest.approx(np.log(values + 1))
    assert transform(values[:3], "level", 7) == pytest.approx(mean[:3])


def test_adf_differences_a_walk_but_not_noise_around_a_trend():
    draws = np.random.default_rng(1).standard_normal((100, 200))
    # The test's level is 5%, so it takes a few walks for stationary.
    assert sum(has_unit_root(np.cumsum(noise)) for noise in draws) >= 88
    assert not any(has_unit_root(0.5 * np.arange(200) + noise) for noise in draws)
    assert has_unit_root(np.ones(50))


def test_only_auto_leaves_differencing_to_the_test():
    noise = np.random.default_rng(1).standard_normal(200)
    covariates = [Covariate("x", pd.Series(), difference=each) for each in ("auto", True, False)]
    assert choose_differences(covariates, np.column_stack([noise] * 3)) == (False, True, False)


@pytest.mark.parametrize(
    ("step", "frequency"),
    [
        ("D", "daily"),
        ("B", "business-daily"),
        ("W-SAT", "weekly"),
        ("MS", "monthly"),
        ("ME", "monthly"),
        ("QS", "quarterly"),
    ],
)
def test_frequency_survives_a_missing_date(step, frequency):
    assert (
        infer_frequency(pd.date_range("2024-01-01", periods=20, freq=step).delete(2)) == frequency
    )


def test_later_dates_cannot_change_the_frequency():
    assert (
        infer_frequency(DAYS.append(pd.date_range("2024-02-04", periods=99, freq="W"))) == "daily"
    )


def test_a_weekly_covariate_counts_from_its_publication_until_the_next_is_due():
    weekly = pd.Series([1.0, 2.0], pd.to_datetime(["2024-01-06", "2024-01-13"]))
    carried = carry(Covariate("index", weekly, lag_days=5), DAYS)
    np.testing.assert_array_equal(carried, [np.nan] * 10 + [1] * 7 + [2] * 7 + [np.nan] * 6)


def test_fridays_rate_is_published_on_monday_and_a_holiday_is_carried_over():
    dates = pd.bdate_range("2024-01-01", periods=15)
    rates = pd.Series(dates.day.astype(float), dates).mask(dates.day == 15)
    carried = pd.Series(carry(Covariate("rate", rates, lag_days=1), DAYS), DAYS)
    assert carried["2024-01-12":"2024-01-17"].tolist() == [11, 11, 11, 12, 12, 16]


def test_a_covariate_without_a_logarithm_is_named():
    with pytest.raises(DataError, match="spread is -1 on 2024-01-01"):
        carry(Covariate("spread", pd.Series(-1.0, DAYS), log=True), DAYS)
