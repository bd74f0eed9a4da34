"""Simulated series for the demo. They end on a given day, and are otherwise always the same."""

from datetime import date

import numpy as np
import pandas as pd

from rcacore.support.arrays import Floats

_SEED = 4
# (days, daily growth). The last stretch is the wave that the demo catches as it happens.
_EPIDEMIC_PHASES = ((70, 0.035), (85, -0.025), (60, 0.04), (75, -0.025), (8, 0.07))
_WEEKDAY_EFFECT = np.array([0.06, 0.05, 0.03, 0.01, -0.01, -0.09, -0.05])
# (months, monthly growth): steady, boom, bust, and a recovery that is plain to see.
_HOUSING_PHASES = ((60, 0.003), (36, 0.014), (36, -0.008), (48, 0.006))
_PRICE_EFFECTS = {"log_mortgage_rate": -0.05, "confidence": 0.002}


def simulate_files(last_day: date) -> dict[str, pd.Series]:
    """The demo's series, by file name."""
    epidemic_noise, housing_noise = np.random.default_rng(_SEED).spawn(2)
    files = {"simulated_admissions.csv": _admissions(last_day, epidemic_noise)}
    return files | _housing(last_day, housing_noise)


def _admissions(last_day: date, noise: np.random.Generator) -> pd.Series:
    growth = _growth_path(_EPIDEMIC_PHASES)
    weekly_pattern = np.resize(_WEEKDAY_EFFECT, len(growth))
    counts = noise.poisson(150 * np.exp(np.cumsum(growth) + weekly_pattern))
    return pd.Series(counts, pd.date_range(end=last_day, periods=len(counts)))


def _housing(last_day: date, noise: np.random.Generator) -> dict[str, pd.Series]:
    """A price driven by one covariate with a unit root and one without."""
    growth = _growth_path(_HOUSING_PHASES)
    rate_changes = noise.normal(0, 0.03, len(growth))
    confidence = noise.normal(0, 1, len(growth))
    returns = (
        growth
        + _PRICE_EFFECTS["log_mortgage_rate"] * rate_changes
        + _PRICE_EFFECTS["confidence"] * confidence
        + noise.normal(0, 0.003, len(growth))
    )
    months = pd.date_range(end=last_day, periods=len(growth), freq="MS")
    return {
        "simulated_house_price.csv": pd.Series(100 * np.exp(np.cumsum(returns)), months).round(2),
        "simulated_mortgage_rate.csv": pd.Series(5 * np.exp(np.cumsum(rate_changes)), months).round(
            3
        ),
        "simulated_confidence.csv": pd.Series(confidence, months).round(3),
    }


def _growth_path(phases: tuple[tuple[int, float], ...]) -> Floats:
    return np.concatenate([np.full(length, growth) for length, growth in phases])
