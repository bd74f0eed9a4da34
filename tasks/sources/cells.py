"""Parse a column of strings as dates or numbers, or say which line is wrong."""

from contextlib import suppress

import numpy as np
import pandas as pd

from tasks.errors import SourceError

_MISSING = ("", ".", "na", "n/a", "#n/a", "nan", "null")
_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TIME_OF_DAY = r"[T ]\d{1,2}:\d{2}.*$"
_DATE_FORMATS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y-%m"),
    *("%d-%b-%Y", "%d %b %Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"),
    *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"),
)
# Enough rows to tell what a column holds, however long the file is.
_SAMPLE_ROWS = 50


def parse_dates(cells: pd.Series, date_format: str | None) -> pd.Series:
    """One format must fit every row. Where day and month could swap, it has to be stated."""
    spellings = pd.Series(cells.unique())
    readings = _read_dates(spellings, date_format)
    complete = {name: dates for name, dates in readings.items() if dates.notna().all()}
    if not complete:
        best = max(readings.values(), key=lambda dates: dates.count())
        line = cells.index[cells == spellings[best.isna()].iloc[0]][0]
        raise SourceError(
            f"line {line}: {cells[line]!r} in column {cells.name!r} is not a date like the "
            "others. Correct the line, or give date_format (--date-format), such as %d/%m/%y."
        )
    (first_format, dates), *others = complete.items()
    for other_format, other_dates in others:
        if not other_dates.equals(dates):
            line = cells.index[cells == spellings[other_dates != dates].iloc[0]][0]
            raise SourceError(
                f"line {line}: {cells[line]!r} could have the day or the month first. "
                f"Give date_format (--date-format): {first_format} or {other_format}."
            )
    return cells.map(dates.set_axis(pd.Index(spellings)))


def parse_numbers(cells: pd.Series) -> pd.Series:
    """Floats, with NaN for a blank cell or a usual mark for a missing value."""
    numbers = cells.where(cells.str.fullmatch(_NUMBER)).astype(float)
    wrong = cells[~np.isfinite(numbers) & ~_is_missing(cells)]
    if len(wrong):
        raise SourceError(
            f"line {wrong.index[0]}: {wrong.iloc[0]!r} in column {cells.name!r} is not a number. "
            "Write it like 1234.5, or leave the cell empty if the value is missing."
        )
    return numbers


def holds_dates(cells: pd.Series, date_format: str | None) -> bool:
    readings = _read_dates(cells.head(_SAMPLE_ROWS), date_format)
    return any(dates.notna().mean() > 0.5 for dates in readings.values())


def holds_numbers(cells: pd.Series) -> bool:
    present = cells[~_is_missing(cells)].head(_SAMPLE_ROWS)
    return 2 * int(present.str.fullmatch(_NUMBER).sum()) > len(present)


def _is_missing(cells: pd.Series) -> pd.Series:
    return cells.str.lower().isin(_MISSING)


def _read_dates(cells: pd.Series, date_format: str | None) -> dict[str, pd.Series]:
    """The cells as each candidate format reads them, with NaT where it does not fit."""
    # pandas would read the words "today" and "now" as dates.
    days = cells.str.replace(_TIME_OF_DAY, "", regex=True).where(cells.str.contains(r"\d"))
    readings = {}
    for candidate in (date_format,) if date_format else _DATE_FORMATS:
        with suppress(ValueError):
            readings[candidate] = pd.to_datetime(days, format=candidate, errors="coerce")
    if not readings:
        raise SourceError(f"{date_format!r} is not a date format. Write it like %d/%m/%Y.")
    return readings
