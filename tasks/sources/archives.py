"""A series in every edition that its source has published."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from rcacore.support.arrays import Dates, day_number
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.sources.running_totals import increments, without_corrections


@dataclass(frozen=True, eq=False)
class Archive:
    """What each edition changed, in order of its day and then of date. A blank withdraws a value.

    `days` has an entry for each of the `changes`. The rest are as in the source's fetch.
    """

    days: Dates
    changes: Observations
    cumulative: bool = False
    lag_days: int = 0
    may_fall: bool = False

    @property
    def edition_count(self) -> int:
        return len(np.unique(self.days))

    @property
    def span(self) -> tuple[date, date] | None:
        """The days of the first and last editions that changed anything."""
        return (self.days[0].item(), self.days[-1].item()) if len(self.days) else None

    @property
    def last_day(self) -> date | None:
        return span[1] if (span := self.span) else None

    def through(self, day: date) -> "Archive":
        """Without the editions published after that day."""
        stop = self._count_through(day)
        return replace(self, days=self.days[:stop], changes=self.changes[:stop])

    def newest(self, today: date) -> Observations:
        return self._usable(self._state(len(self.days)), today)

    def editions(self, after: date = date.min) -> Iterator[tuple[date, Observations]]:
        """Each later edition's day, and the whole series as it then stood."""
        start = self._count_through(after)
        state = self._state(start)
        firsts = start + np.unique(self.days[start:], return_index=True)[1]
        for first, stop in pairwise([*firsts.tolist(), len(self.days)]):
            day, state = self.days[first].item(), state.overlaid(self.changes[first:stop])
            yield day, self._usable(state, day)

    def _usable(self, state: Observations, today: date) -> Observations:
        return usable(state, today, self.lag_days, self.cumulative, self.may_fall)

    def _count_through(self, day: date) -> int:
        return int(self.days.view(np.int64).searchsorted(day_number(day), "right"))

    def _state(self, stop: int) -> Observations:
        newest_first = self.changes[:stop][::-1]
        return newest_first[np.unique(newest_first.dates, return_index=True)[1]]


def usable(
    observed: Observations, today: date, lag_days: int, cumulative: bool, may_fall: bool
) -> Observations:
    """An edition without what is dated, or by its lag published, later; and not as totals."""
    known = observed.between(date.min, today - timedelta(days=lag_days))
    if not cumulative:
        return known
    return increments(known) if may_fall else without_corrections(increments(known))
