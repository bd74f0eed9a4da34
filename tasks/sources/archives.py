"""A series in every edition that its source has published."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from rcacore.data.frequency import CADENCES, infer_frequency
from rcacore.support.arrays import Dates, day_number
from rcawatch.tasks.sources.observations import Observations


@dataclass(frozen=True, eq=False)
class Archive:
    """What each edition changed, in order of its day and then of date. A blank withdraws a value.

    `days` has an entry for each of the `changes`. The other two are the source's keys.
    """

    days: Dates
    changes: Observations
    cumulative: bool = False
    lag_days: int = 0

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
        return usable(self._state(len(self.days)), today, self.lag_days, self.cumulative)

    def editions(self, after: date = date.min) -> Iterator[tuple[date, Observations]]:
        """Each later edition's day, and the whole series as it then stood."""
        start = self._count_through(after)
        state = self._state(start)
        firsts = start + np.unique(self.days[start:], return_index=True)[1]
        for first, stop in pairwise([*firsts.tolist(), len(self.days)]):
            day, state = self.days[first].item(), state.overlaid(self.changes[first:stop])
            yield day, usable(state, day, self.lag_days, self.cumulative)

    def _count_through(self, day: date) -> int:
        return int(self.days.view(np.int64).searchsorted(day_number(day), "right"))

    def _state(self, stop: int) -> Observations:
        newest_first = self.changes[:stop][::-1]
        return newest_first[np.unique(newest_first.dates, return_index=True)[1]]


def usable(observed: Observations, today: date, lag_days: int, cumulative: bool) -> Observations:
    """An edition without what is dated, or by its lag published, later; and not as totals."""
    known = observed.between(date.min, today - timedelta(days=lag_days))
    return _increments(known) if cumulative else known


def _increments(totals: Observations) -> Observations:
    """The rise since the date before. Over a gap it belongs to no one date, and is missing.

    The first date is left out, and not blank, which would withdraw what an earlier window gave.
    """
    longest = np.timedelta64(CADENCES[infer_frequency(totals.dates)].longest_step_days, "D")
    rises = np.diff(totals.values, prepend=np.nan)
    rises[1:][np.diff(totals.dates) > longest] = np.nan
    return replace(totals, values=rises)[1:]
