"""A delimited text file with a row for each date, or for each date and group."""

import datetime
from pathlib import Path
from typing import Literal

import pandas as pd

from tasks.errors import SourceError
from tasks.sources.base import Groups, Source
from tasks.sources.cells import parse_dates, parse_numbers
from tasks.sources.columns import date_column, likely_group_column, named_column, value_column
from tasks.sources.table import read_table


class FileSource(Source):
    type: Literal["file"] = "file"
    path: Path
    date: str | None = None
    value: str | None = None
    group: str | None = None
    date_format: str | None = None

    @property
    def identity(self) -> str:
        return f"file:{self.path.as_posix()}" + (f"#{self.value}" if self.value else "")

    @property
    def is_grouped(self) -> bool:
        return self.group is not None

    def read(self, folder: Path, as_of: datetime.date) -> Groups:
        return self.read_groups(folder, guess_group=False)

    def read_groups(self, folder: Path, *, guess_group: bool) -> Groups:
        """The pipeline never guesses groups, since its series must keep their names."""
        path = folder / self.path.expanduser()
        try:
            return self._split(read_table(path), guess_group)
        except SourceError as error:
            raise SourceError(f"{path}: {error}") from None

    def _split(self, table: pd.DataFrame, guess_group: bool) -> Groups:
        group = None if self.group is None else named_column(table, self.group)
        date = date_column(table, self.date, self.date_format)
        value = value_column(table, self.value, taken={date, group})
        if group is None and guess_group:
            group = likely_group_column(table, date, value)

        rows = pd.DataFrame(
            {
                "date": parse_dates(table[date], self.date_format),
                "group": "" if group is None else table[group],
                "value": parse_numbers(table[value]),
            }
        ).drop_duplicates()
        if rows["value"].isna().all():
            raise SourceError(f"column {value!r} has no values.")
        if group is not None and (rows["group"] == "").any():
            line = rows.index[rows["group"] == ""][0]
            raise SourceError(f"line {line}: column {group!r} is empty. Name the row's group.")
        _refuse_conflicts(rows, is_grouped=group is not None)
        return {
            None if group is None else str(name): own.set_index("date")["value"].sort_index()
            for name, own in rows.groupby("group")
        }


def _refuse_conflicts(rows: pd.DataFrame, *, is_grouped: bool) -> None:
    repeats = rows[rows.duplicated(["date", "group"])]
    if repeats.empty:
        return
    day, group = repeats["date"].iloc[0], repeats["group"].iloc[0]
    first, second, *_ = rows.index[(rows["date"] == day) & (rows["group"] == group)]
    fix = "" if is_grouped else ", or give group (--group) if the file holds several series"
    raise SourceError(
        f"lines {first} and {second} have different values for {day:%Y-%m-%d}. Remove one{fix}."
    )
