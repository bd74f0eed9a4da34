"""Find a table's date, value and group columns: by name, or where only one makes sense."""

import pandas as pd

from tasks.errors import SourceError
from tasks.sources.cells import holds_dates, holds_numbers

_USUAL_NAMES = {"date": ("date",), "value": ("value", "metric_value")}


def named_column(table: pd.DataFrame, name: str) -> str:
    if name in table.columns:
        return name
    matches = [column for column in table.columns if column.casefold() == name.casefold()]
    if len(matches) != 1:
        raise SourceError(
            f"there is no column {name!r}. Choose from {_listed(list(table.columns))}."
        )
    return matches[0]


def date_column(table: pd.DataFrame, name: str | None, date_format: str | None) -> str:
    if name is not None:
        return named_column(table, name)
    return _only_choice(
        table, "date", [c for c in table.columns if holds_dates(table[c], date_format)]
    )


def value_column(table: pd.DataFrame, name: str | None, taken: set[str | None]) -> str:
    if name is not None:
        return named_column(table, name)
    numeric = [c for c in table.columns if c not in taken and holds_numbers(table[c])]
    return _only_choice(table, "value", numeric)


def likely_group_column(table: pd.DataFrame, date: str, value: str) -> str | None:
    """The one column that tells rows of the same date apart, preferring names to codes."""
    table = table.drop_duplicates()
    if not table[date].duplicated().any():
        return None
    # Groups share most of their dates. A remark on one corrected row does not make a group.
    splitting = [
        column
        for column in table.columns.difference([date, value])
        if not table.duplicated([date, column]).any() and (table[column] != "").all()
        if 2 * table[column].nunique() <= len(table)
    ]
    choices = [column for column in splitting if not holds_numbers(table[column])] or splitting
    return choices[0] if len(choices) == 1 else None


def _only_choice(table: pd.DataFrame, role: str, candidates: list[str]) -> str:
    usual = [column for column in table.columns if column.casefold() in _USUAL_NAMES[role]]
    choices = usual or candidates
    if len(choices) != 1:
        raise SourceError(
            f"cannot tell which column holds the {role}s. Give {role} (--{role}) as one of "
            f"{_listed(choices or list(table.columns))}."
        )
    return choices[0]


def _listed(columns: list[str]) -> str:
    return ", ".join(map(repr, columns))
