"""Covariates of any frequency, carried onto a series' dates as they became known."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from rcacore.data.dated import clean_series, dates_of
from rcacore.data.frequency import CADENCES, infer_frequency, slow_step_days
from rcacore.data.transforms import first_difference, has_unit_root
from rcacore.errors import DataError, SettingError
from rcacore.support.arrays import Floats

Difference = bool | Literal["auto"]


@dataclass(frozen=True, eq=False)
class Covariate:
    """Dated values that explain part of a series' movement, for `scan`.

    Parameters
    ----------
    name : what messages call it.
    values : indexed by date, at any frequency.
    log : whether to take it in logs.
    difference : True, False, or "auto" to difference it unless an ADF test rejects a unit root.
    lag_days : a value counts from this long after its date, or the Monday after if the covariate
        skips weekends.

    Examples
    --------
    >>> rates = pd.Series([4.1, 4.3], pd.date_range("2024-01-01", periods=2, freq="MS"))
    >>> Covariate("rate", rates, log=True, lag_days=30)
    Covariate(name='rate', log=True, difference='auto', lag_days=30)
    """

    name: str
    values: pd.Series = field(repr=False)
    log: bool = False
    difference: Difference = "auto"
    lag_days: int = 0

    def __post_init__(self) -> None:
        if self.difference not in (True, False, "auto"):
            raise SettingError(f'difference is True, False or "auto", not {self.difference!r}.')
        if self.lag_days < 0:
            raise SettingError(f"lag_days cannot be negative, but is {self.lag_days}.")


def carry(covariate: Covariate, dates: pd.DatetimeIndex) -> Floats:
    """The newest published value on each date, logged if asked.

    It is NaN before the first value, and again from the day that the value after the last one
    was due. Carrying the last one further would give a different answer once that value arrives.
    """
    values = clean_series(covariate.values, covariate.name)
    if values.empty:
        return np.full(len(dates), np.nan)
    labels = dates_of(values)
    frequency = infer_frequency(labels)
    step = CADENCES[frequency].step
    if days := slow_step_days(np.asarray(labels, "datetime64[D]")):
        step = step * round(days / CADENCES[frequency].longest_step_days)
    with_next = labels.insert(len(labels), labels[-1] + step)
    published = pd.DatetimeIndex(with_next).shift(covariate.lag_days, freq="D")
    if frequency == "business-daily" and covariate.lag_days:
        to_monday = np.where(published.day_of_week >= 5, 7 - published.day_of_week, 0)
        published += pd.to_timedelta(to_monday, unit="D")

    # Position -1, before the first publication, also lands on the closing NaN.
    positions = np.searchsorted(published.to_numpy(), dates.to_numpy(), side="right") - 1
    carried: Floats = np.append(values.to_numpy(), np.nan)[positions]
    if not covariate.log:
        return carried
    unloggable = positions[carried <= 0]
    if len(unloggable):
        raise DataError(
            f"{covariate.name} is {values.iloc[unloggable[0]]:g} on "
            f"{labels[unloggable[0]]:%Y-%m-%d}, which has no logarithm. Use it without log."
        )
    return np.log(carried)


def choose_differences(covariates: Sequence[Covariate], training: Floats) -> tuple[bool, ...]:
    """Whether to difference each covariate, judged on these rows alone."""
    return tuple(
        has_unit_root(undifferenced) if covariate.difference == "auto" else covariate.difference
        for covariate, undifferenced in zip(covariates, training.T, strict=True)
    )


def apply_differences(undifferenced: Floats, differenced: Sequence[bool]) -> Floats:
    if not any(differenced):
        return undifferenced
    regressors = undifferenced.copy()
    for column in np.flatnonzero(differenced):
        regressors[:, column] = first_difference(undifferenced[:, column])
    return regressors
