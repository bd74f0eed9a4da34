"""How much of each count has been reported so far, and which dates each report covers."""

from dataclasses import dataclass, field, replace

import numpy as np

from rcacore.support.arrays import Bools, Dates, Floats, Indexes


@dataclass(frozen=True, eq=False)
class Completeness:
    """On each date, the share that is reported, the variance of its log, and the count expected.

    A report that `covers` several dates is shared equally among them. The last has their number,
    and the others 0: nothing was known on those, so nothing may be decided.
    """

    dates: Dates
    share: Floats
    variance: Floats
    expected: Floats
    covers: Indexes = field(kw_only=True)

    @staticmethod
    def of_whole(dates: Dates, counts: Floats) -> "Completeness":
        """Of counts that are complete, and each for its own date."""
        ones = np.ones(len(dates))
        return Completeness(dates, ones, 0 * ones, counts.copy(), covers=ones.astype(np.intp))

    def __getitem__(self, own: slice | Indexes) -> "Completeness":
        arrays = self.dates[own], self.share[own], self.variance[own], self.expected[own]
        return Completeness(*arrays, covers=self.covers[own])

    def on(self, dates: Dates, counts: Floats) -> "Completeness":
        """For these dates and their counts. One that it lacks is taken to be complete."""
        if dates is self.dates:
            return self
        spread, days = Completeness.of_whole(dates, counts), self.dates.view(np.int64)
        places = dates.view(np.int64).searchsorted(days)
        (own,) = (places < len(dates)).nonzero()
        own = own[dates.view(np.int64)[places[own]] == days[own]]
        theirs = places[own]
        spread.share[theirs], spread.variance[theirs] = self.share[own], self.variance[own]
        spread.expected[theirs], spread.covers[theirs] = self.expected[own], self.covers[own]
        return spread

    def complete_where(self, is_complete: Bools, count: float) -> "Completeness":
        """With some dates taken to have exactly this count."""
        return replace(
            self,
            share=np.where(is_complete, 1.0, self.share),
            variance=np.where(is_complete, 0.0, self.variance),
            expected=np.where(is_complete, count, self.expected),
        )


def last_reports(completeness: Completeness | None, length: int) -> Indexes:
    """For each position, that of the last report up to it, or 0."""
    rows = np.arange(length)
    if completeness is None:
        return rows
    return np.maximum.accumulate(np.where(completeness.covers > 0, rows, 0))
