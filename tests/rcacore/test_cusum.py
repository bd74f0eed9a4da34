import math

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from rcacore import monitor
from rcacore.cusum import estimate_break_step
from rcacore.errors import DataError, FlatWindowError, SettingError
from tests.support.simulated import rca_path


@given(seed=st.integers(0, 10**6), m=st.integers(10, 60), psi=st.sampled_from([0, 0.25, 0.5]))
def test_fit_and_paths_match_statsmodels_and_the_formulas_written_out(seed, m, psi):
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((2 * m, 2))
    y = rca_path(rng, np.full(2 * m, 0.8), drift=x @ [1.0, -0.5])
    result = monitor(y, m, x=x, psi=psi)

    design = np.column_stack([y[: m - 1], x[1:m]])
    beta, *lambdas = sm.WLS(y[1:m], design, weights=1 / (1 + y[: m - 1] ** 2)).fit().params
    assert [result.beta, *result.lambdas] == pytest.approx([beta, *lambdas])

    def score(i):
        return (y[i] - beta * y[i - 1] - x[i] @ lambdas) * y[i - 1] / (1 + y[i - 1] ** 2)

    scale = math.sqrt(sum(score(i) ** 2 for i in range(1, m)) / m)
    steps = range(1, m + 1)
    detector = [abs(sum(score(i) for i in range(m, m + k))) for k in steps]
    c = result.critical_value
    boundary = [c * scale * math.sqrt(m) * (1 + k / m) * (k / (m + k)) ** psi for k in steps]
    assert result.detector_path == pytest.approx(detector)
    assert result.boundary_path == pytest.approx(boundary)
    assert result.alarm_step == next((k for k in steps if detector[k - 1] >= boundary[k - 1]), None)


@pytest.mark.parametrize(("after", "direction"), [(1.1, "up"), (0.9, "down")])
def test_direction_is_that_of_the_change_in_beta(after, direction):
    y = rca_path(np.random.default_rng(1), [1.02] * 100 + [after] * 100, start=50, sigma1=0.02)
    result = monitor(y, 100)
    assert (result.direction, result.alarm_step <= 3) == (direction, True)


def test_false_alarms_are_near_the_nominal_rate():
    rng = np.random.default_rng(2)
    paths = [rca_path(rng, np.full(450, 0.5))[50:] for _ in range(1000)]
    assert 0.03 < np.mean([monitor(y, 200).alarm_step is not None for y in paths]) < 0.09


def test_nothing_is_watched_past_the_horizon():
    y = rca_path(np.random.default_rng(3), [1.02] * 120 + [1.3] * 30, start=50, sigma1=0.02)
    assert monitor(y, 100, horizon=20).alarm_step is None
    assert monitor(y, 100, horizon=30).alarm_step == 21


def test_an_explosive_series_does_not_overflow():
    rng = np.random.default_rng(4)
    y = rca_path(rng, np.full(400, 3.0), start=1e100)
    with np.errstate(over="raise", invalid="raise"):
        result = monitor(y, 200, x=rng.standard_normal(400))
    assert y[-1] > 1e280
    assert (result.beta, result.scale) == pytest.approx((3.0, 0.1), abs=0.02)


def test_the_first_covariate_row_may_be_empty_as_after_differencing():
    rng = np.random.default_rng(5)
    y, x = rca_path(rng, np.full(60, 0.5)), rng.standard_normal(60)
    assert monitor(y, 30, x=[np.nan, *x[1:]]).fit == monitor(y, 30, x=x).fit


def test_the_monitors_break_estimate_is_where_the_scores_shift():
    assert estimate_break_step(np.cumsum([0.1, -0.2, 0.1, -1, -1, -1])) == 3
    assert estimate_break_step(np.array([5.0])) == 0


NOISE = np.random.default_rng(6).standard_normal(40)


@pytest.mark.parametrize(
    ("y", "m", "options", "error"),
    [
        (np.full(40, 7.0), 20, {}, FlatWindowError),
        (np.zeros(40), 20, {}, FlatWindowError),
        (NOISE, 40, {}, DataError),
        (NOISE, 2, {}, DataError),
        ([*NOISE, np.nan], 20, {}, DataError),
        (["one", "two"], 1, {}, DataError),
        (NOISE.reshape(2, 20), 10, {}, DataError),
        (NOISE, 20, {"x": NOISE[:30]}, DataError),
        (NOISE, 20, {"horizon": 0}, SettingError),
        (NOISE, 20, {"alpha": 5}, SettingError),
        (NOISE, 20, {"detector": "mosum"}, SettingError),
    ],
)
def test_unusable_input_has_a_typed_error(y, m, options, error):
    with pytest.raises(error):
        monitor(y, m, **options)
