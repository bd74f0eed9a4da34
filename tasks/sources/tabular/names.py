"""What a column's name says of its cells."""

import re
from typing import Literal

Unit = Literal["year", "quarter", "month", "week", "day"]

_UNIT_WORDS: dict[Unit, str] = {
    "week": "week|wk|ww|woche|kw|semaine|semana|settimana|vecka",
    "month": "month|mon|mth|mm|monat|mois|mes|mese|maand",
    "quarter": "quarter|qtr|quartal|trimestre|kwartaal",
    "year": "year|yr|yyyy|jahr|ann[ée]e|a[ñn]o|anno|jaar",
    "day": "day|dd|tag|jour|d[ií]a|giorno",
}
_QUALIFIER = "(?:(?:epi(?:demiological)?|iso|mmwr|calendar|kalender|melde|report(?:ing)?) ?)?"
# The whole name is that of a part of a date, as "MMWR week" is and "cases this week" is not.
_PARTS = {
    unit: re.compile(rf"{_QUALIFIER}(?:{words})(?: ?(?:no|nr|num|number|of year|name|code))?")
    for unit, words in _UNIT_WORDS.items()
}
_MENTIONS = {
    unit: re.compile(rf"(?:\b|{_UNIT_WORDS['year']}){_QUALIFIER}(?:{words})(?:s|num\w*)?\b")
    for unit, words in _UNIT_WORDS.items()
}
_DATE_WORDS = re.compile(
    r"date|datum|fecha|(?<![a-z])(?:day|week|month|quarter|period|time|jour|tag|data|dia)(?![a-z])",
    re.I,
)


def name_key(name: str) -> str:
    """Names match whatever their case, spaces or underscores."""
    return " ".join(name.casefold().replace("_", " ").split())


def names_a_date(name: str) -> bool:
    return bool(_DATE_WORDS.search(name))


def part_named(name: str) -> Unit | None:
    """The part of a date that the column is named as, if it is one."""
    return next((unit for unit, part in _PARTS.items() if part.fullmatch(_words(name))), None)


def unit_mentioned(name: str) -> Unit | None:
    """The period that a name such as `year_week` or `YearMonth` speaks of."""
    return next((unit for unit, word in _MENTIONS.items() if word.search(_words(name))), None)


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))
