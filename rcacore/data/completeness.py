"""How much of each count has been reported so far."""

from dataclasses import dataclass

import numpy as np

from rcacore.support.arrays import Bools, Dates, Floats


@dataclass(frozen=True, eq=False)
class Completeness:
    """On each date, the share that is reported, the variance of its log, and the count expected."""

    dates: Dates
    share: Floats
    variance: Floats
    expected: Floats

    def on(self, dates: Dates, counts: Floats) -> "Completeness":
        """For these dates and their counts. One that it lacks is taken to be complete."""
        spread = Completeness(dates, np.ones(len(dates)), np.zeros(len(dates)), counts.copy())
        _, theirs, own = np.intersect1d(dates, self.dates, True, return_indices=True)
        spread.share[theirs], spread.variance[theirs] = self.share[own], self.variance[own]
        spread.expected[theirs] = self.expected[own]
        return spread

    def complete_where(self, is_complete: Bools, count: float) -> "Completeness":
        """With some dates taken to have exactly this count."""
        return Completeness(
            self.dates,
            np.where(is_complete, 1.0, self.share),
            np.where(is_complete, 0.0, self.variance),
            np.where(is_complete, count, self.expected),
        )
