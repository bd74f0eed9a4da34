"""Which of a series' values are judged. The rest stay stored, and count as missing."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from rcacore.arrays import Bools
from rcacore.dated import last_date
from rcacore.transforms import Kind
from rcawatch.tasks.config.exclusions import DateRange, without
from rcawatch.tasks.sources.base import Observed
from rcawatch.tasks.text import count_of

# Counts this large are the same three times running about once in a thousand values.
_LEAST_REPEATED_COUNT = 100
# A longer run that has ended is taken for a true plateau, or for rounding.
_LONGEST_FILL = 7


@dataclass(frozen=True, eq=False)
class Judged:
    """`last_observation` counts values that wait to be judged, and `last_settled` those that are
    not provisional. `note` tells of the newest values that are left out.
    """

    values: pd.Series
    last_observation: date | None
    last_settled: date | None
    note: str


def choose_judged(
    observed: Observed, kind: Kind, excluded: Sequence[DateRange], hold_back: int
) -> Judged:
    values, notes = without(observed.values.dropna(), excluded), []
    if kind == "counts" and (is_fill := _fills(values)).any():
        if is_fill[-1]:
            notes.append(
                f"The count has stuck at {values.iloc[-1]:g}, and its repeats are not judged."
            )
        values = values[~is_fill]
    is_provisional = values.index.isin(observed.provisional)
    is_waiting = is_provisional | (np.arange(len(values)) >= len(values) - hold_back)
    if is_waiting.any():
        why = "provisional" if is_provisional.sum() >= hold_back else "held back"
        notes.append(f"Not judged yet: {count_of(int(is_waiting.sum()), 'value')}, {why}.")
    return Judged(
        values[~is_waiting], last_date(values), last_date(values[~is_provisional]), " ".join(notes)
    )


def _fills(counts: pd.Series) -> Bools:
    """Where a source seems to have filled a gap with its last value.

    A run's first two values are judged before it can be known for one, so they always stay.
    """
    values = counts.to_numpy()
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    lengths = np.diff(starts, append=len(values))
    is_fill = (starts > 0) & ((lengths <= _LONGEST_FILL) | (starts + lengths == len(values)))
    place_in_run = np.arange(len(values)) - np.repeat(starts, lengths)
    fills: Bools = np.repeat(is_fill, lengths) & (place_in_run >= 2)
    return fills & (values >= _LEAST_REPEATED_COUNT)
