"""Read a column of dates. One spelling must fit every row, and in only one way."""

import calendar
import re
from datetime import date

import numpy as np
import pandas as pd

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources.tabular.grid import Cells
from rcawatch.tasks.sources.tabular.periods import Calendar, is_labelled, restore_zeros

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_LONG_MONTHS = rf"(?:{'|'.join(calendar.month_name[1:]).lower()}|sept)\b"
_TIME_OF_DAY = re.compile(
    r"(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|[a-z]{3,4}|[+-]\d\d:?\d*)?$",
    re.I,
)
# Each brings a usual spelling closer to one of the formats below.
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", ""),
        (r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:of|de) |(?<=\d)(?:日|일|\.)$", ""),
        (r"^(\d\d)([a-z]{3})(\d{4})$", r"\1 \2 \3"),
        (r"^(q[1-4])[ -]?(\d{4})$", r"\2\1"),
        (r"^(\d{4})[ -]?q([1-4])$", lambda found: f"{found[1]} {3 * int(found[2]) - 2}"),
        (r"^(\d{4}) ?m(\d\d)$", r"\1 \2"),
        (r"(?<=\w)[-/., 年月년월]+(?=\w)|月$", " "),
        (rf"\b(?={_LONG_MONTHS})([a-z]{{3}})[a-z]+", r"\1"),
    )
]
_SHAPE = re.compile(
    r"\d{4} w?\d\d?(?: \d\d?)?|\d\d? \d{4}"
    r"|\d\d? (?:\d\d?|[^\W\d]{3,10}) (?:\d\d)?\d\d"
    rf"|(?:{_MONTHS}) (?:\d\d? )?(?:\d\d)?\d\d|\d{{4}} (?:{_MONTHS})(?: \d\d?)?"
)
_FORMATS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d"),
    *("%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%b %d %y"),
    *("%Y %m", "%m %Y", "%b %Y", "%Y %b", "%b %y", "%G w%V %u"),
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_LANGUAGES = ["fr", "de", "es", "it", "pt", "nl"]
_PLAIN_NUMBER = re.compile(r"[\d,]+\.?\d*|[\d.]+,\d*|\d+(?: \d{3})+")
# Excel's day numbers, from 1954 to 2091. A smaller number is more likely a count.
_SERIALS, _SERIAL_ORIGIN = (20_000, 70_000), "1899-12-30"
_LONGEST_SPELLING = 60


def is_date(text: str, date_format: str | None = None) -> bool:
    """Whether it has a date's shape, though the day may not exist."""
    if date_format and pd.notna(_by_format([text], date_format)[0]):
        return True
    if _ISO.fullmatch(text):
        return True
    if len(text) > _LONGEST_SPELLING or _PLAIN_NUMBER.fullmatch(text):
        return False
    return is_labelled(text) or bool(_SHAPE.fullmatch(_simplify(text)))


def is_numeric_date(text: str) -> bool:
    """Like 20240131, or a spreadsheet's day number. It could as well be a count."""
    if not re.fullmatch(r"(?:19|20)\d{6}|\d{5}(?:\.\d+)?", text):
        return False
    return len(text.partition(".")[0]) == 8 or _SERIALS[0] <= float(text) <= _SERIALS[1]


def parse_dates(
    cells: Cells, date_format: str | None, own: Calendar, name: str | None = None
) -> pd.DatetimeIndex:
    """A date for each spelling. `name`, if not the column's own, may say what its periods are."""
    if date_format:
        readings = _stated(restore_zeros(cells.spellings), date_format)
    elif days := own.date_periods(cells.spellings, cells.names[0] if name is None else name):
        readings = {"periods": pd.DatetimeIndex(np.array(days, "datetime64[D]"))}
    else:
        readings = _guessed(cells.spellings)
    complete = {form: dates for form, dates in readings.items() if not dates.hasnans}
    if not complete:
        best = min(readings.values(), key=lambda dates: np.count_nonzero(dates.isna()[cells.codes]))
        fix = "date_format (--date-format), such as %d/%m/%Y"
        if "periods" in readings:
            fix = f'weeks (--weeks) as "iso" or "mmwr" if these are such weeks, or {fix}'
        raise SourceError(
            f"{cells.describe(int(best.isna().argmax()))} is not a date like the others. Correct "
            f"it, or give {fix}."
        )
    (first, dates), *others = (_by_months(complete) or complete).items()
    for other, other_dates in others:
        if not other_dates.equals(dates) and not date_format:
            differing = int((other_dates != dates).argmax())
            mark = re.sub(r"\d", "", cells.spellings[differing])[:1]
            raise SourceError(
                f"{cells.describe(differing)} could be {_spell(dates[differing])} or "
                f"{_spell(other_dates[differing])}. Give date_format (--date-format): "
                f"{first.replace(' ', mark)} or {other.replace(' ', mark)}."
            )
    return dates.as_unit("s")


def _by_months(readings: dict[str, pd.DatetimeIndex]) -> dict[str, pd.DatetimeIndex]:
    """Those that give firsts of months over years. Nobody publishes only for early January."""
    return {
        form: dates
        for form, dates in readings.items()
        if (dates.day == 1).all() and dates.year.nunique() > 1
    }


def parse_moments(cells: Cells, date_format: str | None, own: Calendar) -> pd.DatetimeIndex:
    """A date for each cell, with its time of day as written, if it has one."""
    clocks = (
        re.search(r"(\d\d?):(\d\d)(?::(\d\d))?[.\d]* ?([ap]m)?", t, re.I) for t in cells.spellings
    )
    seconds = np.array([_seconds(*each.groups()) if each else 0 for each in clocks])
    return (parse_dates(cells, date_format, own) + seconds.astype("timedelta64[s]"))[cells.codes]


def _seconds(hours: str, minutes: str, seconds: str | None, half: str | None) -> int:
    hour = int(hours) % 12 + 12 * (half.lower() == "pm") if half else int(hours)
    return min(3600 * hour + 60 * int(minutes) + int(seconds or 0), 86_399)


def _stated(spellings: list[str], date_format: str) -> dict[str, pd.DatetimeIndex]:
    # A workbook's true dates arrive as ISO, however they are displayed.
    return {each: _by_format(spellings, each) for each in (date_format, "%Y-%m-%d")}


def _guessed(spellings: list[str]) -> dict[str, pd.DatetimeIndex]:
    if 2 * sum(map(is_numeric_date, spellings)) > len(spellings):
        return {"numbers": _from_numbers(spellings)}
    if all(map(_ISO.fullmatch, spellings)):
        return {"%Y-%m-%d": _by_format(spellings, "%Y-%m-%d")}
    simple = [_simplify(text) for text in spellings]
    readings = {each: _by_format(simple, each) for each in _FORMATS}
    if all(re.match(r"\d\d?\.", text) for text in spellings):
        # Nobody writes the month first with dots.
        del readings["%m %d %Y"], readings["%m %d %y"]
    year_last = [readings[each] for each in ("%d %m %y", "%m %d %y") if each in readings]
    # A day read as a year scatters the dates over decades.
    if any(
        2 * _span(dates) < _span(readings["%y %m %d"]) for dates in year_last if not dates.hasnans
    ):
        del readings["%y %m %d"]
    is_unread = all(dates.hasnans for dates in readings.values())
    if is_unread and any(re.fullmatch(r"\d\d? [^\W\d]+ \d{4}", text) for text in simple):
        readings["month names"] = _from_other_languages(spellings)
    return readings


def _by_format(texts: list[str], date_format: str) -> pd.DatetimeIndex:
    if not re.search("%[HI]", date_format):
        texts = [_TIME_OF_DAY.sub("", text) for text in texts]
    # pandas would read the words "today" and "now" as dates.
    cleaned = pd.Index([text if re.search(r"\d", text) else "" for text in texts], dtype=object)
    try:
        dates = pd.to_datetime(cleaned, format=date_format, errors="coerce")
    except (ValueError, re.error):
        raise SourceError(
            f"{date_format!r} is not a date format. Write it like %d/%m/%Y."
        ) from None
    dates = dates.tz_localize(None).normalize()
    if "%y" in date_format:
        # Python takes 62 for 2062.
        dates = dates.where(dates.year <= date.today().year + 1, dates - pd.DateOffset(years=100))
    return dates


def _from_numbers(spellings: list[str]) -> pd.DatetimeIndex:
    texts = [text if is_numeric_date(text) else "nan" for text in spellings]
    numbers = np.floor(np.array(texts, dtype=float))
    if np.nanmedian(numbers) > _SERIALS[1]:
        return _by_format(texts, "%Y%m%d")
    days = np.where(numbers <= _SERIALS[1], numbers, np.nan)
    return pd.DatetimeIndex(pd.Timestamp(_SERIAL_ORIGIN) + pd.to_timedelta(days, unit="D"))


def _from_other_languages(spellings: list[str]) -> pd.DatetimeIndex:
    # Imported here because it is slow to load, and seldom needed.
    from dateparser.date import DateDataParser

    parser = DateDataParser(
        _LANGUAGES, settings={"STRICT_PARSING": True, "PARSERS": ["absolute-time"]}
    )
    named = (text if re.search(r"\d\W*[^\W\d]{3}", text) else "" for text in spellings)
    days = [parser.get_date_data(_TIME_OF_DAY.sub("", text)).date_obj for text in named]
    return pd.DatetimeIndex(pd.Index(days))


def _simplify(text: str) -> str:
    text = _TIME_OF_DAY.sub("", " ".join(text.lower().split()))
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text.strip()


def _span(dates: pd.DatetimeIndex) -> pd.Timedelta:
    return dates.max() - dates.min()


def _spell(day: pd.Timestamp) -> str:
    return f"{day.day} {day:%B %Y}"
