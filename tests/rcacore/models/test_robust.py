"""The compiled trailing statistics, against plain NumPy and pandas."""

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from rcacore.models.counts.meter import Meter
from rcacore.models.counts.robust import extrapolate, robust_excess
from rcacore.models.counts.smallness import find_too_small
from rcacore.models.methods import resolve_settings

SETTINGS = resolve_settings("counts", "daily", 0).model
CLIPPED_MEAN = integrate.quad(lambda z: min(z * z, 4) * stats.norm.pdf(z), -9, 9, points=[-2, 2])[0]
seeds = st.integers(0, 10**6)


@given(seed=seeds, first=st.integers(0, 40))
def test_the_expected_value_is_a_median_carried_at_the_median_growth(seed, first):
    rng = np.random.default_rng(seed)
    days, y = rng.integers(1, 4, 40).cumsum().astype(float), rng.normal(size=40).round(1)
    widths = rng.integers(3, 9, 40)
    expected = extrapolate(days, y, widths, first)[0]
    for row in range(max(first, 1), 40):
        width = widths[row]
        own, trend = np.arange(max(row - width, 0), row), 0
        if row >= 2 * width:
            trend = np.median((y[own] - y[own - width]) / (days[own] - days[own - width]))
        carried, seen = np.median(y[own] + trend * (days[row] - days[own])), y[own[0] : row + 1]
        assert np.isclose(expected[row], np.clip(carried, seen.min(), seen.max()))


@given(seed=seeds, first=st.integers(0, 60))
def test_the_excess_is_a_clipped_mean_over_windows_that_shrink_and_grow(seed, first):
    rng = np.random.default_rng(seed)
    squares, samplings = rng.chisquare(1, 60).round(1), rng.choice([0.1, 0.3], 60)
    windows, count = rng.integers(4, 20, 6).repeat(10), 0
    excess = robust_excess(squares, samplings, windows, first, 2.0)
    for row in range(60):
        count = min(count + 1, windows[row])
        square, sampling = squares[row + 1 - count : row + 1], samplings[row + 1 - count : row + 1]
        usual = sampling + max(np.median(square / stats.chi2.median(1) - sampling), 0)
        clipped = np.minimum(square, 4 * usual) / CLIPPED_MEAN - sampling
        mean = max(np.average(clipped, weights=usual**-2), 0)
        assert np.isclose(excess[row], mean * (row >= first), atol=1e-5)


@given(seed=seeds)
def test_counts_are_too_small_where_both_trailing_means_are(seed):
    rng = np.random.default_rng(seed)
    counts = pd.Series(rng.poisson(np.exp(rng.normal(0, 1.5, 10)).repeat(20)), dtype=float)
    means = [counts.rolling(days, 1).sum() / counts.rolling(days, 1).count() for days in (7, 28)]
    found = find_too_small(counts.to_numpy(copy=True), 7, 28, SETTINGS)
    np.testing.assert_array_equal(found, np.maximum(*means) < 15 / 7)


def test_a_meter_measures_again_unless_it_has_what_is_asked_for():
    days, counts = np.arange(900.0), np.random.default_rng(0).poisson(50, 900).astype(float)
    meter = Meter()
    late = meter.measure(days, counts, 28, SETTINGS, 800, None)
    assert meter.measure(days, counts.copy(), 28, SETTINGS, 850, None) is late
    early = meter.measure(days, counts, 28, SETTINGS, 0, None)
    assert early.variance.all()
    counts[-1] += 20
    assert meter.measure(days, counts, 28, SETTINGS, 850, None).y[-1] > early.y[-1]
