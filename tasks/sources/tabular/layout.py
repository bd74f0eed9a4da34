"""Find the table in a grid: below its titles, above its footnotes, without its totals."""

import logging
import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources.tabular.dates import is_date, is_numeric_date
from rcawatch.tasks.sources.tabular.grid import Grid
from rcawatch.tasks.sources.tabular.headers import find_header
from rcawatch.tasks.sources.tabular.names import name_key
from rcawatch.tasks.sources.tabular.numbers import is_number
from rcawatch.tasks.sources.tabular.periods import is_period
from rcawatch.tasks.sources.tabular.skipping import is_undated

logger = logging.getLogger(__name__)

_SAMPLE_ROWS = 200
_TOTAL_WORDS = re.compile(r"(?:grand |sub-?)?totals?\b|sum(?:me)?\b|gesamt", re.I)


def find_table(grid: Grid, wanted: Collection[str], date_format: str | None) -> Grid:
    """The rows under the header, with its names. `wanted` are the names that the user gave."""
    if not (is_filled := grid.codes.any(axis=1)).all():
        grid = grid[np.flatnonzero(is_filled)]
    if not grid.names and len(grid.rows):
        # Spreadsheets export every column that was ever formatted.
        if not (is_used := grid.codes.any(axis=0)).all():
            grid = grid.only_columns(np.flatnonzero(is_used).tolist())
        header, first_row = find_header(
            grid[:_SAMPLE_ROWS], set(map(name_key, wanted)), date_format
        )
        names = header or [str(grid.position(at)) for at in range(grid.codes.shape[1])]
        grid = replace(grid[first_row:], names=names, has_header=header is not None)
    if not len(grid.rows):
        raise SourceError("there are no rows of data. Check the export or the query.")
    return grid


def drop_notes(table: Grid, column: int, date_format: str | None, *, is_list: bool) -> Grid:
    """Drop footnotes, repeated headers and totals. A figure with a bad date, or none, stays.

    In a list of cases, a row needs no figure.
    """
    cells = table.cells(column)
    is_dated = cells.where(lambda text: is_date(text, date_format) or is_numeric_date(text))
    if is_dated.all():
        return table
    if 2 * is_dated.sum() < len(is_dated):
        is_dated |= cells.where(is_period)
    undated = table[~is_dated]
    own = undated.cells(column)
    has_figure = np.delete(undated.where(is_number), column, axis=1).any(axis=1)
    if is_list:
        is_header = own.where(lambda text: text == table.names[column])
        others = np.count_nonzero(np.delete(undated.codes, column, axis=1), axis=1)
        has_figure |= (others > 0) & ~is_header
        has_figure |= own.where(lambda text: bool(re.match(r"\d+[-/.]\d", text)))
    is_total = undated.where(_TOTAL_WORDS.match).any(axis=1)
    is_below = undated.rows > table.rows[is_dated].max(initial=0)
    may_be_data = own.where(lambda text: text[:1].isdigit() or is_undated(text))
    kept = is_dated.copy()
    kept[~is_dated] = has_figure & ~is_total & (may_be_data | ~is_below)
    return table[kept] if is_dated.any() else table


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


def warn_of_total_row(table: Grid, label: int) -> None:
    """Where each row is a series, a last one of totals may be wanted, so it stays."""
    cells = table[-1:].cells(label)
    if _TOTAL_WORDS.match(cells.spellings[0]):
        logger.warning("A total is read as a series of its own, in %s.", cells.describe(0))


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
