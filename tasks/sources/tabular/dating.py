"""Find where a table has its dates: down one column, in parts down several, or in its header."""

import calendar
import logging
import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.quoting import listed
from rcawatch.tasks.sources.tabular import columns
from rcawatch.tasks.sources.tabular.dates import is_date, is_numeric_date
from rcawatch.tasks.sources.tabular.grid import Grid
from rcawatch.tasks.sources.tabular.names import Unit, names_a_date, part_named, unit_mentioned
from rcawatch.tasks.sources.tabular.numbers import is_absent
from rcawatch.tasks.sources.tabular.periods import (
    Calendar,
    Period,
    is_period,
    is_year,
    plain,
    read_part,
    read_period,
    run_of_periods,
)

logger = logging.getLogger(__name__)

_SAMPLE = 50
_MONTHS = {
    name.lower(): number
    for names in (calendar.month_name, calendar.month_abbr)
    for number, name in enumerate(names)
    if name
} | {"sept": 9}
_SMALL_NUMBER = re.compile(r"([0-9]{1,2})")
_WHOLE_YEAR = re.compile(r"annual.*|year|all|total", re.I)
# The numbers that a year's quarters, months or weeks run up to.
_PARTS_IN_A_YEAR = (4, 12, 52, 53)


def dates_across(table: Grid, date_format: str | None) -> list[int]:
    """The columns that are named by dates, if that is where the dates are."""
    dated = [at for at, name in enumerate(table.names) if is_date(name, date_format)]
    if len(dated) > 1:
        return [at for at, name in enumerate(table.names) if at in dated or is_year(name)]
    periods = run_of_periods(table.names)
    down = _spelt_dates(table, range(len(table.names)), date_format) if periods else []
    return [] if any(_distinct(table, [at]) > 2 for at in down) else periods


def named_dates(table: Grid, date: str | Sequence[str]) -> list[int]:
    """A name with commas is a list, unless a column has that name."""
    if isinstance(date, str):
        is_list = date.count(",") in (1, 2) and not columns.matching(table, date)
        date = [name.strip() for name in date.split(",")] if is_list else [date]
    return [columns.named_column(table, name) for name in date]


def likely_dates(table: Grid, date_format: str | None, edition: int | None) -> list[int]:
    """The column of dates, or the columns of their parts."""
    free = [at for at in range(len(table.names)) if at != edition]
    if usual := columns.usual_columns(table, "date", free):
        return [columns.only_choice(table, "date", usual)]
    head = table[:_SAMPLE]
    found = _spelt_dates(table, free, date_format) or [
        at
        for at in free
        if names_a_date(table.names[at]) and columns.holds(head, at, is_numeric_date)
    ]
    editions = columns.usual_columns(table, "edition", free)
    periods = _likely_periods(table, [at for at in free if at not in (*found, *editions)])
    # A season, or the day of an export, may stand beside the periods.
    if periods and all(_gives_way(table, at, periods, date_format) for at in found):
        if len(periods) > 1:
            logger.warning(
                "Reading %s as the date; give date (--date) to choose.",
                " and ".join(repr(table.key_of(at)) for at in periods),
            )
        return periods
    return [columns.only_choice(table, "date", [at for at in found if at not in editions] or found)]


def join_parts(table: Grid, parts: list[int], own: Calendar, date_format: str | None) -> Grid:
    """The table with a new first column, which spells each row's date in one cell."""
    name = ",".join(table.key_of(at) for at in parts)
    if date_format is None:
        parts = _year_first(table, parts)
    codes = table.codes[:, parts]
    if 2 * np.count_nonzero(codes[:, 0]) < len(codes):
        # As from merged cells, a year is written only beside its first period.
        stated = np.where(codes[:, 0] > 0, np.arange(len(codes)), 0)
        codes[:, 0] = codes[np.maximum.accumulate(stated), 0]
    rows, distinct = pd.MultiIndex.from_arrays(list(codes.T)).factorize()
    cells = [[plain(table.spellings[code]) for code in each] for each in distinct]
    spell: Callable[[list[str]], str] = " ".join
    if date_format is None and len(parts) == 3:
        spell = _spell_day
    elif date_format is None:
        spell = partial(_spell_period, unit=_unit_of(cells, table.names[parts[1]], own))
    texts = ["" if any(map(is_absent, each)) else spell(each) for each in cells]
    return table.with_first_column(name, texts, rows)


def unfold_calendar(table: Grid) -> Grid:
    """A row for each cell, if years run one way and their months, quarters or weeks the other."""
    everything = range(len(table.names))
    across, name = [at for at in everything if _read_part(table.names[at])], "period"
    is_crossed = len(across) >= 4 and any(_holds_years(table, at) for at in everything)
    if not is_crossed:
        across, name = (
            [at for at in run_of_periods(table.names) if is_year(table.names[at])],
            "year",
        )
        if not across or not any(_part_in(table, at) for at in everything if at not in across):
            return table
    others = [at for at in everything if at not in across]
    if any(_distinct(table, [at]) > 2 for at in _spelt_dates(table, others, None)):
        return table
    rows, places = np.nonzero(table.codes[:, across])
    if not len(rows):
        return table
    limits.check_table_size(len(rows), len(others) + 2)
    values = table.codes[:, across][rows, places].astype(np.intp)
    long = table.only_columns(others)[rows].with_first_column("value", table.spellings, values)
    return long.with_first_column(name, [table.names[at] for at in across], places)


def _spelt_dates(table: Grid, free: Sequence[int], date_format: str | None) -> list[int]:
    # From both ends, since years may come before the months.
    ends = np.unique(np.r_[:_SAMPLE, -_SAMPLE:0].clip(-len(table.rows), len(table.rows) - 1))
    test = partial(is_date, date_format=date_format)
    dated = table[:_SAMPLE].where(test).sum(axis=0)
    if not dated.any():
        dated = table[ends].where(test).sum(axis=0)
    return [at for at in free if dated[at] and 2 * dated[at] > dated.max()]


def _gives_way(table: Grid, column: int, periods: list[int], date_format: str | None) -> bool:
    is_spelt = columns.holds(table, column, partial(is_date, date_format=date_format))
    if not is_spelt and not re.search("date|datum|fecha", table.names[column], re.I):
        return len(periods) > 1 or _distinct(table, [column]) <= _distinct(table, periods)
    return 2 * _distinct(table, [column]) < _distinct(table, periods)


def _likely_periods(table: Grid, free: list[int]) -> list[int]:
    years = [at for at in free if part_named(table.names[at]) == "year" and _holds_years(table, at)]
    whole = [
        at
        for at in free
        if (names_a_date(table.names[at]) or unit_mentioned(table.names[at]))
        and columns.holds(table, at, partial(_is_period_in, table.names[at]))
        and at not in years
        and _steps_evenly(table, at)
    ]
    if finer := [at for at in whole if not _holds_years(table, at)]:
        return [columns.only_choice(table, "date", finer)]
    # Without a name to go by, the dates come before the values.
    unnamed = (at for at in free[:-1] if columns.holds(table, at, is_period))
    years = years or whole or [at for at in islice(unnamed, 1) if _steps_evenly(table, at)]
    if not years or not _holds_years(table, year := years[0]):
        return years
    parts = {unit: at for at in reversed(free) if at != year and (unit := _part_in(table, at))}
    wanted: tuple[tuple[Unit, ...], ...] = (("month", "day"), ("week",), ("month",), ("quarter",))
    for units in wanted:
        if all(unit in parts for unit in units):
            return [year, *(parts[unit] for unit in units)]
    if year + 1 in free[:-1] and _counts_through_a_year(table, year + 1):
        if table.has_header:
            first, second = table.key_of(year), table.key_of(year + 1)
            raise SourceError(
                f"{second!r} could number the parts of each year, or be groups. Give date "
                f"(--date) as {f'{first},{second}'!r}, or as {first!r}."
            )
        return [year, year + 1]
    return [year]


def _is_period_in(name: str, text: str) -> bool:
    return read_period(text, name) is not None


def _holds_years(table: Grid, column: int) -> bool:
    return columns.holds(table, column, is_year) and _steps_evenly(table, column)


def _steps_evenly(table: Grid, column: int) -> bool:
    """Whether the column runs through periods, where values would only happen to look like them."""
    name = table.names[column]
    texts = table.cells(column).spellings
    periods = sorted(
        {(each.year, each.number) for text in texts if (each := read_period(text, name))}
    )
    if len(periods) < 3 or part_named(name):
        return bool(periods) and (names_a_date(name) or unit_mentioned(name) is not None)
    steps = np.diff([100 * year + number for year, number in periods])
    return bool(np.isin(steps, (1, 3, 100, 500)).mean() >= 0.7)


def _part_in(table: Grid, column: int) -> Unit | None:
    """The part of a date that the column holds, by its cells' labels or else by its name."""
    if columns.holds(table, column, lambda text: _read_part(text) is not None):
        return next(part[0] for text in table.cells(column).spellings if (part := _read_part(text)))
    unit = part_named(table.names[column])
    return unit if unit and unit != "year" and columns.holds(table, column, _is_part) else None


def _is_part(text: str) -> bool:
    return bool(_SMALL_NUMBER.fullmatch(plain(text))) or text.isalpha()


def _counts_through_a_year(table: Grid, column: int) -> bool:
    cells = map(plain, table.cells(column).spellings)
    numbers = {int(found[1]) for text in cells if (found := _SMALL_NUMBER.fullmatch(text))}
    return len(numbers) in _PARTS_IN_A_YEAR and numbers == set(range(1, len(numbers) + 1))


def _distinct(table: Grid, own: list[int]) -> int:
    return len(pd.DataFrame(table.codes[:, own]).drop_duplicates())


def _read_part(text: str) -> tuple[Unit, int] | None:
    month = _MONTHS.get(text.lower().removesuffix("."))
    return ("month", month) if month else read_part(text)


def _year_first(table: Grid, parts: list[int]) -> list[int]:
    """The year, then any month, then the day."""
    years = [at for at in parts if columns.holds(table, at, is_year)]
    if len(years) != 1:
        raise SourceError(
            f"one of {listed([table.key_of(at) for at in parts])} must hold years, such as "
            "2024. Check date (--date), or give date_format (--date-format), such as '%y %m'."
        )
    rest = [at for at in parts if at != years[0]]
    if len(rest) < 2:
        return [*years, *rest]
    units = [_part_in(table, at) for at in rest]
    for unit in ("week", "quarter"):
        # Beside a week or a month, a coarser part says nothing more.
        if unit in units and "day" not in units:
            at = units.index(unit)
            return [*years, rest[at if unit == "week" else 1 - at]]
    if "week" in units or "quarter" in units:
        raise SourceError("a day needs its month. Give date (--date) as year, month and day.")
    if units == [None, None] and parts[0] != years[0]:
        raise SourceError("the day and month could swap. Give date (--date) as year, month, day.")
    return [*years, *(rest[::-1] if units[0] == "day" or units[1] == "month" else rest)]


def _unit_of(cells: list[list[str]], name: str, own: Calendar) -> Unit:
    bare = [
        Period(period.year, None, int(found[1]))
        for year, part in cells
        if (period := read_period(year)) and (found := _SMALL_NUMBER.fullmatch(part))
    ]
    named = unit_mentioned(name)
    if named in ("week", "month", "quarter") or not bare:
        return named or "month"
    if named == "day":
        raise SourceError("a day needs its month. Give date (--date) as year, month and day.")
    return own.unit_of(bare, name)


def _spell_period(cells: list[str], unit: Unit) -> str:
    year, text = cells
    if _WHOLE_YEAR.fullmatch(text):
        return year
    found = _SMALL_NUMBER.fullmatch(text)
    part = (unit, int(found[1])) if found else _read_part(text)
    if part is None or (period := read_period(year)) is None or period.unit != "year":
        return f"{year} {text}"
    return f"{period.year}-{part[0][0].upper()}{part[1]:0{1 if part[0] == 'quarter' else 2}}"


def _spell_day(cells: list[str]) -> str:
    year, month, day = cells
    return f"{year}-{_MONTHS.get(month.lower().removesuffix('.'), month):0>2}-{day:0>2}"
