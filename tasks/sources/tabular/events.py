"""Tables of events, which have no row for a date on which nothing happened."""

import datetime
import logging
from typing import Any

import numpy as np
import pandas as pd

from rcacore.support.arrays import Bools, Dates, Floats, Indexes
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Groups
from rcawatch.tasks.sources.observations import Observations

logger = logging.getLogger(__name__)

# Fewer dates than this may share a weekday by chance.
_DATES_OF_A_STEP = 4
# A table is one of events once it lacks this many zeros, and has this many gaps of no schedule.
_ZEROS_DUE, _IRREGULAR_GAPS = 8, 7
# A gap is a lapse in reporting if this many events were due in it, at the pace around it.
_EVENTS_DUE = 10
# That pace is the median of the week before if at least this, or of the two rows beside the gap.
_STEADY_PACE, _LARGE_COUNT = 2, 5


def every_date(dates: Dates) -> Dates:
    """From the first to the last, by the longest step that all keep to: a day up to a year."""
    days = np.unique(dates)
    if len(days) >= _DATES_OF_A_STEP:
        # Months are dated by their first days, or by their last.
        for shift in (np.timedelta64(0, "D"), np.timedelta64(1, "D")):
            months = (days + shift).astype("datetime64[M]")
            if (months == days + shift).all():
                gaps = np.diff(months).astype(np.int64)
                step = next(each for each in (12, 3, 1) if not (gaps % each).any())
                return np.arange(months[0], months[-1] + 1, step).astype(days.dtype) - shift
        if not (np.diff(days).astype(np.int64) % 7).any():
            return np.arange(days[0], days[-1] + 1, 7)
    return np.arange(days[0], days[-1] + 1)


def count_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each date, group and any edition, whose value is the number of its cases."""
    keys = [key for key in ("group", "edition", "date") if key in rows]
    counts = rows.groupby(keys, observed=True).agg(
        value=("value", "sum"), provisional=("provisional", "any"), row=("row", "first")
    )
    return counts.reset_index()


def with_zeros(groups: Groups, calendar: Dates) -> Groups:
    """Each group with 0 on every date of the calendar for which it has no row."""
    limits.check_limit(len(groups) * len(calendar), limits.TABLE_ROWS, "rows, with the zeros")
    everywhere = np.ones(len(calendar), np.bool_)
    return {name: _filled(each, calendar, everywhere) for name, each in groups.items()}


def with_zeros_in_editions(counts: pd.DataFrame, calendar: Dates) -> pd.DataFrame:
    """The same for lists of cases in several editions, each of which is whole."""
    spans = counts.groupby("edition")["date"].agg(["min", "max"])
    groups = counts["group"].cat.categories
    size = len(groups) * len(spans) * len(calendar)
    limits.check_limit(size, limits.TABLE_ROWS, "rows, with the zeros")
    keys = ["group", "edition", "date"]
    levels: list[Any] = [pd.CategoricalIndex(groups), spans.index, calendar.astype("datetime64[s]")]
    full: pd.DataFrame = pd.MultiIndex.from_product(levels, names=keys).to_frame(index=False)
    own = spans.loc[full["edition"]].reset_index()
    full = full[full["date"].between(own["min"], own["max"])].merge(counts, "left", keys)
    blanks = {"value": 0, "provisional": False, "row": 0}
    return full.fillna(blanks).astype({"provisional": bool, "row": np.intp})


def with_likely_zeros(groups: Groups, today: datetime.date) -> Groups | None:
    """The groups with their zeros, if what is dated up to today plainly is a table of events.

    A gap where counts are too large for it to be quiet stays missing even then.
    """
    if not any((each.values == 1).any() for each in groups.values()):
        return None
    seen = [own for each in groups.values() if len(own := each.between(datetime.date.min, today))]
    if not seen or not _lacks_zeros(seen):
        return None
    calendar = every_date(np.concatenate([each.dates for each in seen]))
    if len(groups) * len(calendar) > limits.TABLE_ROWS or not _is_irregular(seen, calendar):
        return None
    logger.warning(
        "The counts are small and none is 0, so a date without a row is read as 0. Give absent "
        '(--absent) as "zero" to confirm that, or as "missing".'
    )
    return {
        name: _filled(each, calendar, _is_quiet(own.on(calendar).values)) if len(own) else each
        for name, each in groups.items()
        for own in [each.between(datetime.date.min, today)]
    }


def _lacks_zeros(groups: list[Observations]) -> bool:
    """Whether there are only whole numbers from 1, and so many 1s that zeros must be left out.

    Chao's bound for a mixture of Poisson counts gives the zeros due from the 1s and 2s. Its
    greatest so far is taken, so that later rows do not undo the finding.
    """
    if any(((each.values < 1) | (each.values % 1 > 0)).any() for each in groups):
        return False
    order = np.argsort(np.concatenate([each.dates for each in groups]), kind="stable")
    values = np.concatenate([each.values for each in groups])[order]
    ones, twos = np.cumsum(values == 1), np.cumsum(values == 2)
    return bool((ones * (ones - 1) / (2 * (twos + 1))).max() >= _ZEROS_DUE)


def _is_irregular(groups: list[Observations], calendar: Dates) -> bool:
    """Whether there are many gaps that do not repeat the week before, as a schedule's do."""
    gaps = set[tuple[int, int]]()
    for each in groups:
        days = each.dates.view(np.int64)
        starts = np.flatnonzero(np.diff(calendar.searchsorted(each.dates)) > 1)
        gaps.update(zip(days[starts].tolist(), days[starts + 1].tolist(), strict=True))
    return sum((start - 7, end - 7) not in gaps for start, end in gaps) >= _IRREGULAR_GAPS


def _is_quiet(values: Floats) -> Bools:
    """Which of the blanks could be zeros, by the counts before each gap and the one after it."""
    known: Indexes = np.flatnonzero(~np.isnan(values))
    is_quiet, counts = np.ones(len(values), np.bool_), np.nan_to_num(values)
    edges = np.r_[-1, known, len(values)]
    for at in np.flatnonzero(np.diff(edges) > 1):
        start, stop = edges[at] + 1, edges[at + 1]
        beside = min(values[known[max(at - 1, 0) : at + 1]], default=0)
        steady = float(np.median(counts[start - 7 : start])) if start >= 7 else 0
        pace = max(beside * (beside >= _LARGE_COUNT), steady * (steady >= _STEADY_PACE))
        is_quiet[start:stop] = pace * (stop - start) <= _EVENTS_DUE
    return is_quiet


def _filled(observed: Observations, calendar: Dates, is_zero: Bools) -> Observations:
    absent = calendar[is_zero & ~np.isin(calendar, observed.dates)]
    zeros = Observations(absent, np.zeros(len(absent)), np.zeros(len(absent), np.bool_))
    return observed.overlaid(zeros)
