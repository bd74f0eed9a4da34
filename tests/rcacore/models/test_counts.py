"""The calibrated model of counts. All series are simulated, unless they come from `real_data`."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import designs
from benchmarks.samples import prepare_sample
from benchmarks.turns import delays_of_turns
from rcacore import Covariate, scan
from rcacore.critical.formulas import window_critical_value
from rcacore.models.counts.kinks import kinks_at_end
from rcacore.models.counts.noise import measure
from rcacore.models.counts.weekdays import weekday_factors
from rcawatch.tasks.offline.files import load_file
from rcawatch.tasks.sources.kinds.file import FileSource
from tests.support.simulated import waves


def counts(seed, *phases, design="wandering"):
    growth = np.concatenate([np.full(days, rate, dtype=float) for days, rate in phases])
    return designs.counts(np.random.default_rng(seed), design, growth)


def alarms(series, **options):
    return scan(series, "counts", **options).alarms


@given(
    seed=st.integers(0, 10**6),
    end=st.integers(15, 39),
    age=st.integers(1, 10),
    width=st.integers(0, 2),
)
def test_a_kink_matches_generalised_least_squares_by_statsmodels(seed, end, age, width):
    rng = np.random.default_rng(seed)
    days, y = rng.integers(1, 4, 40).cumsum().astype(float), rng.normal(size=40)
    variance, x = rng.lognormal(-3, 2, 40), rng.normal(size=(40, width))
    kink = kinks_at_end(*(each[: end + 1] for each in (days, y, variance, x)), 0.01, age, age)

    t = days[: end + 1] - days[0]
    covariance = 0.01 * np.minimum.outer(t, t) + np.diag(variance[: end + 1])
    bend = t[end - age]
    design = np.column_stack(
        [np.minimum(t, bend), np.maximum(t - bend, 0), np.ones_like(t), x[: end + 1].cumsum(axis=0)]
    )
    reference = sm.GLS(y[: end + 1], design, sigma=covariance).fit()
    (before, after), errors = reference.params[:2], reference.normalized_cov_params[:2, :2]
    statistic = (after - before) / np.sqrt([1, -1] @ errors @ [1, -1])
    np.testing.assert_allclose(
        kink.ravel(),
        [statistic, before, errors[0, 0] ** 0.5, after, errors[1, 1] ** 0.5],
        rtol=1e-5,
        atol=1e-8,
    )


@pytest.mark.parametrize(("shortest", "longest", "horizon"), [(7, 28, 112), (1, 8, 16)])
def test_the_critical_value_holds_its_level_on_gaussian_sums(shortest, longest, horizon):
    sums = np.random.default_rng(0).standard_normal((4000, longest + horizon)).cumsum(axis=1)
    windows = [
        abs(sums[:, longest:] - sums[:, longest - k : -k]).max(axis=1) / np.sqrt(k)
        for k in range(shortest, longest + 1)
    ]
    level = window_critical_value(shortest, longest, horizon, 0.05)
    assert 0.035 < np.mean(np.max(windows, axis=0) > level) < 0.08


def test_weekday_factors_are_found_despite_growth_a_holiday_and_gaps():
    pattern = np.resize([1.4, 1.2, 1.1, 1.1, 1.0, 0.7, 0.5], 140)
    values = 5000 * np.exp(0.01 * np.arange(140)) * pattern
    values[100] = 0
    days = np.delete(np.arange(140), [60, 61])
    factors = weekday_factors(days.astype(float), values[days], 12, 28, np.ones(len(days)))
    np.testing.assert_allclose(factors[-7:], pattern[-7:], rtol=0.02)


def test_a_count_in_the_warm_up_does_not_set_its_own_weekday_factor():
    days, values = np.arange(28.0), np.full(28, 100.0)
    values[10] = 150
    factors = weekday_factors(days, values, 12, 28, np.ones(len(days)))
    assert factors[10] == pytest.approx(1)
    assert factors[17] > 1.05


@pytest.mark.parametrize(("mean", "size"), [(20, 1e9), (100, 50), (5000, 100)])
def test_the_noise_follows_the_level_and_the_overdispersion(mean, size):
    drawn = np.random.default_rng(0).negative_binomial(size, size / (size + mean), 1000)
    sample = prepare_sample(pd.Series(drawn, pd.date_range("2020", periods=1000)), "counts", ())
    variance = measure(sample.days, sample.values, 28, sample.settings.model).variance
    assert np.median(variance) == pytest.approx(1 / mean + 1 / size, rel=0.25)


@given(
    seed=st.integers(0, 10**6),
    first=st.integers(0, 890),
    silent_weekdays=st.integers(0, 6),
    step=st.sampled_from([1, 1, 7]),
)
def test_measuring_only_the_newest_counts_changes_none_of_them(seed, first, silent_weekdays, step):
    series = counts(seed, (1000, 0))
    series[series.index.day_of_week < silent_weekdays] = 0
    series.index = pd.date_range("2000", periods=1000, freq=f"{step}D")
    series = series.drop(np.random.default_rng(seed).choice(series.index[8:], 100, replace=False))
    sample = prepare_sample(series, "counts", ())
    whole, newest = (
        measure(sample.days, sample.values, 28, sample.settings.model, start)
        for start in (0, first)
    )
    np.testing.assert_array_equal(newest.y[first:], whole.y[first:])
    np.testing.assert_array_equal(newest.variance[first:], whole.variance[first:])


@pytest.mark.parametrize("design", designs.COUNT_DESIGNS)
def test_quiet_counts_seldom_raise_an_alarm(design):
    total = sum(len(alarms(counts(seed, (730, 0), design=design))) for seed in range(40))
    assert total / 80 <= 0.2


@pytest.mark.parametrize("fault", ["missing week", "holiday dip", "zero, then dump"])
def test_faults_in_reporting_are_not_waves(fault):
    alarmed = 0
    for seed in range(40):
        series, day = counts(seed, (130, 0)), 95 + seed % 7
        if fault == "missing week":
            series.iloc[day : day + 7] = np.nan
        elif fault == "holiday dip":
            series.iloc[day : day + 2] //= 2
        else:
            series.iloc[day : day + 2] = [0, series.iloc[day : day + 2].sum()]
        alarmed += bool(alarms(series))
    assert alarmed <= 4


@pytest.mark.parametrize("factor", [0, 3])
def test_a_wrong_first_value_is_not_a_trend(factor):
    series = waves(phases=((80, 0),)) * 5
    series.iloc[0] *= factor
    assert alarms(series) == ()


def test_a_gap_in_steady_growth_is_not_a_jump():
    series = waves(phases=((120, 0.04),))
    assert alarms(series.drop(series.index[70:84])) == ()


@pytest.mark.parametrize(
    ("old", "new", "direction", "change"),
    [
        (0, 0.07, "up", "started"),
        (0.02, 0.09, "up", "sped_up"),
        (0.05, 0.005, "down", "slowed"),
        (0.04, -0.1, "down", "reversed"),
        (-0.03, 0.1, "up", "reversed"),
    ],
)
def test_an_alarm_names_and_measures_its_change(old, new, direction, change):
    paths = [counts(seed, (60, old), (25, new), design="steady") for seed in range(20)]
    first = [alarms(path)[0] for path in paths]
    assert {alarm.direction for alarm in first} == {direction}
    assert sum(alarm.change == change for alarm in first) >= 12
    assert sum(a.growth_before_low < old < a.growth_before_high for a in first) >= 18
    assert sum(a.growth_after_low < new < a.growth_after_high for a in first) >= 18
    assert sum(abs(a.break_date - paths[0].index[59].date()).days <= 4 for a in first) >= 18


def test_weekly_totals_catch_the_same_turns():
    found = alarms(waves(phases=((98, 0.03), (98, -0.03), (70, 0.03))).resample("W").sum())
    assert [alarm.direction for alarm in found] == ["down", "up"]


def test_weekends_that_report_zero_do_not_hide_a_turn():
    series = waves()
    totals = series.cumsum().where(series.index.day_of_week < 5).ffill()
    found = alarms(totals.diff().fillna(series))
    assert [alarm.direction for alarm in found] == ["down", "up", "down"]


@pytest.mark.parametrize("mean", [0, 0.2, 1])
def test_tiny_counts_are_not_judged(mean):
    series = pd.Series(
        np.random.default_rng(0).poisson(mean, 400), pd.date_range("2020", periods=400)
    )
    result = scan(series, "counts")
    assert result.is_too_small
    assert result.alarms == ()


@pytest.mark.parametrize("rate", [0.04, 0.1, 0.25])
def test_a_wave_out_of_tiny_counts_is_caught_before_it_is_large(rate):
    for seed in range(10):
        mean = 0.2 * np.exp(np.append(np.zeros(100 + 9 * seed), np.arange(0, np.log(250), rate)))
        drawn = np.random.default_rng(seed).poisson(mean)
        found = alarms(pd.Series(drawn, pd.date_range("2020", periods=len(mean))))
        assert [alarm.direction for alarm in found[:1]] == ["up"]


def test_a_change_that_a_covariate_explains_raises_no_alarm():
    rng = np.random.default_rng(0)
    moves = np.append(rng.normal(0, 1, 84), np.full(28, 1.5))
    dates = pd.date_range("2020", periods=len(moves))
    series = pd.Series(rng.poisson(3000 * np.exp(0.03 * moves.cumsum())), dates)
    mobility = Covariate("mobility", pd.Series(moves.cumsum(), dates), difference=True)
    result = scan(series, "counts", covariates=[mobility])
    assert alarms(series)
    assert result.alarms == ()
    assert result.epochs[-1].fit.lambdas[0] == pytest.approx(0.03, abs=0.005)


@pytest.mark.parametrize(
    ("name", "least_median", "share", "delay"),
    [("england", 0, 14 / 15, 8), ("nhs_regions", 0, 0.85, 8), ("us_weekly", 100, 0.85, 21)],
)
def test_real_turns_are_caught_soon_and_without_many_repeats(
    real_data, name, least_median, share, delay
):
    data = load_file(FileSource(path=real_data / f"admissions/{name}.csv"), "counts")
    series = data.judged.values()
    found = [(each, alarms(each)) for each in series if each.median() >= least_median]
    delays = [delay for each, raised in found for delay in delays_of_turns(each, raised)]
    caught = [each for each in delays if each is not None]
    assert len(caught) / len(delays) >= share
    assert np.median(caught) <= delay
    assert sum(len(raised) for _, raised in found) / len(delays) <= 2.2
