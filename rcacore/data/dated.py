"""Checks for a pandas Series indexed by date."""

from datetime import date

import numpy as np
import pandas as pd

from rcacore.errors import DataError


def clean_series(values: pd.Series, name: str) -> pd.Series:
    """The values in date order, without the missing ones."""
    if not isinstance(values, pd.Series) or not isinstance(values.index, pd.DatetimeIndex):
        raise DataError(f"{name} must be a pandas Series with a DatetimeIndex.")
    if _is_clean(values):
        return pd.Series(values.to_numpy(), dates_of(values).as_unit("s"), name=values.name)
    try:
        numbers = values.dropna().astype(np.float64).sort_index()
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} must hold numbers only: {error}.") from None
    days = dates_of(numbers).tz_localize(None).normalize()
    if days.hasnans:
        raise DataError(f"{name} has a value without a date. Drop it or give it one.")
    if days.has_duplicates:
        repeated = days[days.duplicated()][0]
        raise DataError(f"{name} has several values for {repeated:%Y-%m-%d}. Keep one a date.")
    infinite = days[np.isinf(numbers.to_numpy())]
    if len(infinite):
        raise DataError(f"{name} is infinite on {infinite[0]:%Y-%m-%d}. Drop or correct it.")
    # In seconds, so that comparing with any date, however early, cannot overflow.
    return numbers.set_axis(days.as_unit("s"))


def _is_clean(values: pd.Series) -> bool:
    """Whether there is nothing to mend, which NumPy sees much sooner than pandas."""
    if values.dtype != np.float64 or dates_of(values).tz is not None:
        return False
    times = values.index.to_numpy()
    are_days = (times == times.astype("datetime64[D]")).all() and (times[1:] > times[:-1]).all()
    return bool(are_days and np.isfinite(values.to_numpy()).all())


def dates_of(values: pd.Series) -> pd.DatetimeIndex:
    index = values.index
    return index if isinstance(index, pd.DatetimeIndex) else pd.DatetimeIndex(index)


def last_date(values: pd.Series) -> date | None:
    return dates_of(values).max().date() if len(values) else None
