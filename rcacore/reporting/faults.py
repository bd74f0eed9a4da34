"""What can be wrong with how a series is published."""

import datetime
from dataclasses import dataclass
from typing import Literal, Self

from rcacore.support.arrays import Dates

Topic = Literal["schedule", "zeros", "stuck", "tick", "unit"]


@dataclass(frozen=True)
class Fault:
    """Something about the values from `first` to `last`, which could be told on `date`.

    `value` is the one in question, or for a schedule the days between reports. `usual` is what
    went before.
    """

    topic: Topic
    date: datetime.date
    first: datetime.date
    last: datetime.date
    value: float
    usual: float

    @classmethod
    def at(
        cls, topic: Topic, dates: Dates, rows: tuple[int, int, int], value: float, usual: float
    ) -> Self:
        """From the positions of its three dates."""
        told, first, last = dates[list(rows)].tolist()
        return cls(topic, told, first, last, float(value), float(usual))
