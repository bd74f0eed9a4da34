"""The rule that a person would use in a spreadsheet, which is the one to beat."""

import numpy as np
import pandas as pd

from rcacore.data.dated import dates_of
from rcacore.data.frequency import CADENCES, infer_frequency
from rcacore.data.transforms import Kind

_CLEAR_FOR_COUNTS, _CLEAR_FOR_A_PRICE, _POISSON_ERRORS = 0.1, 0.02, 2


def spreadsheet_signs(values: pd.Series, kind: Kind) -> pd.Series:
    """On each date 1, -1, or 0 for no clear change.

    Counts: this week against last, by 10% and two Poisson errors. A rate: by 10% alone. A price: 2%
    on a year before.
    """
    cadence = CADENCES[infer_frequency(dates_of(values))]
    if kind == "price":
        change = pd.Series(np.log(values)).diff(cadence.per_year)
        is_clear = change.abs() > _CLEAR_FOR_A_PRICE
    elif kind == "rate":
        totals = values.rolling(cadence.per_week).sum()
        before = totals.shift(cadence.per_week)
        change = totals - before
        is_clear = np.maximum(totals, before) > np.minimum(totals, before) * np.exp(
            _CLEAR_FOR_COUNTS
        )
    else:
        week = cadence.per_week
        totals = values.rolling(week).sum()
        change = pd.Series(np.log(totals + 0.5)).diff(week)
        by_chance = _POISSON_ERRORS**2 * (totals + totals.shift(week) + 1)
        is_clear = (change.abs() > _CLEAR_FOR_COUNTS) & (totals.diff(week) ** 2 > by_chance)
    return pd.Series(np.sign(change)).where(is_clear, 0)


def as_calls(signs: pd.Series) -> pd.Series:
    """The dates on which it turns. A spreadsheet's last clear change stands until the next."""
    clear = signs[signs != 0]
    return clear[clear.diff() != 0]
