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
    return _as_price(growth + _autoregression(rng, len(growth), rho, 0.005), frequency)


def season(length: int, per_year: int, size: float) -> Floats:
    """Growth that is `size` above its mean in spring, and as far below it in autumn."""
    return size * np.sin(2 * np.pi * np.arange(length) / per_year)


def fading_boom(rng: np.random.Generator, turn: int, season_size: float) -> pd.Series:
    """A monthly price whose growth of 0.8% becomes a fall as fast, over two years from `turn`."""
    length = turn + 37
    growth = np.interp(np.arange(length), [turn, turn + 24], [0.008, -0.008])
    noise = _autoregression(rng, length, 0.7, 0.002)
    return _as_price(growth + season(length, 12, season_size) + noise, "MS")


def driven_price(
    rng: np.random.Generator, growth: Floats, rho: float
) -> tuple[pd.Series, pd.Series]:
    """A monthly price, and an AR(1) of variance 1 that adds 0.6% of itself to its growth."""
    driver = _autoregression(rng, len(growth), rho, np.sqrt(1 - rho**2))
    driven = _as_price(
        growth + 0.006 * driver + _autoregression(rng, len(growth), 0.5, 0.004), "MS"
    )
    return driven, pd.Series(driver, driven.index)


def level(rng: np.random.Generator, mean: Floats, rho: float) -> pd.Series:
    """A monthly level of about 2 above `mean`, with AR(1) noise whose shocks are 0.25."""
    values = 2 + mean + _autoregression(rng, len(mean), rho, 0.25)
    return pd.Series(values, pd.date_range("1975-01-01", periods=len(mean), freq="MS"))


def surge(start: int) -> Floats:
    """Flat, then up by 8 in 22 months, and most of the way back in 18."""
    return np.interp(np.arange(start + 41), [start, start + 22, start + 40], [0, 8, 1.5])


def _autoregression(rng: np.random.Generator, length: int, rho: float, shock: float) -> Floats:
    noise = rng.normal(0, shock, length)
    noise[0] /= np.sqrt(1 - rho**2) or 1
    for step in range(1, length):
        noise[step] += rho * noise[step - 1]
    return noise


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
