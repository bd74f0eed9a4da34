"""Dates that a user leaves out of a series. Their values stay stored, and count as missing."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Self

import numpy as np
from pydantic import PlainValidator

from rcawatch.tasks.sources.observations import Observations


@dataclass(frozen=True)
class DateRange:
    """Dates to leave out. Both ends are included."""

    first: date
    last: date

    @classmethod
    def parse(cls, given: object) -> Self:
        """Read a date, or text that holds one date or FIRST..LAST."""
        first, separator, last = str(given).partition("..")
        try:
            ends = [
                date.fromisoformat(end.strip()) for end in (first, last if separator else first)
            ]
        except ValueError:
            raise ValueError(
                f"{str(given)!r} is not a date like 2021-12-25, or a range like "
                '"2021-12-24..2022-01-02".'
            ) from None
        if ends[1] < ends[0]:
            raise ValueError(f"{given} ends before it starts. Give the earlier date first.")
        return cls(*ends)

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}..{self.last}"


Exclusion = Annotated[DateRange, PlainValidator(DateRange.parse)]


def without(observed: Observations, excluded: Sequence[DateRange]) -> Observations:
    for each in excluded:
        first, last = np.datetime64(each.first), np.datetime64(each.last)
        observed = observed.dropping((observed.dates >= first) & (observed.dates <= last))
    return observed
