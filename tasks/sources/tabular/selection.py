"""The keys that say which of a table's cells make its series, and what they select."""

import logging
from functools import partial
from typing import Annotated
from unicodedata import normalize

import numpy as np
import pandas as pd
from pydantic import BeforeValidator

from rcacore.support.arrays import Bools, Floats
from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Archives, Groups, Keys
from rcawatch.tasks.sources.tabular import columns
from rcawatch.tasks.sources.tabular.archived import split_archives
from rcawatch.tasks.sources.tabular.dates import (
    is_date,
    is_numeric_date,
    parse_dates,
    parse_moments,
)
from rcawatch.tasks.sources.tabular.grid import Cells, Grid
from rcawatch.tasks.sources.tabular.layout import (
    drop_notes,
    find_table,
    name_key,
    refuse_overflow,
    refuse_total_rows,
)
from rcawatch.tasks.sources.tabular.numbers import DecimalMark, parse_numbers
from rcawatch.tasks.sources.tabular.rows import (
    ConflictError,
    add_up,
    refuse_conflicts,
    split_groups,
)
from rcawatch.tasks.support.strict import Name, StrictModel

logger = logging.getLogger(__name__)

_UKHSA_FLAG = "in_reporting_delay_period"
_NOT_PROVISIONAL = ("", "false", "f", "no", "n", "0", "final")


def _as_texts(given: object) -> tuple[str, ...]:
    return tuple(map(str, given if isinstance(given, list | tuple) else [given]))


class Selection(StrictModel):
    date: Name | None = None
    value: Name | None = None
    group: Name | None = None
    wide: bool = False
    where: dict[Name, Annotated[tuple[Name, ...], BeforeValidator(_as_texts)]] = {}  # noqa: RUF012
    sum: bool = False
    provisional: Name | None = None
    edition: Name | None = None
    date_format: str | None = None
    decimal: DecimalMark | None = None
    suppressed: float | None = None

    def select(self, grid: Grid, settled: Keys, *, may_guess_groups: bool) -> Groups | Archives:
        """The table's series. `settled` gains the keys that were guessed."""
        wanted = [self.date, self.value, self.group, self.provisional, self.edition, *self.where]
        table = find_table(grid, list(filter(None, wanted)), self.date_format)
        if self.edition is not None:
            return self._select(
                table, columns.named_column(table, self.edition), may_guess_groups, settled
            )
        try:
            return self._select(table, None, may_guess_groups, settled)
        except ConflictError:
            if not may_guess_groups or (edition := columns.likely_edition_column(table)) is None:
                raise
        logger.warning(
            "Reading %r as the editions; give --edition to choose.", table.names[edition]
        )
        settled.clear()
        settled["edition"] = table.names[edition]
        return self._select(table, edition, may_guess_groups, settled)

    def _select(
        self, table: Grid, edition: int | None, may_guess_groups: bool, settled: Keys
    ) -> Groups | Archives:
        group = None if self.group is None else columns.named_column(table, self.group)
        dated = [at for at, name in enumerate(table.names) if is_date(name, self.date_format)]
        may_guess = may_guess_groups and group is None and not self.sum
        if len(dated) > 1 and self.date is None:
            rows = self._dates_across(table, dated, group, edition, may_guess)
        else:
            rows = self._dates_down(table, group, edition, may_guess, settled)
        names = list(rows["group"].cat.categories)
        limits.check_group_names(names)
        is_grouped = names != [""]
        if edition is None:
            rows = add_up(rows) if self.sum else refuse_conflicts(rows, _fixes(is_grouped))
        if rows["value"].isna().all():
            raise SourceError("every value is missing. Check the value column.")
        if edition is None:
            return split_groups(rows, is_grouped=is_grouped)
        archives = split_archives(rows, is_summed=self.sum)
        return {name if is_grouped else None: each for name, each in archives.items()}

    def _dates_down(
        self, table: Grid, group: int | None, edition: int | None, may_guess: bool, settled: Keys
    ) -> pd.DataFrame:
        """A row for each date, or date and group."""
        date = columns.date_column(table, self.date, self.date_format, edition)
        is_dated = table.cells(date).where(self._is_date)
        table = self._filter(drop_notes(table, date, is_dated))
        refuse_overflow(table)
        flag = self._flag_column(table)
        taken = {date, group, flag, edition, *map(partial(columns.named_column, table), self.where)}
        named = None if self.value is None else columns.named_column(table, self.value)
        if may_guess and not self.wide:
            group = columns.likely_group_column(
                _first_edition(table, edition, self.date_format),
                date,
                {*taken, named, columns.likely_edition_column(table)},
            )
        values = columns.value_columns(table, taken, group) if named is None else [named]

        names = [table.names[at] for at in values]
        is_wide = self.wide and bool(values)
        if may_guess and group is None and len(set(names)) == len(names) > 1 and not is_wide:
            logger.warning("Reading each column of numbers as a series; give --value to pick one.")
            is_wide = True
        if is_wide:
            columns.refuse_repeated(names)
        else:
            values = [columns.only_choice(table, "value", values)]
            if named is None:
                settled["value"] = table.names[values[0]]

        if self.sum:
            refuse_total_rows(table, {group, *values})
        dates = parse_dates(table.cells(date), self.date_format)
        if is_wide and not self.sum:
            groups = pd.Categorical(names).repeat(len(dates))
        else:
            groups = _group_names(table, group, copies=len(values))
        flags = np.zeros(len(dates), np.bool_) if flag is None else _is_flagged(table.cells(flag))
        return self._rows(table, values, np.tile(dates, len(values)), groups, flags, edition)

    def _dates_across(
        self, table: Grid, dated: list[int], group: int | None, edition: int | None, may_guess: bool
    ) -> pd.DataFrame:
        """A column for each date, and a row for each group."""
        table = self._filter(table[np.flatnonzero(table.codes[:, dated].any(axis=1))])
        if not len(table.rows):
            raise SourceError("no row has a value under the dates. Check the export or the query.")
        names = [table.names[at] for at in dated]
        header = Cells(names, table.rows[:1] - 1, np.arange(len(names)), names)
        dates = parse_dates(header, self.date_format).repeat(len(table.rows))
        if edition is None and (may_guess or (self.wide and group is None and not self.sum)):
            group = columns.likely_label_column(table, dated)
        if self.sum:
            refuse_total_rows(table, {group, *dated})
        groups = _group_names(table, group, copies=len(dated))
        return self._rows(table, dated, dates, groups, np.zeros(len(table.rows), np.bool_), edition)

    def _rows(
        self,
        table: Grid,
        values: list[int],
        dates: object,
        groups: "pd.Categorical[str]",
        flags: Bools,
        edition: int | None,
    ) -> pd.DataFrame:
        """A row for each cell of the `values` columns."""
        numbers: Floats = parse_numbers(
            table.cells(*values), self.decimal, table.separator, self.suppressed
        )
        rows = pd.DataFrame(
            {
                "group": groups,
                "date": dates,
                "value": numbers,
                "provisional": np.tile(flags, len(values)),
                "row": np.tile(table.rows, len(values)),
            },
            copy=False,
        )
        if edition is not None:
            moments = parse_moments(table.cells(edition), self.date_format)
            rows["edition"] = np.tile(moments, len(values))
        return rows

    def _is_date(self, text: str) -> bool:
        return is_date(text, self.date_format) or is_numeric_date(text)

    def _filter(self, table: Grid) -> Grid:
        for name, choices in self.where.items():
            cells = table.cells(columns.named_column(table, name))
            present, keys = set(map(name_key, cells.spellings)), set(map(name_key, choices))
            for choice in choices:
                if name_key(choice) not in present:
                    raise SourceError(
                        f"no row has {choice!r} in column {name!r}. Give where (--where) one of "
                        f"{columns.listed(cells.spellings)}."
                    )
            table = table[np.isin(list(map(name_key, cells.spellings)), list(keys))[cells.codes]]
        return table

    def _flag_column(self, table: Grid) -> int | None:
        if self.provisional is None and name_key(_UKHSA_FLAG) not in map(name_key, table.names):
            return None
        return columns.named_column(table, self.provisional or _UKHSA_FLAG)


def _fixes(is_grouped: bool) -> str:
    group = "" if is_grouped else "group (--group) for several series, "
    return (
        f". Remove one, or give {group}edition (--edition) if one revises the other, where "
        "(--where) to pick rows, or sum (--sum) to add them"
    )


def _first_edition(table: Grid, edition: int | None, date_format: str | None) -> Grid:
    """The rows of an archive's first edition, which is whole, and in which only groups repeat."""
    if edition is None:
        return table
    moments = parse_moments(table.cells(edition), date_format)
    return table[np.flatnonzero(moments == moments.min())]


def _is_flagged(cells: Cells) -> Bools:
    return cells.where(lambda text: text.casefold() not in _NOT_PROVISIONAL)


def _group_names(table: Grid, column: int | None, copies: int) -> "pd.Categorical[str]":
    """Each row's group. Names that are typed nearly alike are one, in its commonest spelling."""
    if column is None:
        return pd.Categorical([""]).repeat(copies * len(table.rows))
    cells = table.cells(column)
    if "" in cells.spellings:
        raise SourceError(f"{cells.describe(cells.spellings.index(''))} is blank. Name its group.")
    rarest_first = np.argsort(np.bincount(cells.codes), kind="stable")
    keys = [normalize("NFKC", text).casefold().removesuffix(".") for text in cells.spellings]
    usual = {keys[code]: cells.spellings[code] for code in rarest_first}
    names = pd.Categorical([usual[key] for key in keys])
    return names.take(np.tile(cells.codes, copies))
