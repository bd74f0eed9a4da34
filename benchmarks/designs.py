"""The simulated series that the benchmarks share."""

import numpy as np
import pandas as pd

from rcacore.support.arrays import Floats

# Each is a first mean, the daily step of its log's random walk, and a negative binomial size.
COUNT_DESIGNS = {
    "steady": (1000, 0.005, 400),
    "wandering": (1000, 0.02, 400),
    "small": (100, 0.02, 50),
}
_WEEKDAY_EFFECT = (0.07, 0.05, 0.04, 0.02, -0.02, -0.11, -0.05)


def counts(rng: np.random.Generator, design: str, growth: Floats) -> pd.Series:
    """Daily counts of a named design, with this growth on each day."""
    return draw_counts(rng, growth, *COUNT_DESIGNS[design])


def draw_counts(
    rng: np.random.Generator, growth: Floats, first_mean: float, step: float, size: float
) -> pd.Series:
    level = rng.normal(growth, step).cumsum()
    mean = first_mean * np.exp(level + np.resize(_WEEKDAY_EFFECT, len(growth)))
    drawn = rng.negative_binomial(size, size / (size + mean))
    return pd.Series(drawn, pd.date_range("2024-01-01", periods=len(growth)), dtype=float)


def price(rng: np.random.Generator, frequency: str, growth: Floats, rho: float) -> pd.Series:
    """A price with this mean growth, and AR(1) noise whose shocks have a deviation of 0.5%."""
    noise = rng.normal(0, 0.005, len(growth))
    noise[0] /= np.sqrt(1 - rho**2)
    for step in range(1, len(noise)):
        noise[step] += rho * noise[step - 1]
    return _as_price(growth + noise, frequency)


def volatile_price(rng: np.random.Generator, days: int) -> pd.Series:
    """Business-daily GARCH(1, 1) returns of about 1%, with t(6) shocks and no change in mean."""
    returns, variance = rng.standard_t(6, days) / np.sqrt(1.5), 1.0
    for day in range(days):
        returns[day] *= np.sqrt(variance)
        variance = 0.02 + 0.08 * returns[day] ** 2 + 0.9 * variance
    return _as_price(returns / 100, "B")


def _as_price(returns: Floats, frequency: str) -> pd.Series:
    dates = pd.date_range("1975-01-01", periods=len(returns), freq=frequency)
    return pd.Series(100 * np.exp(returns.cumsum()), dates)


def epidemic(rng: np.random.Generator, days: int) -> Floats:
    """Daily counts in waves, which turn every 6 to 14 weeks between a tenth and ten times 300."""
    turns = np.append(0, rng.integers(42, 99, days // 42 + 1).cumsum())
    heights = rng.uniform(0.5, 2.3, len(turns)) * np.resize([-1, 1], len(turns))
    level = np.interp(np.arange(days), turns, heights) + np.resize(_WEEKDAY_EFFECT, days)
    size = COUNT_DESIGNS["steady"][2]
    return np.asarray(rng.negative_binomial(size, size / (size + 300 * np.exp(level))), np.float64)
