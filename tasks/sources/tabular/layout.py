"""Find the table in a grid: below its titles, above its footnotes, without its totals."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from rcacore.support.arrays import Bools
from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources.tabular.dates import is_date, is_numeric_date
from rcawatch.tasks.sources.tabular.grid import Grid
from rcawatch.tasks.sources.tabular.numbers import is_number

_SAMPLE_ROWS = 200
_FEWEST_DATES_ACROSS = 3
_DATE_WORDS = re.compile(
    r"date|datum|fecha|(?<![a-z])(?:day|week|month|quarter|period|time|jour|tag|data|dia)(?![a-z])",
    re.I,
)
_TOTAL_WORDS = re.compile(r"(?:grand |sub-?)?totals?\b|sum(?:me)?\b|gesamt", re.I)


def names_a_date(name: str) -> bool:
    return bool(_DATE_WORDS.search(name))


def name_key(name: str) -> str:
    """Names match whatever their case, spaces or underscores."""
    return " ".join(name.casefold().replace("_", " ").split())


def find_table(grid: Grid, wanted: Collection[str], date_format: str | None) -> Grid:
    """The rows under the header, with its names. `wanted` are the names that the user gave."""
    if not (is_filled := grid.codes.any(axis=1)).all():
        grid = grid[np.flatnonzero(is_filled)]
    if not grid.names and len(grid.rows):
        # Spreadsheets export every column that was ever formatted.
        if not (is_used := grid.codes.any(axis=0)).all():
            grid = replace(grid, codes=grid.codes[:, is_used])
        header, first_row = _find_header(
            grid[:_SAMPLE_ROWS], set(map(name_key, wanted)), date_format
        )
        names = [""] * grid.codes.shape[1] if header is None else grid.texts(header)
        grid = replace(grid[first_row:], names=names)
    if not len(grid.rows):
        raise SourceError("there are no rows of data. Check the export or the query.")
    return grid


def drop_notes(table: Grid, date_column: int, is_dated: Bools) -> Grid:
    """Drop footnotes, repeated headers and totals. A figure with a bad date stays."""
    undated = table[~is_dated]
    has_figure = np.delete(undated.where(is_number), date_column, axis=1).any(axis=1)
    is_total = undated.where(_TOTAL_WORDS.match).any(axis=1)
    is_below = undated.rows > table.rows[is_dated].max(initial=0)
    starts_as_date = undated.cells(date_column).where(lambda text: text[:1].isdigit())
    is_note = ~has_figure | is_total | (is_below & ~starts_as_date)
    kept = is_dated.copy()
    kept[~is_dated] = ~is_note
    return table[kept] if is_dated.any() and not kept.all() else table


def refuse_overflow(table: Grid) -> None:
    """A number beyond a text file's header is most likely the end of one cut by its separator."""
    named = np.flatnonzero(table.names)
    if table.separator is None or len(named) < 2:
        return
    beyond = replace(table, codes=table.codes[:, named[-1] + 1 :])
    if len(rows := table.rows[beyond.where(is_number).any(axis=1)]):
        raise SourceError(
            f"row {rows[0]} has more cells than the header. A value that holds the separator "
            "needs quotes."
        )


def refuse_total_rows(table: Grid, skipped: Collection[int | None]) -> None:
    """Refuse a sum that would count a row for "all" and its parts as well."""
    for column in set(range(len(table.names))) - set(skipped):
        cells = table.cells(column)
        for code, text in enumerate(cells.spellings if len(cells.spellings) > 1 else ()):
            if _TOTAL_WORDS.match(text) or re.match(r"(?i)all\b|both\b|overall$", text):
                raise SourceError(
                    f"{cells.describe(code)} is already a total, so the sum would count its parts "
                    "twice. Pick rows with where (--where)."
                )


def _find_header(head: Grid, wanted: set[str], date_format: str | None) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the first row of data."""
    dated, numeric = head.where(partial(is_date, date_format=date_format)), head.where(is_number)
    filled, dates_in_row = (head.codes > 0).sum(axis=1), dated.sum(axis=1)
    across = int(dates_in_row.argmax())
    others = np.delete(dates_in_row, across)
    if dates_in_row[across] >= max(_FEWEST_DATES_ACROSS, 2 * others.max(initial=0) + 1) and len(
        others
    ):
        return across, across + 1

    if 2 * dated.sum(axis=0).max() < numeric.any(axis=1).sum():
        dated |= head.where(is_numeric_date)
    column = int(dated.sum(axis=0).argmax())
    has_figure = np.delete(numeric, column, axis=1).sum(axis=1) > 0
    is_data = dated[:, column] & has_figure
    if not is_data.any():
        # Nothing reads as a date, which the columns' own checks will explain.
        widest = int(filled.argmax())
        return widest, widest + 1

    first = int(is_data.argmax())
    # Above it may be rows with no value, or with a mistyped date.
    while first and (
        dated[first - 1, column]
        or (has_figure[first - 1] and head.texts(first - 1)[column][:1].isdigit())
    ):
        first -= 1

    def merit(row: int) -> tuple[int, bool, int, int]:
        names = head.texts(row)
        known = len(wanted & set(map(name_key, names)))
        plain = {name for name in names if name and not name.startswith(("(", "["))}
        return known, names_a_date(names[column]), len(plain), row

    # The row just above the data may hold units, and the one above that may hold headings.
    rows = [first - 1] if first else []
    if first > 1 and filled[first - 2] >= max(2, filled[first - 1]) and not dates_in_row[first - 2]:
        rows.append(first - 2)
    return max(rows, key=merit, default=None), first
