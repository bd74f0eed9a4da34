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
    """The values that are `ready`, how they were `screened`, and the `observed` ones to judge.

    `known` also has those that wait. `note` tells of what is not judged as it was published.
    """

    known: Observations
    ready: Observations
    screened: Screened
    observed: Observations
    note: str

    @property
    def reports(self) -> Observations:
        """The values as published, whose shares of their days would pass for smooth fractions."""
        is_report = self.screened.covers > 0
        is_whole = np.count_nonzero(is_report) == len(self.ready)
        return self.ready if is_whole else self.ready[self.screened.rows[is_report]]

    @property
    def blockage(self) -> Fault | None:
        """The false zeros or the stuck value with which the series ends, if it does."""
        own = (each for each in self.screened.faults if each.topic in ("zeros", "stuck"))
        return next((each for each in own if each.last == self.ready.last_date), None)


def choose_judged(observed: Observations, rules: Rules) -> Judged:
    known, hold_back = without(observed.known, rules.exclude), rules.hold_back
    is_waiting = known.is_provisional.copy()
    is_waiting[max(len(known) - hold_back, 0) :] = True
    ready = known.dropping(is_waiting)
    screened = screen(ready.dates, ready.values, rules.kind, rules.options)
    notes = describe_in_force(screened.faults, ready.last_date)
    if screened.start:
        since = ready.dates[screened.start]
        notes.append(f"Its frequency changed on {since}, and nothing earlier is judged.")
        known = known[int(known.dates.searchsorted(since)) :]
    if waiting := int(np.count_nonzero(is_waiting)):
        why = "provisional" if known.is_provisional.sum() >= hold_back else "held back"
        notes.append(f"Not judged yet: {count_of(waiting, 'value')}, {why}.")
    to_judge = Observations(
        screened.dates, screened.values, np.zeros(len(screened.dates), np.bool_)
    )
    return Judged(known, ready, screened, to_judge, " ".join(notes))
