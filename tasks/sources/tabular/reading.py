"""From a table's cells to its series, by the keys that are given and guesses for the rest."""

import datetime
import logging
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rcacore.support.arrays import Bools, Dates
from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Archives, Groups, Keys
from rcawatch.tasks.sources.quoting import listed
from rcawatch.tasks.sources.tabular import columns, dating, events, flags, repeats, skipping
from rcawatch.tasks.sources.tabular.archived import split_archives
from rcawatch.tasks.sources.tabular.dates import parse_dates, parse_moments
from rcawatch.tasks.sources.tabular.grid import Cells, Grid
from rcawatch.tasks.sources.tabular.layout import (
    drop_notes,
    find_table,
    refuse_overflow,
    refuse_total_rows,
    warn_of_total_row,
)
from rcawatch.tasks.sources.tabular.names import name_key
from rcawatch.tasks.sources.tabular.numbers import is_absent, parse_numbers
from rcawatch.tasks.sources.tabular.periods import Calendar
from rcawatch.tasks.sources.tabular.rows import (
    ConflictError,
    add_up,
    refuse_conflicts,
    split_groups,
)
from rcawatch.tasks.sources.tabular.selection import Selection
from rcawatch.tasks.support.text import group_key

logger = logging.getLogger(__name__)

_Cell = TypeVar("_Cell", bound=np.generic)


@dataclass(frozen=True, eq=False)
class _Dated:
    """The rows that are wanted, with a date for each, or for each of `columns` if across.

    `calendar` has every date of the whole table, where those without a row are zeros.
    """

    table: Grid
    columns: list[int]
    dates: Dates
    is_across: bool = False
    calendar: Dates | None = None


@dataclass
class Reading:
    """One reading of a table. `settled` gains the keys that it guesses.

    Groups and editions are guessed only if `may_guess_groups`. Zeros are guessed only from what
    is dated up to `zeros_through`, and not at all without it.
    """

    keys: Selection
    settled: Keys
    may_guess_groups: bool
    zeros_through: datetime.date | None
    _calendar: Calendar = field(init=False)

    def __post_init__(self) -> None:
        self._calendar = Calendar(self.keys.weeks)

    def read(self, grid: Grid) -> Groups | Archives:
        keys = self.keys
        table = find_table(grid, keys.named_columns, keys.date_format)
        if keys.date is None and keys.value is None and not keys.count_rows:
            table = dating.unfold_calendar(table)
        may_be_across = keys.date is None and not keys.count_rows
        across = dating.dates_across(table, keys.date_format) if may_be_across else []
        dated = self._date_columns(table, across) if across else self._date_rows(table)
        if self._calendar.weeks and keys.weeks is None:
            self.settled["weeks"] = self._calendar.weeks
        return self._series(dated, self._named(dated.table, keys.edition))

    def _date_rows(self, table: Grid) -> _Dated:
        keys = self.keys
        if keys.date is None:
            parts = dating.likely_dates(table, keys.date_format, self._named(table, keys.edition))
            if all(map(table.position, parts)):
                names = [table.key_of(at) for at in parts]
                self.settled["date"] = names if len(names) > 1 else names[0]
        else:
            parts = dating.named_dates(table, keys.date)
        if len(parts) > 1:
            table = dating.join_parts(table, parts, self._calendar, keys.date_format)
            parts = [0, *(at + 1 for at in parts)]
        date, is_list = parts[0], keys.count_rows
        table = drop_notes(table, date, keys.date_format, is_list=is_list)
        # The rows that are not wanted still show which dates the table covers.
        if not keys.fills_zeros:
            table = table[self._is_wanted(table)]
        refuse_overflow(table)
        cells = table.cells(date)
        is_blank = cells.where(skipping.is_undated)
        table = table[skipping.skip_blanks(cells, is_blank, "date", is_list=is_list)]
        table = table[skipping.keep_finest(table.cells(date))]
        cells = table.cells(date)
        dates = self._parse(cells)
        kept = skipping.skip_strays(cells, dates, is_list=is_list)
        calendar = events.every_date(dates[kept]) if keys.fills_zeros else None
        if keys.fills_zeros:
            kept &= self._is_wanted(table)
        return _Dated(table[kept], parts, _kept(dates, kept), calendar=calendar)

    def _date_columns(self, table: Grid, across: list[int]) -> _Dated:
        # A note has nothing under the dates. Units have no figure there, and no label either.
        entries = table.only_columns(across)
        has_label = np.delete(table.codes, across, axis=1).any(axis=1)
        is_row = entries.where(_has_digit).any(axis=1)
        is_row |= has_label & entries.where(lambda text: text and is_absent(text)).any(axis=1)
        table = table[np.flatnonzero(is_row)]
        table = table[self._is_wanted(table)]
        if not len(table.rows):
            raise SourceError("no row has a value under the dates. Check the export or the query.")
        if len(finest := self._finest(table, across)) < len(across):
            # Where frequencies are mixed, each row has values for only one of them.
            table = table[np.flatnonzero(~table.only_columns(finest).where(is_absent).all(axis=1))]
        dates = self._parse(_header(table, finest), name="")
        calendar = events.every_date(dates) if self.keys.fills_zeros else None
        return _Dated(table, finest, dates, is_across=True, calendar=calendar)

    def _finest(self, table: Grid, across: list[int]) -> list[int]:
        if skipping.is_one_frequency(_header(table, across)):
            return across
        is_empty = table.only_columns(across).where(is_absent).all(axis=0)
        if is_empty.all():
            raise SourceError("every value is missing. Check the export or the query.")
        filled = np.array(across)[~is_empty]
        finest: list[int] = filled[skipping.keep_finest(_header(table, filled.tolist()))].tolist()
        return finest

    def _parse(self, cells: Cells, name: str | None = None) -> Dates:
        if not len(cells.codes):
            raise SourceError("no row has a date. Check the date column.")
        dates = parse_dates(cells, self.keys.date_format, self._calendar, name)
        return dates.to_numpy().astype("datetime64[D]")[cells.codes]

    def _series(self, dated: _Dated, edition: int | None) -> Groups | Archives:
        keys, guessed = self.keys, Keys()
        group, values = (self._across if dated.is_across else self._down)(dated, edition, guessed)
        table, rows = self._rows(dated, group, values, edition, is_wide="wide" in guessed)
        names = list(rows["group"].cat.categories)
        limits.check_group_names(names)
        if keys.sum and edition is None:
            repeats.refuse_sum_of_editions(table, rows)
        try:
            series = self._split(rows, dated.calendar, is_grouped=names != [""])
        except ConflictError as conflict:
            likely = columns.likely_edition_column(table) if edition is None else None
            if likely is None or likely in dated.columns or not self.may_guess_groups:
                placed = [*dated.columns, *([] if group is None else [group])]
                raise repeats.explain_conflict(conflict, table, values, placed, edition) from None
            name = self.settled["edition"] = table.key_of(likely)
            logger.warning("Reading %r as the editions; give --edition to choose.", name)
            return self._series(dated, likely)
        if "wide" in guessed:
            logger.warning("Reading each column of numbers as a series; give --value to pick one.")
        self.settled |= guessed
        return series

    def _split(
        self, rows: pd.DataFrame, calendar: Dates | None, *, is_grouped: bool
    ) -> Groups | Archives:
        keys = self.keys
        if rows["value"].isna().all():
            raise SourceError("every value is missing. Check the value column.")
        if keys.count_rows:
            rows = events.count_rows(rows)
        if "edition" in rows:
            if keys.count_rows and calendar is not None:
                rows = events.with_zeros_in_editions(rows, calendar)
            archives = split_archives(rows, is_summed=keys.sum)
            return {name if is_grouped else None: each for name, each in archives.items()}
        rows = add_up(rows) if keys.sum else refuse_conflicts(rows)
        if rows["value"].isna().all():
            raise SourceError("every value is missing. Check the value column.")
        groups = split_groups(rows, is_grouped=is_grouped)
        if calendar is not None:
            return events.with_zeros(groups, calendar)
        may_guess = keys.absent is None and self.zeros_through
        if may_guess and (filled := events.with_likely_zeros(groups, may_guess)):
            self.settled["absent"] = "zero"
            return filled
        return groups

    @property
    def _may_guess_group(self) -> bool:
        keys = self.keys
        return self.may_guess_groups and keys.group is None and not (keys.sum or keys.count_rows)

    def _down(
        self, dated: _Dated, edition: int | None, guessed: Keys
    ) -> tuple[int | None, list[int]]:
        """The group's column and the values', where a row has one date."""
        keys, table = self.keys, dated.table
        group, named = self._named(table, keys.group), self._named(table, keys.value)
        if keys.count_rows:
            return group, []
        taken = {*dated.columns, group, edition, flags.flag_column(table, keys.provisional)}
        taken |= set(map(partial(columns.named_column, table), keys.where))
        taken.add(columns.likely_edition_column(table))
        if self._may_guess_group and not keys.wide:
            first = self._first_edition(table, edition)
            group = columns.likely_group_column(first, dated.columns[0], {*taken, named})
            if group is not None:
                guessed["group"] = table.key_of(group)
        values = columns.value_columns(table, taken, group) if named is None else [named]
        names = [table.names[at] for at in values]
        may_be_wide = self._may_guess_group and group is None and table.has_header
        if keys.wide and values:
            columns.refuse_repeated(names)
        elif may_be_wide and len(set(names)) == len(names) > 1:
            guessed["wide"] = True
        else:
            values = [columns.only_choice(table, "value", values)]
            # No key can name a column that unfolding added.
            if named is None and table.position(values[0]):
                guessed["value"] = table.key_of(values[0])
                if keys.sum:
                    repeats.refuse_sum_of_traits(table, values[0])
        return group, values

    def _across(
        self, dated: _Dated, edition: int | None, guessed: Keys
    ) -> tuple[int | None, list[int]]:
        """The same, where a column has one date."""
        keys, table = self.keys, dated.table
        group = self._named(table, keys.group)
        is_asked = keys.wide and group is None and not keys.sum
        if edition is None and (self._may_guess_group or is_asked):
            group = columns.likely_label_column(table, dating.dates_across(table, keys.date_format))
            if group is not None and not is_asked:
                guessed["group"] = table.key_of(group)
                warn_of_total_row(table, group)
        return group, dated.columns

    def _rows(
        self,
        dated: _Dated,
        group: int | None,
        values: list[int],
        edition: int | None,
        *,
        is_wide: bool,
    ) -> tuple[Grid, pd.DataFrame]:
        """The table's rows that have a group, and a row for each of their `values`' cells."""
        keys, table, dates, copies = self.keys, dated.table, dated.dates, len(values) or 1
        if group is not None:
            cells = table.cells(group)
            is_blank = table.codes[:, group] == 0
            kept = skipping.skip_blanks(cells, is_blank, "group", is_list=keys.count_rows)
            table, dates = table[kept], dates if dated.is_across else _kept(dates, kept)
        if keys.sum:
            refuse_total_rows(table, {group, *values})
        if (keys.wide or is_wide) and not (keys.sum or dated.is_across):
            groups = pd.Categorical([table.names[at] for at in values]).repeat(len(table.rows))
        else:
            groups = _group_names(table, group, copies)
        if values:
            cells, is_provisional = flags.split_flags(table, table.cells(*values))
            numbers = parse_numbers(cells, keys.decimal, table.separator, keys.suppressed)
        else:
            numbers, is_provisional = np.ones(len(table.rows)), np.zeros(len(table.rows), np.bool_)
        if not dated.is_across and (flag := flags.flag_column(table, keys.provisional)) is not None:
            is_provisional |= np.tile(flags.is_flagged(table, flag), copies)
        dates = dates.astype("datetime64[s]")
        rows = pd.DataFrame(
            {
                "group": groups,
                "date": dates.repeat(len(table.rows)) if dated.is_across else _tiled(dates, copies),
                "value": numbers,
                "provisional": is_provisional,
                "row": _tiled(table.rows, copies),
            },
            copy=False,
        )
        if edition is not None:
            rows["edition"] = np.tile(self._moments(table, edition), copies)
        return table, rows

    def _moments(self, table: Grid, edition: int) -> pd.DatetimeIndex:
        return parse_moments(table.cells(edition), self.keys.date_format, self._calendar)

    def _first_edition(self, table: Grid, edition: int | None) -> Grid:
        """The rows of an archive's first edition, which is whole, and where only groups repeat."""
        if edition is None:
            return table
        moments = self._moments(table, edition)
        return table[np.flatnonzero(moments == moments.min())]

    def _is_wanted(self, table: Grid) -> Bools:
        is_wanted = np.ones(len(table.rows), np.bool_)
        for name, choices in self.keys.where.items():
            column = columns.named_column(table, name)
            cells = table[is_wanted].cells(column)
            present, wanted = set(map(name_key, cells.spellings)), set(map(name_key, choices))
            for choice in choices:
                if name_key(choice) not in present:
                    raise SourceError(
                        f"no row has {choice!r} in column {name!r}. Give where (--where) one of "
                        f"{listed(cells.spellings)}."
                    )
            matches = np.isin(list(map(name_key, cells.spellings)), list(wanted))
            is_wanted[is_wanted] = matches[cells.codes]
        return is_wanted

    @staticmethod
    def _named(table: Grid, name: str | None) -> int | None:
        return None if name is None else columns.named_column(table, name)


def _kept(dates: Dates, is_kept: Bools) -> Dates:
    return dates if is_kept.all() else dates[is_kept]


def _tiled(column: NDArray[_Cell], copies: int) -> NDArray[_Cell]:
    """As `np.tile`, which copies even for one. New memory is most of the cost of a long table."""
    return column if copies == 1 else np.tile(column, copies)


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _header(table: Grid, across: list[int]) -> Cells:
    names = [table.names[at] for at in across]
    return Cells(names, table.rows[:1] - 1, np.arange(len(names)), names)


def _group_names(table: Grid, column: int | None, copies: int) -> "pd.Categorical[str]":
    """Each row's group. Names that are typed nearly alike are one, in its commonest spelling."""
    if column is None:
        return pd.Categorical([""]).repeat(copies * len(table.rows))
    cells = table.cells(column)
    rarest_first = np.argsort(np.bincount(cells.codes), kind="stable")
    keys = list(map(group_key, cells.spellings))
    usual = {keys[code]: cells.spellings[code] for code in rarest_first}
    names = pd.Categorical([usual[key] for key in keys])
    return names[_tiled(cells.codes, copies)]
