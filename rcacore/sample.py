"""A dated series made ready for the model: transformed, with its covariates alongside."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal, Unpack

import numpy as np
import pandas as pd

from rcacore.arrays import Floats
from rcacore.covariates import Covariate, carry
from rcacore.dated import dates_of, observed
from rcacore.settings import Options, Settings, resolve_settings
from rcacore.transforms import Kind, check_domain, transform


@dataclass(frozen=True, eq=False)
class Sample:
    """The dates on which the series and all its covariates are known.

    `values` is the series as given, and `y` the RCA model's transform of it. `levels` holds
    the covariates before differencing, which is decided window by window. `waiting_for` names
    those that are not yet known on the series' last date.
    """

    dates: pd.DatetimeIndex
    values: Floats
    y: Floats
    levels: Floats
    covariates: tuple[Covariate, ...]
    waiting_for: tuple[str, ...]
    settings: Settings

    @cached_property
    def days(self) -> Floats:
        """The dates as numbers of days."""
        return self.dates.to_numpy().astype("datetime64[D]").astype(np.float64)

    def day(self, index: int) -> date:
        return self.dates[index].date()

    def count_before(self, day: date) -> int:
        return self._position(day, "left")

    def count_through(self, day: date) -> int:
        return self._position(day, "right")

    def _position(self, day: date, side: Literal["left", "right"]) -> int:
        return int(np.searchsorted(self.dates.to_numpy(), np.datetime64(day), side=side))


def prepare_sample(
    values: pd.Series, kind: Kind, covariates: Sequence[Covariate], **options: Unpack[Options]
) -> Sample:
    values = observed(values, "The series")
    dates = dates_of(values)
    settings = resolve_settings(kind, dates, len(covariates), **options)
    check_domain(values, kind)
    numbers = values.to_numpy()
    y = transform(numbers, kind, settings.smooth)

    levels = np.empty((len(dates), len(covariates)))
    for column, covariate in enumerate(covariates):
        levels[:, column] = carry(covariate, dates)
    unknown = np.isnan(levels)
    waiting_for = tuple(covariates[column].name for column in np.flatnonzero(unknown[-1:]).tolist())
    usable = np.flatnonzero(~unknown.any(axis=1))
    return Sample(
        dates[usable],
        numbers[usable],
        y[usable],
        levels[usable],
        tuple(covariates),
        waiting_for,
        settings,
    )
