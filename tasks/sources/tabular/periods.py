"""Dates that are a year, or a year and its week, month or quarter. Each is dated by one day."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, NamedTuple
from unicodedata import normalize

import numpy as np

from rcawatch.tasks.sources.quoting import excerpt
from rcawatch.tasks.sources.tabular.names import Unit, unit_mentioned

logger = logging.getLogger(__name__)

Weeks = Literal["iso", "mmwr"]

_YEAR = r"(?P<year>(?:1[7-9]|20)\d\d)"
# S1 is half a year, and S01 a French week.
_LABEL = r"(?P<label>week|wk|[ekc]?w|s(?=\d\d)|qtr|quarter|[qt]|m)[-. ]?(?P<number>\d\d?)"
_LABELS: dict[str, Unit] = {"q": "quarter", "t": "quarter", "m": "month"}
_YEAR_ALONE = re.compile(rf"(?:yr|x|[fc]y ?)?{_YEAR}(?: ?\[yr\d{{4}}\]|\*+)?", re.I)
_PART = re.compile(_LABEL, re.I)
_LABELLED = [
    re.compile(each, re.I) for each in (rf"{_YEAR}[-_/.:, ]*{_LABEL}", rf"{_LABEL}[-_/, ]+{_YEAR}")
]
_BARE = [
    re.compile(each)
    for each in (
        rf"{_YEAR}(?:[-_/., ]|(?=\d\d))(?P<number>\d\d?)",
        rf"(?P<number>\d\d?)[-/. ]{_YEAR}",
    )
]
_QUARTER_NUMBER = re.compile(rf"{_YEAR}(?P<number>[1-4])")
_DECIMAL = re.compile(r"\d{4}[.,](\d\d?)")
_GROUPED = re.compile(r"(\d|\d{3})([,. '])(\d{3})(?:(?!\2)[.,](\d\d?))?")
_WHOLE = re.compile(r"\d+[.,]0+|\d(?:[.,]\d+)?e\+?0?[0-5]", re.I)
_LONGEST_SPELLING = 30
# Eurostat's, for what belongs to no known week.
_UNKNOWN_WEEK = 99
# The BLS's, for a year's average.
_WHOLE_YEAR = (("month", 13), ("quarter", 5))
# With fewer numbers over 12 than this, they are more likely mistyped months than weeks.
_SHARE_OVER_TWELVE = 0.2


class Period(NamedTuple):
    """`unit` is None for a bare number, as in 2024-05, which only its column can explain."""

    year: int
    unit: Unit | None
    number: int = 1

    @property
    def is_unknown(self) -> bool:
        return self.number == _UNKNOWN_WEEK and self.unit in ("week", None)


@dataclass
class Calendar:
    """How one table's weeks are numbered. Once guessed, it holds for the editions too."""

    weeks: Weeks | None = None

    def date_periods(self, spellings: Sequence[str], name: str) -> list[date | None] | None:
        """Each one's day, or None for a misfit. None for all, unless most are periods."""
        periods = [read_period(text, name) for text in restore_zeros(list(map(plain, spellings)))]
        found = [each for each in periods if each]
        if 2 * len(found) <= len(periods):
            return None
        bare = [each for each in found if each.unit is None]
        unit = Counter(each.unit for each in found).most_common(1)[0][0]
        if unit is None and _are_split_years(bare):
            return [date(each.year, 1, 1) if each in bare and each else None for each in periods]
        unit = unit or self.unit_of(bare, name)
        if unit == "week" and self.weeks is None:
            self.weeks = _guess_weeks(found, name, is_iso_form="-W" in spellings[0].upper())
        return [
            self._day(each.year, unit, each.number) if each and each.unit in (unit, None) else None
            for each in periods
        ]

    def unit_of(self, bare: Sequence[Period], name: str) -> Unit:
        """What the numbers after the years count."""
        numbers = np.array([each.number for each in bare])
        named = unit_mentioned(name)
        if named == "month":
            return named
        # 200131 and 200201 are days, since weeks would have run to the end of the year.
        fills_years = numbers.max() >= 52 or len({each.year for each in bare}) == 1
        looks_weekly = fills_years and (numbers > 12).mean() >= _SHARE_OVER_TWELVE
        if named == "week" or self.weeks or looks_weekly:
            return "week"
        repeats_yearly = len({each.year for each in bare if each.number == 4}) > 1
        if numbers.max() <= 4 and (named == "quarter" or (repeats_yearly and 2 in numbers)):
            return "quarter"
        return "month"

    def _day(self, year: int, unit: Unit, number: int) -> date | None:
        if unit == "week":
            return week_date(year, number, self.weeks or "iso")
        month = 3 * number - 2 if unit == "quarter" else number
        return date(year, month, 1) if 1 <= month <= 12 else None


def plain(text: str) -> str:
    """Without the format that a spreadsheet may give a number, as in 2,024 and 202405.0."""
    if text.isascii() and text.isdecimal():
        return text
    text = normalize("NFKC", text)
    if found := _GROUPED.fullmatch(text):
        text = found[1] + found[3] + (f".{found[4]}" if found[4] else "")
    return f"{float(text.replace(',', '.')):.10g}" if _WHOLE.fullmatch(text) else text


def read_period(text: str, name: str = "") -> Period | None:
    if len(text) > _LONGEST_SPELLING:
        return None
    text = plain(text)
    if found := _YEAR_ALONE.fullmatch(text):
        return Period(int(found["year"]), "year")
    for pattern in _LABELLED:
        if found := pattern.fullmatch(text):
            part = _labelled(found)
            year = int(found["year"])
            return Period(year, "year") if part in _WHOLE_YEAR else Period(year, *part)
    found = _BARE[0].fullmatch(text) or _BARE[1].fullmatch(text)
    if not found and (found := _QUARTER_NUMBER.fullmatch(text)):
        # It could as well be a spreadsheet's day number.
        found = found if unit_mentioned(name) == "quarter" else None
    return Period(int(found["year"]), None, int(found["number"])) if found else None


def read_part(text: str) -> tuple[Unit, int] | None:
    """A period without its year, such as Q3 or W05."""
    return _labelled(found) if (found := _PART.fullmatch(text)) else None


def is_labelled(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _LABELLED)


def is_year(text: str) -> bool:
    return bool(_YEAR_ALONE.fullmatch(plain(text)))


def is_period(text: str) -> bool:
    """Many are plain numbers, such as 2024 and 202405, and so could as well be values."""
    period = read_period(text)
    return period is not None and (1 <= period.number <= 53 or period.is_unknown)


def run_of_periods(texts: Sequence[str]) -> list[int]:
    """The places of the periods among a header's texts, if they step evenly as values would not."""
    found = {at: period for at, text in enumerate(texts) if (period := read_period(text))}
    if len(found) < 3:
        return []
    in_years = all(each.unit == "year" for each in found.values())
    steps = np.diff([e.year if in_years else 100 * e.year + e.number for e in found.values()])
    usual, count = Counter(steps.tolist()).most_common(1)[0]
    is_even = 2 * count > len(steps) and abs(usual) in (1, 2, 3, 5, 10, 101)
    return list(found) if is_even else []


def restore_zeros(spellings: Sequence[str]) -> list[str]:
    """As a number, October 2012 is 2012.1. Beside 2012.01 or 2012.09, it can only be 2012.10."""
    decimals = [found[1] if (found := _DECIMAL.fullmatch(text)) else "" for text in spellings]
    if not any(each.startswith("0") and each.strip("0") for each in decimals):
        return list(spellings)
    return [text + "0" * (len(own) == 1) for text, own in zip(spellings, decimals, strict=True)]


def week_date(year: int, week: int, weeks: Weeks) -> date | None:
    """An ISO week's Monday, or an MMWR week's Saturday. None if the year has no such week."""
    start = _first_week(year, weeks) + timedelta(weeks=week - 1)
    if week < 1 or start >= _first_week(year + 1, weeks):
        return None
    return start + timedelta(days=6 * (weeks == "mmwr"))


def _first_week(year: int, weeks: Weeks) -> date:
    """Both start with the week that holds 4 January: ISO's on Monday, and MMWR's on Sunday."""
    fourth = date(year, 1, 4)
    return fourth - timedelta(days=(fourth.weekday() + (weeks == "mmwr")) % 7)


def _labelled(found: re.Match[str]) -> tuple[Unit, int]:
    return _LABELS.get(found["label"][0].lower(), "week"), int(found["number"])


def _are_split_years(bare: Sequence[Period]) -> bool:
    """Such as 2010-11 and 2011-12."""
    return len(bare) > 1 and all(each.number == (each.year + 1) % 100 for each in bare)


def _guess_weeks(periods: Sequence[Period], name: str, *, is_iso_form: bool) -> Weeks:
    long_years = {each.year for each in periods if each.number == 53}
    systems: tuple[Weeks, ...] = ("iso", "mmwr")
    fitting = [each for each in systems if all(week_date(year, 53, each) for year in long_years)]
    named: Weeks = "mmwr" if re.search("mmwr|cdc|(?<![a-z])epi", name, re.I) else "iso"
    weeks = fitting[0] if len(fitting) == 1 else named
    is_stated = weeks in name.lower() or (weeks == "iso" and is_iso_form and "," not in name)
    if not is_stated:
        logger.warning(
            "Reading %s as %s; give weeks (--weeks) to choose.",
            f"{excerpt(name)!r}" if name else "the header",
            "ISO weeks, dated by Monday" if weeks == "iso" else "MMWR weeks, dated by Saturday",
        )
    return weeks
