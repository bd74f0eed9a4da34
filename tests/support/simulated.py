"""Seeded, simulated series for tests."""

import numpy as np
import pandas as pd

WAVES = ((60, 0.04), (60, -0.03), (60, 0.04), (40, -0.03))


def waves(seed=0, phases=WAVES, start="2021-01-04"):
    """Daily Poisson counts whose log mean follows (days, daily growth) phases."""
    growth = np.concatenate([np.full(days, rate) for days, rate in phases])
    counts = np.random.default_rng(seed).poisson(200 * np.exp(np.cumsum(growth)))
    return pd.Series(counts.astype(float), pd.date_range(start, periods=len(counts)))


def areas(count, phases=WAVES):
    """By name, each with its own noise."""
    return {f"area {number:03}": waves(number, phases) for number in range(count)}


def rca_path(rng, betas, *, start=0.0, sigma1=0.1, sigma2=0.7, drift=None):
    """y[i] = (betas[i] + e1[i]) y[i-1] + drift[i] + e2[i]."""
    slopes = np.asarray(betas) + sigma1 * rng.standard_normal(len(betas))
    shocks = sigma2 * rng.standard_normal(len(betas)) + (0 if drift is None else drift)
    y = np.empty(len(betas))
    for i in range(len(y)):
        y[i] = start = slopes[i] * start + shocks[i]
    return y


def price_and_rate(seed=0, days=420):
    """A business-daily price that turns upward two thirds in, and the rate that moves it."""
    rng = np.random.default_rng(seed)
    dates = pd.bdate_range("2019-01-07", periods=days)
    rate_changes = rng.normal(0, 0.02, days)
    growth = np.where(np.arange(days) < 2 * days // 3, -0.001, 0.002)
    returns = growth - 0.1 * np.roll(rate_changes, 1) + rng.normal(0, 0.002, days)
    price = pd.Series(100 * np.exp(np.cumsum(returns)), dates)
    return price.round(3), pd.Series(3 * np.exp(np.cumsum(rate_changes)), dates).round(3)


def steady(rng, level, days=280, growth=0.0, size=100):
    """Overdispersed daily counts with a weekday pattern, from a Monday. `growth` may be by day."""
    weekdays = np.resize([0.1, 0.06, 0.03, 0.01, -0.01, -0.1, -0.09], days)
    mean = level * np.exp(np.cumsum(np.broadcast_to(growth, days)) + weekdays)
    counts = rng.poisson(mean * rng.gamma(size, 1 / size, days))
    return pd.Series(counts.astype(float), pd.date_range("2021-01-04", periods=days))
