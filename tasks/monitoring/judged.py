"""Which of a series' values are judged. The rest stay stored, and count as missing."""

from dataclasses import dataclass

import numpy as np

from rcacore.data.frequency import start_of_frequency
from rcacore.support.arrays import Bools, Floats
from rcawatch.tasks.config.exclusions import without
from rcawatch.tasks.monitoring.rules import Rules
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.support.text import count_of

# Counts this large are the same three times running about once in a thousand values.
_LEAST_REPEATED_COUNT = 100
# A longer run that has ended is taken for a true plateau, or for rounding.
_LONGEST_FILL = 7


@dataclass(frozen=True, eq=False)
class Judged:
    """The values to judge. `known` also has those that wait, and `note` tells of them."""

    observed: Observations
    known: Observations
    note: str


def choose_judged(observed: Observations, rules: Rules) -> Judged:
    known, notes, hold_back = without(observed.known, rules.exclude), [], rules.hold_back
    if not rules.options.get("frequency") and (start := start_of_frequency(known.dates)):
        notes.append(
            f"Its frequency changed on {known.dates[start]}, and nothing earlier is judged."
        )
        known = known[start:]
    if rules.kind == "counts" and (is_fill := _fills(known.values)).any():
        if is_fill[-1]:
            notes.append(
                f"The count has stuck at {known.values[-1]:g}, and its repeats are not judged."
            )
        known = known[~is_fill]
    is_waiting = known.is_provisional | (np.arange(len(known)) >= len(known) - hold_back)
    if is_waiting.any():
        why = "provisional" if known.is_provisional.sum() >= hold_back else "held back"
        notes.append(f"Not judged yet: {count_of(int(is_waiting.sum()), 'value')}, {why}.")
    return Judged(known.dropping(is_waiting), known, " ".join(notes))


def _fills(values: Floats) -> Bools:
    """Where a source seems to have filled a gap with its last value.

    A run's first two values are judged before it can be known for one, so they always stay.
    """
    is_third = (values[2:] == values[1:-1]) & (values[2:] == values[:-2])
    if not (values[2:][is_third] >= _LEAST_REPEATED_COUNT).any():
        return np.zeros(len(values), np.bool_)
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lengths = np.diff(starts, append=len(values))
    is_fill = (starts > 0) & ((lengths <= _LONGEST_FILL) | (starts + lengths == len(values)))
    place_in_run = np.arange(len(values)) - np.repeat(starts, lengths)
    fills: Bools = np.repeat(is_fill, lengths) & (place_in_run >= 2)
    return fills & (values >= _LEAST_REPEATED_COUNT)
