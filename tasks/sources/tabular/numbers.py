"""Read a column of numbers. One decimal mark must fit every row, and in only one way."""

import logging
import re
from collections.abc import Collection, Iterable
from typing import Literal

import numpy as np

from rcacore.support.arrays import Floats
from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources.tabular.grid import Cells
from rcawatch.tasks.support.text import count_of

logger = logging.getLogger(__name__)

DecimalMark = Literal[".", ","]

_MISSING = re.compile(
    r"|\.{1,3}|[-:…\u2013\u2014]|--|n[/.]?[ad]\.?|#n/a|nan|null|none|missing|x|\[[xz]\]", re.I
)
_SUPPRESSED = re.compile(r"(?:<=?|≤) ?\d+|[01] ?(?:-|\u2013|to) ?\d\d?|\*+|\[c\]|suppressed", re.I)
_SPREADSHEET_ERROR = re.compile(r"#(?:DIV/0|VALUE|REF|NAME|NUM|NULL|SPILL|CALC)[!?]")
# A currency sign, a percent sign or a footnote's mark.
_ORNAMENT = re.compile(r"(?:^|(?<=^-))[$£€¥]\s?|\s?(?:[$£€¥%]|[*†‡]+|\[[a-z][\w ]*\])$")
_SPACERS = " '\u2019\xa0\u2009\u202f"
# A true minus sign, and the full-width point and comma.
_TO_ASCII = str.maketrans("\u2212\uff0e\uff0c", "-.,")
_FEWEST_TO_SHOW = 3
_OTHER_MARK: dict[DecimalMark, DecimalMark] = {".": ",", ",": "."}


def _style(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two are India's.
    grouped = rf"[1-9]\d{{0,2}}([{thousands}{_SPACERS}])(?:\d{{2,3}}\1)*\d{{3}}"
    number = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:{number})(?:[eE][+-]?\d+)?")


_STYLES = {decimal: _style(decimal, thousands) for decimal, thousands in _OTHER_MARK.items()}


def is_number(text: str) -> bool:
    bare = _bare(text)
    return any(style.fullmatch(bare) for style in _STYLES.values())


def is_absent(text: str) -> bool:
    """Whether it stands in for a number that is not given."""
    return any(mark.fullmatch(text) for mark in (_MISSING, _SUPPRESSED, _SPREADSHEET_ERROR))


def parse_numbers(
    cells: Cells, decimal: DecimalMark | None, separator: str | None, suppressed: float | None
) -> Floats:
    """A number for each cell, or NaN. A suppressed cell is `suppressed`, if that is given."""
    values = np.full(len(cells.spellings), np.nan)
    present = {}
    for code, text in enumerate(cells.spellings):
        if _STYLES["."].fullmatch(text) or not is_absent(text):
            present[code] = _bare(text)
        elif suppressed is not None and _SUPPRESSED.fullmatch(text):
            values[code] = suppressed

    mark = decimal or _choose_mark(cells, present, separator)
    plain = str.maketrans(mark, ".", _OTHER_MARK[mark] + _SPACERS)
    for code, text in present.items():
        values[code] = float(text.translate(plain)) if _STYLES[mark].fullmatch(text) else np.inf
    if np.isinf(values).any():
        raise SourceError(
            f"{cells.describe(int(np.isinf(values).argmax()))} is not a number like 1234{mark}5. "
            "Correct it, or leave the cell empty if the value is missing."
        )
    _warn_of_gaps(cells, values)
    return values[cells.codes]


def _bare(text: str) -> str:
    return text if text.isdecimal() else _ORNAMENT.sub("", text.translate(_TO_ASCII))


def _choose_mark(cells: Cells, present: dict[int, str], separator: str | None) -> DecimalMark:
    marked = {code: text for code, text in present.items() if "." in text or "," in text}
    point_misfits = sum(not _STYLES["."].fullmatch(text) for text in marked.values())
    comma_misfits = sum(not _STYLES[","].fullmatch(text) for text in marked.values())
    if point_misfits or comma_misfits or not marked:
        return "," if comma_misfits < point_misfits else "."

    # Every mark has three digits after it, as in 1,234. Decimals are written either all to one
    # length, or with no trailing zero, so 987 beside 1,230 shows that they are not decimals.
    code, example = next(iter(marked.items()))
    seen: DecimalMark = "," if "," in example else "."
    if _continues_thousands(present.values(), marked.values()):
        return _OTHER_MARK[seen]
    is_thousands = any(len(text) == 3 for text in present.values()) and any(
        text.endswith("0") for text in marked.values()
    )
    if is_thousands and (seen, separator) != (".", ","):
        return _OTHER_MARK[seen]
    # Where the comma is the decimal mark, spreadsheets separate with semicolons.
    if not is_thousands and (separator == "," or (seen == "." and separator not in (";", None))):
        return "."
    raise SourceError(
        f"{cells.describe(code)} could be {example.replace(seen, '')} or "
        f"{example.replace(seen, '.')}. Give the decimal mark as decimal (--decimal): "
        f'"{_OTHER_MARK[seen]}" or "{seen}".'
    )


def _continues_thousands(texts: Iterable[str], marked: Collection[str]) -> bool:
    """Whether several whole hundreds lead up to the marked numbers, as 640, 899 and 1.306 do."""
    plain = [text for text in texts if text.isdecimal()]
    hundreds = [int(text) for text in plain if len(text) == 3]
    if min(len(hundreds), len(marked)) < _FEWEST_TO_SHOW or max(map(len, plain)) > 3:
        return False
    digits = [re.sub("[.,]", "", text) for text in marked]
    return all(map(str.isdecimal, digits)) and min(map(int, digits)) < 3 * max(hundreds)


def _warn_of_gaps(cells: Cells, values: Floats) -> None:
    """Warn of cells that are lost although they are not blank."""
    for mark, what, fix in (
        (_SUPPRESSED, "suppressed cell", " To count them, give suppressed (--suppressed)."),
        (_SPREADSHEET_ERROR, "spreadsheet error", ""),
    ):
        lost = [
            code
            for code in np.flatnonzero(np.isnan(values)).tolist()
            if mark.fullmatch(cells.spellings[code])
        ]
        if lost:
            count = count_of(int(np.isin(cells.codes, lost).sum()), what)
            logger.warning("%s taken as missing, from %s.%s", count, cells.describe(lost[0]), fix)
