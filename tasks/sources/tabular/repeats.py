"""Explain why a date has several rows, and refuse a sum of what does not add up."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources.quoting import listed
from rcawatch.tasks.sources.tabular import columns
from rcawatch.tasks.sources.tabular.dates import is_date
from rcawatch.tasks.sources.tabular.grid import Grid
from rcawatch.tasks.sources.tabular.names import name_key
from rcawatch.tasks.sources.tabular.numbers import is_number
from rcawatch.tasks.sources.tabular.rows import ConflictError

# Numbers that describe one case, and count nothing.
_TRAIT = re.compile(
    r"(?:patient |case )?(?:age|alter|[âe]ge|edad|idade)(?: (?:in )?(?:years|yrs)| at .*)?"
    r"|(?:.* )?id|(?:case|patient|record) ?(?:id|no|number)|(?:zip|post) ?(?:code)?|sex|gender"
)
_COUNT_ROWS = "If each row is one case, give count_rows (--count-rows)."
# Revisions of a count are near its largest, where the parts that add up to it are not.
_NEAR_LARGEST, _SMALLEST_COMPARED = 0.7, 5


def explain_conflict(
    conflict: ConflictError,
    table: Grid,
    values: Sequence[int],
    placed: Collection[int],
    given_edition: int | None,
) -> SourceError:
    """Name the columns that tell the rows apart, then each fix that could be right.

    `placed` are the columns of the dates and the group.
    """
    clashing = table[np.isin(table.rows, conflict.rows)]
    varies = (clashing.codes != clashing.codes[0]).any(axis=0)
    apart = [at for at in np.flatnonzero(varies).tolist() if at not in (*values, *placed)]
    # Other measures differ too, but tell nothing apart.
    apart = [at for at in apart if not columns.holds(table, at, is_number)] or apart
    names = listed([table.key_of(at) for at in apart])
    edition = columns.likely_edition_column(table)
    if given_edition is None and edition is not None and varies[edition]:
        name = table.key_of(edition)
        return SourceError(
            f"{conflict}. They differ in {name!r}. If that says when each was published, give "
            f"edition (--edition) as {name!r}."
        )
    fixes = [f"They differ in {names}." if apart else "No other column tells them apart."]
    if apart:
        fixes.append("Give group (--group) for a series of each, or where (--where) to pick rows.")
    dated = [at for at in apart if columns.holds(table, at, is_date)]
    if given_edition is not None:
        fixes.append("Give two editions of a day their times.")
    elif dated:
        fixes.append("If one revises the other, give edition (--edition).")
    elif not apart:
        fixes.append("If one is a mistake, remove it.")
    is_across = set(values) <= set(placed)
    if not is_across:
        fixes.append(_COUNT_ROWS)
    may_be_editions = bool(dated) and dated == apart
    if not may_be_editions and not any(_is_trait(table, at) for at in values):
        added = "the rows" if is_across else listed([table.key_of(at) for at in values])
        fixes.append(f"If they are parts of one total, sum (--sum) adds up {added}.")
    within = "" if given_edition is None else " in one edition"
    return SourceError(f"{conflict}{within}. {' '.join(fixes)}")


def refuse_sum_of_traits(table: Grid, guessed: int) -> None:
    if _is_trait(table, guessed):
        raise SourceError(
            f"the sum would add up {table.key_of(guessed)!r}. {_COUNT_ROWS} If that is the column "
            "to add up, name it as value (--value)."
        )


def refuse_sum_of_editions(table: Grid, rows: pd.DataFrame) -> None:
    """`rows` has one or more for each of the table's."""
    if (column := columns.likely_edition_column(table)) is None:
        return
    editions = np.resize(table.codes[:, column], len(rows))
    totals = rows.groupby(["group", "date", editions], observed=True)["value"].sum()
    dates = totals.groupby(level=[0, 1], observed=True).agg(["size", "median", "max"])
    repeated = dates[(dates["size"] > 1) & (dates["max"] >= _SMALLEST_COMPARED)]
    if (repeated["median"] > _NEAR_LARGEST * repeated["max"]).mean() > 0.5:
        name = table.key_of(column)
        raise SourceError(
            f"the sum would add up the editions in {name!r}. Give edition (--edition) as "
            f"{name!r}, or pick one with where (--where)."
        )


def _is_trait(table: Grid, column: int) -> bool:
    return bool(_TRAIT.fullmatch(name_key(table.names[column])))
