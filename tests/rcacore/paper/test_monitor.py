import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings

from rcacore import DataError, SettingError, monitor, monitor_many, simulate
from rcacore.errors import FlatWindowError
from rcacore.paper.detectors import estimate_break_step
from tests.support.procedures import studies
from tests.support.simulated import rca_path

DETECTORS = ("page", "cusum")


@given(studies())
@settings(max_examples=150)
def test_every_procedure_matches_statsmodels_and_the_formulas_written_out(study):
    y, x, m, options = study
    result = monitor(y, m, x=x, **options)

    x = np.empty((len(y), 0)) if x is None else x
    design = np.column_stack([y[: m - 1], x[1:m]])
    fitted = sm.WLS(y[1:m], design, weights=1 / (1 + y[: m - 1] ** 2)).fit(cov_type="HC3")
    beta, *lambdas = fitted.params
    assert [result.beta, *result.lambdas] == pytest.approx([beta, *lambdas])
    assert [result.beta_se, *result.lambdas_se] == pytest.approx(fitted.bse)

    s = {
        i + 1: (y[i] - beta * y[i - 1] - x[i] @ lambdas) * y[i - 1] / (1 + y[i - 1] ** 2)
        for i in range(1, len(y))
    }
    scale = math.sqrt(sum(s[i] ** 2 for i in range(2, m + 1)) / m)
    c, psi, horizon = result.critical_value, options["psi"], options["horizon"] or math.inf

    def z(k):
        firsts = range(1, k + 1) if options["detector"] == "page" else [1]
        return max((sum(s[i] for i in range(m + first, m + k + 1)) for first in firsts), key=abs)

    def g(k):
        if options["boundary"] == "short":
            return c * scale * horizon ** (0.5 - psi) * k**psi
        return c * scale * math.sqrt(m) * (1 + k / m) * (k / (m + k)) ** psi

    steps = range(1, min(horizon, len(y) - m) + 1)
    assert result.detector_path == pytest.approx([abs(z(k)) for k in steps])
    assert result.boundary_path == pytest.approx([g(k) for k in steps])
    alarm = next((k for k in steps if abs(z(k)) >= g(k)), None)
    assert result.alarm_step == alarm
    assert result.direction == (alarm and ("up" if z(alarm) > 0 else "down"))


@pytest.mark.parametrize("case", ["I", "II", "III"])
def test_two_standard_errors_cover_the_truth(case):
    drawn = simulate(61, case, lambdas=[1], burn_in=100, paths=500, seed=0)
    results = [monitor(y, 60, x=x) for y, x in zip(drawn.y, drawn.x, strict=True)]
    assert 0.9 < np.mean([abs(r.beta - drawn.betas[0]) < 2 * r.beta_se for r in results]) < 0.98
    assert 0.9 < np.mean([abs(r.lambdas[0] - 1) < 2 * r.lambdas_se[0] for r in results]) < 0.98


def test_the_page_cusum_is_not_held_back_by_an_earlier_drift():
    # The scores' sum creeps up within the boundary, then falls by 0.05 a step.
    growth = np.concatenate([np.resize([1.01, 0.99], 101), [1.002] * 100, [0.95] * 20])
    y = 1e6 * np.cumprod(growth)
    page, cusum = (monitor(y, 101, detector=each, boundary="open", psi=0) for each in DETECTORS)
    assert (page.direction, page.alarm_step, cusum.alarm_step) == ("down", 110, 114)


@pytest.mark.parametrize(("after", "direction"), [(1.1, "up"), (0.9, "down")])
def test_direction_is_that_of_the_change_in_beta(after, direction):
    y = rca_path(np.random.default_rng(1), [1.02] * 100 + [after] * 100, start=50, sigma1=0.02)
    result = monitor(y, 100)
    assert (result.direction, result.alarm_step <= 3) == (direction, True)


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize(("boundary", "horizon"), [("closed", 500), ("open", None), ("short", 100)])
def test_false_alarms_near_alpha_in_a_long_window(detector, boundary, horizon):
    m = 2000 if boundary == "short" else 150
    y = simulate(m + (horizon or 3000), "I", burn_in=20, paths=1500, seed=2).y
    options = {"detector": detector, "boundary": boundary, "horizon": horizon}
    results = monitor_many(y, m, psi=0.2, alpha=0.1, **options)
    assert np.mean(results.alarm_step > 0) == pytest.approx(0.1, abs=0.025)


def test_the_bootstrap_holds_the_size_of_the_standardised_page_cusum():
    y = simulate(100, "III", paths=500, seed=0).y
    results = monitor_many(y, 50, detector="page", bootstrap_paths=99)
    assert results.procedure.critical == "bootstrap"
    assert 0.03 <= np.mean(results.alarm_step > 0) <= 0.075


def test_nothing_is_watched_past_the_horizon():
    y = rca_path(np.random.default_rng(3), [1.02] * 120 + [1.3] * 30, start=50, sigma1=0.02)
    assert monitor(y, 100, horizon=20).alarm_step is None
    assert monitor(y, 100, horizon=30).alarm_step == 21


@pytest.mark.parametrize("detector", DETECTORS)
def test_an_explosive_series_does_not_overflow(detector):
    rng = np.random.default_rng(4)
    y = rca_path(rng, np.full(400, 3.0), start=1e110)
    with np.errstate(over="raise", invalid="raise"):
        result = monitor(y, 200, x=rng.standard_normal(400), detector=detector)
    assert y[-1] > 1e300
    assert (result.beta, result.scale) == pytest.approx((3.0, 0.1), abs=0.02)
    assert result.beta_se == pytest.approx(0.1 / math.sqrt(200), rel=0.2)
    assert (result.lambdas, math.isnan(result.lambdas_se[0])) == ((0.0,), True)


def test_a_leap_to_1e300_is_an_alarm_or_a_finite_scale():
    y = [*NOISE, 1e300, 1e300, 1e300]
    assert monitor(y, 38).alarm_step == 3
    assert 1e290 < monitor(y, 42).scale < 1e300


@pytest.mark.parametrize("unit", [1e-9, 1e18])
@pytest.mark.parametrize("critical", ["darling_erdos", "bootstrap"])
def test_a_covariates_unit_changes_only_its_lambda(unit, critical):
    drawn = simulate(120, lambdas=[1], seed=0)
    usual, other = (monitor(drawn.y, 60, x=drawn.x * each, critical=critical) for each in (1, unit))
    assert other.lambdas[0] * unit == pytest.approx(usual.lambdas[0])
    assert other.detector_path == pytest.approx(usual.detector_path)
    assert other.critical_value == pytest.approx(usual.critical_value)


def test_the_first_covariate_row_may_be_empty_as_after_differencing():
    rng = np.random.default_rng(5)
    y, x = rca_path(rng, np.full(60, 0.5)), rng.standard_normal(60)
    assert monitor(y, 30, x=[np.nan, *x[1:]]).fit == monitor(y, 30, x=x).fit


def test_the_monitors_break_estimate_is_where_the_scores_shift():
    assert estimate_break_step(np.cumsum([0.1, -0.2, 0.1, -1, -1, -1])) == 3
    assert estimate_break_step(np.array([5.0])) == 0


NOISE, OTHER = np.random.default_rng(6).standard_normal((2, 40))
DATED = pd.Series(NOISE, pd.date_range("2024-01-01", periods=40))


@pytest.mark.parametrize(
    ("y", "m", "options", "error", "advice"),
    [
        (np.full(40, 7.0), 20, {}, FlatWindowError, "values vary"),
        (np.zeros(40), 20, {}, FlatWindowError, "values vary"),
        (np.zeros(40), 20, {"x": OTHER}, FlatWindowError, "values vary"),
        (NOISE, 40, {}, DataError, "End the training earlier"),
        ([], 20, {}, DataError, "there are 0"),
        (NOISE, 2, {}, DataError, "at least 4"),
        (NOISE, 20.5, {}, SettingError, "whole number"),
        ([*NOISE, np.nan], 20, {}, DataError, "position 40"),
        (DATED.replace(NOISE[9], np.inf), 20, {}, DataError, "at 2024-01-10"),
        (DATED[::-1], 20, {}, DataError, "oldest first"),
        (DATED.rename(lambda day: str(day.date()))[::-1], 20, {}, DataError, "oldest first"),
        (pd.concat([DATED, DATED[-1:]]), 20, {}, DataError, "several values for 2024-02-09"),
        (["one", "two"], 1, {}, DataError, "numbers only"),
        (NOISE.reshape(2, 20), 10, {}, DataError, "one series"),
        (NOISE, 20, {"x": OTHER[:30]}, DataError, r"shape, \(40,\)"),
        (DATED, 20, {"x": DATED[:30]}, DataError, "x is missing or infinite at 2024-01-31"),
        (NOISE, 20, {"x": np.c_[OTHER, 3 * OTHER]}, DataError, "'x2' is collinear with .*'x1'"),
        (NOISE, 20, {"x": np.roll(NOISE, 1)}, DataError, "collinear with the series' previous"),
        (NOISE, 20, {"x": np.zeros(40)}, DataError, "always zero"),
        (NOISE, 20, {"horizon": 0}, SettingError, "at least 3"),
        (NOISE, 20, {"alpha": 5}, SettingError, "0.001 to 0.2"),
        (NOISE, 20, {"detector": "mosum"}, SettingError, "cusum, page"),
    ],
)
def test_unusable_input_has_a_typed_error_that_says_what_is_needed(y, m, options, error, advice):
    with pytest.raises(error, match=advice):
        monitor(y, m, **options)
