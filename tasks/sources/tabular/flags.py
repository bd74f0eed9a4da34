"""The marks that say a value is provisional: in a column of their own, or after the number."""

import re
from dataclasses import replace

import numpy as np

from rcacore.support.arrays import Bools
from rcawatch.tasks.sources.tabular import columns
from rcawatch.tasks.sources.tabular.grid import Cells, Grid

_UKHSA_COLUMN, _EUROSTAT_COLUMN = "in_reporting_delay_period", "obs_flag"
_NOT_PROVISIONAL = ("", "false", "f", "no", "n", "0", "final")
# As in freq,unit,geo\TIME_PERIOD.
_EUROSTAT_CORNER = re.compile(r"\\time", re.I)
_EUROSTAT_FLAGS = re.compile(r"(.*[\d:]) *(?=[a-z@])([bcdefimnprsuz]{0,4})(?:@[A-Z])?")
# Elsewhere, b and m could be billions and millions.
_USUAL_FLAGS = re.compile(r"(.*\d|:)(?: +| ?\()([perc]{1,2})\)?", re.I)


def flag_column(table: Grid, name: str | None) -> int | None:
    if name is not None:
        return columns.named_column(table, name)
    known = (columns.matching(table, each) for each in (_UKHSA_COLUMN, _EUROSTAT_COLUMN))
    return next((found[0] for found in known if found), None)


def is_flagged(table: Grid, column: int) -> Bools:
    cells = table.cells(column)
    if column in columns.matching(table, _EUROSTAT_COLUMN):
        return cells.where(_is_provisional)
    return cells.where(lambda text: text.casefold() not in _NOT_PROVISIONAL)


def split_flags(table: Grid, cells: Cells) -> tuple[Cells, Bools]:
    """The cells without the letters after their numbers, and which of them are provisional."""
    is_eurostat = any(map(_EUROSTAT_CORNER.search, table.names))
    pattern = _EUROSTAT_FLAGS if is_eurostat else _USUAL_FLAGS
    spellings, is_provisional = list(cells.spellings), np.zeros(len(cells.spellings), np.bool_)
    for code, text in enumerate(cells.spellings):
        if not text[-1:].isdigit() and (found := pattern.fullmatch(text)):
            spellings[code], is_provisional[code] = found[1], _is_provisional(found[2])
    return replace(cells, spellings=spellings), is_provisional[cells.codes]


def _is_provisional(flags: str) -> bool:
    """p is provisional, and f a forecast. A flag may be followed by its meaning."""
    return bool(re.match(r"(?:[a-z]{0,3}[pf][a-z]{0,3}|provisional|forecast)\b", flags, re.I))
