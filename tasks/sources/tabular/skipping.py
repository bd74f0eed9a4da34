"""Leave out the rows that belong to no date or series, and say so."""

import datetime
import logging
import re
from collections import Counter

import numpy as np
import pandas as pd

from rcacore.support.arrays import Bools, Dates, Indexes
from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources.tabular.grid import Cells
from rcawatch.tasks.sources.tabular.numbers import is_absent
from rcawatch.tasks.sources.tabular.periods import Period, read_period
from rcawatch.tasks.support.text import count_of

logger = logging.getLogger(__name__)

_UNKNOWN = re.compile(r"unknown|unk|nat|not (?:known|stated|reported|available)", re.I)
# More blanks than this are a layout, such as merged cells, and not lapses.
_FEW_BLANKS, _SHARE_OF_BLANKS = 2, 0.3
# Fewer rows of the finest frequency than this may be the odd ones out.
_FEWEST_FINE = 8
# Mistyped dates are few, and lie many of the table's usual steps beyond the rest.
_FEWEST_DATES, _MOST_STRAYS, _SHARE_OF_STRAYS = 8, 3, 0.01
_STEPS_APART, _DAYS_APART, _DAYS_OF_A_WRONG_YEAR = 4, 7, 180
_SHARE_IN_ORDER = 0.9


def is_undated(text: str) -> bool:
    return is_absent(text) or bool(_UNKNOWN.fullmatch(text))


def skip_blanks(cells: Cells, is_blank: Bools, what: str, *, is_list: bool) -> Bools:
    """Which rows to keep. In a list of cases, any number may lack their date or group."""
    if not is_blank.any():
        return ~is_blank
    first = cells.describe(int(cells.codes[is_blank.argmax()]))
    inside = np.trim_zeros(~is_blank, "b")
    most = max(_FEW_BLANKS, _SHARE_OF_BLANKS * len(inside))
    if is_blank.all() or (not is_list and np.count_nonzero(~inside) > most):
        raise SourceError(
            f"{first} has no {what}, like too many others to skip. Give each row its {what}, or "
            "choose another column."
        )
    logger.warning(
        "%s without a %s skipped, from %s.", count_of(int(is_blank.sum()), "row"), what, first
    )
    return ~is_blank


def is_one_frequency(cells: Cells) -> bool:
    periods = [read_period(text) for text in cells.spellings]
    is_mixed = len({_rank(each) for each in periods}) > 1
    return not is_mixed and not any(each and each.is_unknown and each.unit for each in periods)


def keep_finest(cells: Cells) -> Bools:
    """Which cells to keep: not years or quarters beside finer dates, nor an unknown week."""
    periods = [read_period(text) for text in cells.spellings]
    # Unless there are weeks, 1998-99 is a split year and 2024-99 a mistyped month.
    years = Counter(each.year for each in periods if each and 12 < each.number <= 53)
    has_weeks = max(years.values(), default=0) > 1
    is_unknown = np.array(
        [bool(each and each.is_unknown and (each.unit or has_weeks)) for each in periods]
    )
    if is_unknown.any():
        logger.warning(
            "Week 99 is no known week, and is skipped, from %s.",
            cells.describe(int(is_unknown.argmax())),
        )
    units = [each.unit if each else None for each in periods]
    ranks = np.array(list(map(_rank, periods)))
    is_coarse = ranks > ranks.min()
    fine, coarse = int((~is_coarse).sum()), int(is_coarse.sum())
    # One year among days is a mistyped date.
    is_typo = coarse == 1 and any(len(re.findall(r"\w+", text)) > 2 for text in cells.spellings)
    if not coarse or is_typo or fine < min(coarse, _FEWEST_FINE):
        return ~is_unknown[cells.codes]
    skipped = Counter(unit for unit, own in zip(units, is_coarse, strict=True) if own and unit)
    logger.warning(
        "Reading the finest dates, and skipping %s, from %s.",
        " and ".join(count_of(count, unit) for unit, count in skipped.items()),
        cells.describe(int(is_coarse.argmax())),
    )
    is_skipped: Bools = is_unknown | is_coarse
    return ~is_skipped[cells.codes]


def skip_strays(cells: Cells, dates: Dates, *, is_list: bool) -> Bools:
    """Which rows to keep: not the few whose dates lie far from the rest and cannot be right.

    Such a date has yet to come, or sits between rows that follow each other. Any other may be a
    feed's return after a pause. A list of cases also loses a lone date long before the rest,
    which would start it with years of zeros.
    """
    days = dates.view(np.int64)
    distinct = np.unique(pd.unique(days))
    is_stray = np.zeros(len(days), np.bool_)
    if len(distinct) < _FEWEST_DATES:
        return ~is_stray
    gaps = np.diff(distinct)
    step = float(np.median(gaps))
    few = min(max(_MOST_STRAYS, int(_SHARE_OF_STRAYS * len(distinct))), len(distinct) // 4)
    today = np.datetime64(datetime.date.today()).astype(np.int64)
    for at in np.flatnonzero(gaps > max(_DAYS_APART, _STEPS_APART * step)):
        if at >= len(gaps) - few:
            if distinct[at + 1] > today:
                is_stray |= days > distinct[at]
            elif gaps[at] > _DAYS_OF_A_WRONG_YEAR:
                is_stray |= (days > distinct[at]) & _interrupts(days, step)
        elif is_list and at < few and gaps[at] > max(366, distinct[-few] - distinct[at + 1]):
            is_stray |= days <= distinct[at]
    if is_stray.any():
        logger.warning(
            "%s skipped for a date far from all the others, from %s. Correct it.",
            count_of(int(is_stray.sum()), "row"),
            cells.describe(int(cells.codes[is_stray.argmax()])),
        )
    return ~is_stray


def _rank(period: Period | None) -> int:
    return {"year": 2, "quarter": 1}.get(period.unit or "", 0) if period else 0


def _interrupts(days: Indexes, step: float) -> Bools:
    """In a table that is in order of date, the rows whose two neighbours follow each other."""
    steps = np.diff(days)
    direction = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    if (direction * steps >= 0).mean() < _SHARE_IN_ORDER:
        return np.zeros(len(days), np.bool_)
    bridges = direction * (days[2:] - days[:-2])
    is_bridged = (bridges >= 0) & (bridges <= _STEPS_APART * step)
    return np.pad(is_bridged & (np.abs(steps[1:]) > _STEPS_APART * step), 1)
