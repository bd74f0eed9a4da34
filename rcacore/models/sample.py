"""A dated series made ready for the model: transformed, with its covariates alongside."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from rcacore.data.comovement import prefer_better_forms
from rcacore.data.completeness import Completeness
from rcacore.data.covariates import Covariate, carry, choose_differences
from rcacore.data.drivers import keep_driving_levels
from rcacore.data.frequency import CADENCES
from rcacore.data.transforms import check_domain, transform
from rcacore.options import CountSettings, Settings
from rcacore.support.arrays import Dates, Floats, day_number

# The ADF test needs hundreds of values to tell a persistent covariate from a random walk.
_MOST_TESTED = 730


@dataclass(frozen=True, eq=False)
class Sample:
    """A series made ready for a model, on the dates on which all its covariates are known.

    `values` is the series as given, and `y` the RCA model's transform of it. The covariates are
    `undifferenced`, since that is decided window by window. `waiting_for` names
    those that are not yet known on the series' last date. `completeness` is None unless
    late reports are allowed for.
    """

    dates: Dates
    values: Floats
    y: Floats
    undifferenced: Floats
    covariates: tuple[Covariate, ...]
    waiting_for: tuple[str, ...]
    settings: Settings
    completeness: Completeness | None = None

    @cached_property
    def days(self) -> Floats:
        """The dates as numbers of days."""
        return self.dates.view(np.int64).astype(np.float64)

    def day(self, index: int) -> date:
        return cast(date, self.dates.item(index))

    def through(self, day: date) -> "Sample":
        """Without the values after that day."""
        own = slice(self.count_through(day))
        arrays = self.dates[own], self.values[own], self.y[own], self.undifferenced[own]
        known = self.completeness and self.completeness[own]
        return Sample(*arrays, self.covariates, self.waiting_for, self.settings, known)

    def differenced(self, start: int, stop: int) -> tuple[bool, ...]:
        """Which covariates to difference, for the training start:stop.

        The paper's method judges by the training alone, and the calibrated by what came before too.
        """
        if not self.covariates:
            return ()
        if self.settings.method == "calibrated":
            start = min(start, max(stop - _MOST_TESTED, 0))
        rows = self.undifferenced[start:stop]
        tested = choose_differences(self.covariates, rows)
        free = [each.difference == "auto" for each in self.covariates]
        if not (any(free) and self.settings.method == "calibrated"):
            return tested
        if not isinstance(self.settings.model, CountSettings):
            return keep_driving_levels(self.y[start:stop], rows, tested, free)
        # In the wrong form, a driver's effect passes for a change in the counts' growth.
        week = CADENCES[self.settings.frequency].per_week
        return prefer_better_forms(self.y[start:stop], rows, tested, free, week)

    def count_before(self, day: date) -> int:
        return bisect_left(self.days.data, day_number(day))

    def count_through(self, day: date) -> int:
        return bisect_right(self.days.data, day_number(day))


def build_sample(
    dates: Dates,
    values: Floats,
    covariates: Sequence[Covariate],
    settings: Settings,
    completeness: Completeness | None = None,
) -> Sample:
    """Make a sample of finite values that are in date order already."""
    check_domain(dates, values, settings.kind)
    known = completeness and completeness.on(dates, values)
    y = transform(known.expected if known else values, settings.kind, settings.smooth)
    undifferenced = np.empty((len(dates), len(covariates)))
    if not covariates:
        return Sample(dates, values, y, undifferenced, (), (), settings, known)
    for column, covariate in enumerate(covariates):
        undifferenced[:, column] = carry(covariate, pd.DatetimeIndex(dates))
    unknown = np.isnan(undifferenced)
    waiting_for = tuple(covariates[column].name for column in np.flatnonzero(unknown[-1:]).tolist())
    usable = np.flatnonzero(~unknown.any(axis=1))
    return Sample(
        dates[usable],
        values[usable],
        y[usable],
        undifferenced[usable],
        tuple(covariates),
        waiting_for,
        settings,
        known and known[usable],
    )
