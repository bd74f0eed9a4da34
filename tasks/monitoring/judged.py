"""Which of a series' values are judged. The rest stay stored, and count as missing."""

from dataclasses import dataclass

import numpy as np

from rcacore.reporting.faults import Fault
from rcacore.reporting.screening import Screened, screen
from rcawatch.tasks.config.exclusions import without
from rcawatch.tasks.monitoring.rules import Rules
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.support.text import count_of
from rcawatch.tasks.wording.faults import describe_in_force


@dataclass(frozen=True, eq=False)
class Judged:
    """The values that are `ready`, and what `screened` has made of them.

    `known` also has those that wait. `note` tells of what is not judged as it was published.
    """

    known: Observations
    ready: Observations
    screened: Screened
    note: str

    @property
    def observed(self) -> Observations:
        """The values to judge."""
        dates = self.screened.dates
        return Observations(dates, self.screened.values, np.zeros(len(dates), np.bool_))

    @property
    def reports(self) -> Observations:
        """The values as published, whose shares of their days would pass for smooth fractions."""
        rows = self.screened.rows[self.screened.covers > 0]
        return self.ready if len(rows) == len(self.ready) else self.ready[rows]

    @property
    def blockage(self) -> Fault | None:
        """The false zeros or the stuck value with which the series ends, if it does."""
        own = (each for each in self.screened.faults if each.topic in ("zeros", "stuck"))
        return next((each for each in own if each.last == self.ready.last_date), None)


def choose_judged(observed: Observations, rules: Rules) -> Judged:
    known, hold_back = without(observed.known, rules.exclude), rules.hold_back
    is_waiting = known.is_provisional | (np.arange(len(known)) >= len(known) - hold_back)
    ready = known.dropping(is_waiting)
    screened = screen(ready.dates, ready.values, rules.kind, rules.options)
    notes = describe_in_force(screened.faults, ready.last_date)
    if screened.start:
        since = ready.dates[screened.start]
        notes.append(f"Its frequency changed on {since}, and nothing earlier is judged.")
        known = known[int(known.dates.searchsorted(since)) :]
    if is_waiting.any():
        why = "provisional" if known.is_provisional.sum() >= hold_back else "held back"
        notes.append(f"Not judged yet: {count_of(int(is_waiting.sum()), 'value')}, {why}.")
    return Judged(known, ready, screened, " ".join(notes))
