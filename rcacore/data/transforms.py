"""Smoothing, logs and differences. Each output depends on its own and earlier inputs only."""

import warnings
from typing import Literal

import numpy as np

from rcacore.errors import DataError
from rcacore.support.arrays import Dates, Floats
from rcacore.support.compiled import compiled

Kind = Literal["counts", "rate", "price", "level"]

_ADF_ALPHA = 0.05
# The paper's weights depend on the unit, so a rate is given one: its first value is this count.
_FIRST_RATE_AS_A_COUNT = 100


def is_count_like(kind: str | None) -> bool:
    """Whether it measures how much of something there is: counts, or a rate in any unit."""
    return kind in ("counts", "rate")


def find_impossible(values: Floats, kind: Kind) -> tuple[int, str] | None:
    """The first position whose value this kind of series cannot have, and the rule it breaks."""
    if kind == "price":
        is_wrong, rule = values <= 0, "a price must be above zero"
    else:
        is_wrong = (values < 0) & is_count_like(kind)
        rule = f"a {'rate' if kind == 'rate' else 'count'} cannot be negative"
    return (int(is_wrong.argmax()), rule) if is_wrong.any() else None


def check_domain(dates: Dates, values: Floats, kind: Kind) -> None:
    if impossible := find_impossible(values, kind):
        at, rule = impossible
        raise DataError(
            f"The value for {dates[at]} is {values[at]:g}, but {rule}. "
            'Correct it, or use the kind "level".'
        )


def transform(values: Floats, kind: Kind, smooth: int) -> Floats:
    """Smooth first, then take log(1 + y) of counts and rates, or log(y) of prices."""
    if kind == "rate" and values.any():
        values = _FIRST_RATE_AS_A_COUNT * (values / values[(values > 0).argmax()])
    smoothed = trailing_mean(values, smooth)
    if is_count_like(kind):
        return np.log1p(smoothed)
    return np.log(smoothed) if kind == "price" else smoothed


def trailing_mean(values: Floats, window: int) -> Floats:
    """The mean of each value and those before it, over fewer than `window` at the start."""
    window = min(window, len(values))
    return values if window <= 1 else _mean_by_lags(np.array(values, np.float64), window)


@compiled
def _mean_by_lags(values: Floats, window: int) -> Floats:
    """Trailing means.

    Added lag by lag, so that no sum's rounding depends on the values outside its window.
    """
    means = values.copy()
    for lag in range(1, window):
        later = means[lag:]
        for row in range(len(later)):
            later[row] += values[row]
    for row in range(len(means)):
        means[row] /= min(row + 1, window)
    return means


def first_difference(values: Floats) -> Floats:
    """Differences, with a zero in the first place, which the model never reads."""
    return np.diff(values, prepend=values[:1])


def has_unit_root(values: Floats) -> bool:
    """True unless an ADF test with trend, intercept and lags by BIC rejects a unit root."""
    # Imported here because it takes a second, and most series have no covariates.
    from statsmodels.tsa.stattools import adfuller

    with warnings.catch_warnings():
        # A slow covariate carried onto daily dates is a staircase: some lags fit it exactly.
        warnings.simplefilter("ignore")
        try:
            p_value = adfuller(values, regression="ct", autolag="BIC", result_object=False)[1]
        except (ValueError, np.linalg.LinAlgError):
            # Constant or too short to test, so nothing speaks against a unit root.
            return True
    return not p_value < _ADF_ALPHA
