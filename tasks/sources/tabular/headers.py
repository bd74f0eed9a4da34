"""Find a table's header, among titles, units and rows of metadata."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from rcacore.support.arrays import Bools
from rcawatch.tasks.sources.tabular.dates import is_date, is_numeric_date
from rcawatch.tasks.sources.tabular.grid import Grid
from rcawatch.tasks.sources.tabular.names import name_key, names_a_date, part_named
from rcawatch.tasks.sources.tabular.numbers import is_number
from rcawatch.tasks.sources.tabular.periods import is_period, run_of_periods
from rcawatch.tasks.sources.tabular.skipping import is_undated

_FEWEST_DATES_ACROSS = 3

# The columns' names, if they have any, and the position of the first row of data.
Header = tuple[list[str] | None, int]


def find_header(head: Grid, wanted: set[str], date_format: str | None) -> Header:
    """`wanted` are the keys of the names that the user gave."""
    if stacked := _ons_header(head, wanted):
        return stacked
    dated, numeric = head.where(partial(is_date, date_format=date_format)), head.where(is_number)
    if (across := _row_of_dates(head, dated, numeric)) is not None:
        return head.texts(across), across + 1

    is_spelt, figures = np.asarray(dated.any(axis=1)), numeric.any(axis=1).sum()
    if 2 * dated.sum(axis=0).max() < figures:
        periods = head.where(is_period)
        dated |= head.where(is_numeric_date) | periods & (2 * periods.sum(axis=0) >= figures)
    column = int(dated.sum(axis=0).argmax())
    has_figure = np.asarray(np.delete(numeric, column, axis=1).any(axis=1))
    is_data: Bools = dated[:, column] & has_figure
    if not is_data.any():
        # A list of cases may have no numbers.
        is_data = dated[:, column] & (dated[:, column].sum() > 1)
    if not is_data.any():
        # Nothing reads as a date, which the columns' own checks will explain.
        widest = int((head.codes > 0).sum(axis=1).argmax())
        return head.texts(widest), widest + 1

    first = int(is_data.argmax())
    # Above it may be rows with no value, or with a mistyped date.
    while first and (
        dated[first - 1, column]
        or (has_figure[first - 1] and _may_be_mistyped(head, first - 1, column))
    ):
        first -= 1
    return _header_above(head, first, column, wanted, is_spelt) if first else (None, 0)


def _may_be_mistyped(head: Grid, row: int, column: int) -> bool:
    """Whether the cell starts as a date does, or lies under a whole header that names dates."""
    text = head.texts(row)[column]
    if text[:1].isdigit():
        return True
    if not row or not text or _names_dates(text) or text.startswith(("(", "[")):
        return False
    is_covered = (head.codes[row - 1] > 0)[head.codes[row] > 0].all()
    return bool(is_covered) and _names_dates(head.texts(row - 1)[column])


def _names_dates(name: str) -> bool:
    return names_a_date(name) or part_named(name) is not None


def _row_of_dates(head: Grid, dated: Bools, numeric: Bools) -> int | None:
    """The header of a table whose dates run across."""
    counts = dated.sum(axis=1)
    row = int(counts.argmax())
    others = np.delete(counts, row)
    if len(others) and counts[row] >= max(_FEWEST_DATES_ACROSS, 2 * others.max() + 1):
        return row
    # Years are numbers too, so they are a header only above all the other numbers.
    for row in range(len(head.rows) - 1):
        periods = run_of_periods(head.texts(row))
        if periods and 2 * len(periods) > numeric[row].sum() and not dated[row].any():
            return row
        if numeric[row].sum() >= _FEWEST_DATES_ACROSS:
            break
    return None


def _header_above(head: Grid, first: int, column: int, wanted: set[str], is_spelt: Bools) -> Header:
    filled = (head.codes > 0).sum(axis=1)

    def names_the_dates(row: int) -> bool:
        return _names_dates(head.texts(row)[column])

    # Rows without a date may come first.
    top = first
    while top and is_undated(head.texts(top - 1)[column]):
        top -= 1
    is_full = 0 < top < first and filled[top - 1] >= max(2, filled[top:first].max())
    if is_full and names_the_dates(top - 1) and not is_spelt[top - 1]:
        return head.texts(top - 1), top

    # pandas writes a row for each level of the columns' names, and then the dates' name alone.
    if 2 * filled[first - 1] <= head.codes.shape[1] and names_the_dates(first - 1):
        top = first - 1
        while top and filled[top - 1] >= max(2, head.codes.shape[1] - 1) and not is_spelt[top - 1]:
            top -= 1
        if levels := [head.texts(row) for row in range(top, first - 1)]:
            names = zip(head.texts(first - 1), _distinct_names(levels, wanted), strict=True)
            return [own or above for own, above in names], first

    def merit(row: int) -> tuple[int, bool, int, int]:
        names = head.texts(row)
        plain = {name for name in names if name and not name.startswith(("(", "["))}
        return _known(names, wanted), names_the_dates(row), len(plain), row

    # The row just above the data may hold units, and the one above that may hold headings.
    rows = [first - 1]
    if first > 1 and filled[first - 2] >= max(2, filled[first - 1]) and not is_spelt[first - 2]:
        rows.append(first - 2)
    return head.texts(max(rows, key=merit)), first


def _ons_header(head: Grid, wanted: set[str]) -> Header | None:
    """The ONS has no header, but rows that give each series' title, code, unit and release."""
    labels = [name_key(text) for text in head.spellings[head.codes[:, 0]]]
    if "title" not in labels or "cdid" not in labels:
        return None
    title, code = labels.index("title"), labels.index("cdid")
    starts = (row for row in range(max(title, code), len(labels)) if labels[row][:1].isdigit())
    names = _distinct_names([head.texts(title), head.texts(code)], wanted)
    given = name_key(names[0]) in wanted
    return [names[0] if given else "date", *names[1:]], next(starts, len(labels))


def _distinct_names(levels: list[list[str]], wanted: set[str]) -> list[str]:
    """One level's names if they all differ, and otherwise every level's together."""
    distinct = [names for names in levels if len(set(names)) == len(names)]
    if distinct:
        return max(distinct, key=lambda names: _known(names, wanted))
    return [" ".join(filter(None, each)) for each in zip(*levels, strict=True)]


def _known(names: Sequence[str], wanted: set[str]) -> int:
    return len(wanted & set(map(name_key, names)))
