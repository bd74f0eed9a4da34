"""One series' dated values. Plain arrays, since pandas would cost more than judging them does."""

from dataclasses import dataclass, field
from datetime import date
from typing import Self, cast

import numpy as np
import pandas as pd

from rcacore.support.arrays import Bools, Dates, Floats, Indexes, day_number


@dataclass(frozen=True, eq=False)
class Observations:
    """A series' dated values, in order.

    NaN is a blank cell, and a provisional value may still change. `rows` gives each date's row in
    its table, for messages.
    """

    dates: Dates = field(default_factory=lambda: np.empty(0, "datetime64[D]"))
    values: Floats = field(default_factory=lambda: np.empty(0))
    is_provisional: Bools = field(default_factory=lambda: np.empty(0, np.bool_))
    rows: Indexes | None = None

    @classmethod
    def from_series(cls, values: pd.Series, is_provisional: list[bool] | None = None) -> Self:
        dates = np.asarray(pd.DatetimeIndex(values.index), "datetime64[D]")
        flags = np.array(is_provisional or [False] * len(dates), np.bool_)
        return cls(dates, values.to_numpy(np.float64), flags)[np.argsort(dates)]

    def as_series(self) -> pd.Series:
        return pd.Series(self.values, pd.DatetimeIndex(self.dates))

    def __len__(self) -> int:
        return len(self.dates)

    def __getitem__(self, kept: slice | Bools | Indexes) -> Self:
        rows = None if self.rows is None else self.rows[kept]
        return type(self)(self.dates[kept], self.values[kept], self.is_provisional[kept], rows)

    def dropping(self, is_dropped: Bools) -> Self:
        return self[~is_dropped] if np.count_nonzero(is_dropped) else self

    @property
    def known(self) -> Self:
        """The values that are not blank."""
        return self.dropping(np.isnan(self.values))

    @property
    def settled(self) -> Self:
        """The values that are neither blank nor provisional."""
        return self.dropping(np.isnan(self.values) | self.is_provisional)

    @property
    def span(self) -> tuple[date, date] | None:
        """The first and last dates."""
        dates = self.dates
        ends = (dates.item(0), dates.item(-1)) if len(dates) else None
        return cast("tuple[date, date] | None", ends)

    @property
    def last_date(self) -> date | None:
        return cast(date, self.dates.item(-1)) if len(self.dates) else None

    def between(self, first: date, last: date) -> Self:
        """The values from `first` to `last`, with both ends."""
        days, lowest, highest = self.dates.view(np.int64), day_number(first), day_number(last)
        if not len(days) or (lowest <= days.item(0) and days.item(-1) <= highest):
            return self
        start, stop = days.searchsorted((lowest, highest + 1)).tolist()
        return self[start:stop]

    def on(self, dates: Dates) -> Self:
        """The values on these dates, blank where it has none."""
        if np.array_equal(self.dates[: len(dates)].view(np.int64), dates.view(np.int64)):
            return self[: len(dates)]
        values, flags = np.full(len(dates), np.nan), np.zeros(len(dates), np.bool_)
        if len(self):
            at = np.minimum(self.dates.searchsorted(dates), len(self) - 1)
            is_there = self.dates[at] == dates
            values[is_there] = self.values[at[is_there]]
            flags[is_there] = self.is_provisional[at[is_there]]
        return type(self)(dates, values, flags)

    def overlaid(self, newer: Self) -> Self:
        """These values, with those of `newer` added or in their place."""
        if not len(newer):
            return self
        kept = self
        is_appended = not len(self) or newer.dates[0] > self.dates[-1]
        if not is_appended:
            kept = self.dropping(np.isin(self.dates, newer.dates, assume_unique=True))
        joined = type(self)(
            np.concatenate([kept.dates, newer.dates]),
            np.concatenate([kept.values, newer.values]),
            np.concatenate([kept.is_provisional, newer.is_provisional]),
        )
        return joined if is_appended else joined[np.argsort(joined.dates, kind="stable")]
