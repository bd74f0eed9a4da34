"""Find a table's date, value and group columns: by name, or where only one makes sense."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence

import numpy as np
import pandas as pd

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources.quoting import listed
from rcawatch.tasks.sources.tabular.dates import is_date, is_numeric_date
from rcawatch.tasks.sources.tabular.grid import Grid
from rcawatch.tasks.sources.tabular.names import name_key, part_named
from rcawatch.tasks.sources.tabular.numbers import is_absent, is_number
from rcawatch.tasks.sources.tabular.periods import is_period

_USUAL_NAMES = {
    "date": ("date", "time period"),
    "value": ("value", "metric value", "obs value"),
    "edition": ("as of", "issue", "edition", "vintage"),
}
# Numbers that place a row, and measure nothing.
_PLACING = re.compile(r"|id|row|unnamed.*|index.*")
# Enough spellings to tell what a column holds.
_SAMPLE = 50


def matching(table: Grid, name: str) -> list[int]:
    return [at for at, each in enumerate(table.names) if each == name] or [
        at for at, each in enumerate(table.names) if name_key(each) == name_key(name)
    ]


def named_column(table: Grid, name: str) -> int:
    """The column of that name, or else at that position from 1."""
    everything = range(len(table.names))
    matches = matching(table, name) or [at for at in everything if str(table.position(at)) == name]
    if not matches:
        raise SourceError(f"there is no column {name!r}. Choose from {listed(table.keys)}.")
    refuse_repeated([name] * len(matches))
    return matches[0]


def refuse_repeated(names: Sequence[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise SourceError(f"two columns are named {name!r}. Give each its own name.")


def value_columns(table: Grid, taken: Collection[int | None], group: int | None) -> list[int]:
    """The one with a usual name, or else all that could hold values."""
    free = [at for at in range(len(table.names)) if at not in taken and at != group]
    if usual := usual_columns(table, "value", free):
        return usual
    numeric = [at for at in free if holds(table, at, is_number)]
    measures = [at for at in numeric if not part_named(table.names[at])] or numeric
    measures = [
        at for at in measures if not _PLACING.fullmatch(name_key(table.names[at]))
    ] or measures
    if group is None or len(measures) < 2:
        return measures
    # A group's code or population never changes.
    by_group = pd.DataFrame(table.codes[:, measures]).groupby(table.codes[:, group])
    return [
        at for at, most in zip(measures, by_group.nunique().max(), strict=True) if most > 1
    ] or measures


def likely_group_column(table: Grid, date: int, taken: Collection[int | None]) -> int | None:
    """The one column that tells rows of the same date apart, preferring names to codes."""
    if not pd.Index(table.codes[:, date]).has_duplicates:
        return None
    rows = pd.DataFrame(table.codes).drop_duplicates()
    # Groups share most of their dates. A remark on one corrected row does not make a group.
    most = min(len(rows) // 2, 2 * rows[date].value_counts().max())
    free = [at for at in range(len(table.names)) if at != date and at not in taken]
    repeats = {
        at: int(rows.duplicated([date, at]).sum())
        for at in free
        if 1 < rows[at].nunique() <= most and 2 * np.count_nonzero(rows[at]) > len(rows)
    }
    # A few rows that clash are a fault to be told, and do not unmake a group.
    splitting = [at for at, count in repeats.items() if 10 * count < rows.duplicated(date).sum()]
    choices = [at for at in splitting if not holds(table, at, is_number)] or splitting
    choices.sort(key=lambda at: (repeats[at], "code" in table.names[at].casefold()))
    return choices[0] if choices else None


def likely_edition_column(table: Grid) -> int | None:
    """The one column of dates that is named as hubverse's, Delphi's or another archive's is."""
    named = usual_columns(table, "edition", range(len(table.names)))
    dated = [
        at
        for at in named
        if any(holds(table, at, test) for test in (is_date, is_numeric_date, is_period))
    ]
    return dated[0] if len(dated) == 1 else None


def only_choice(table: Grid, role: str, candidates: Sequence[int]) -> int:
    if len(candidates) == 1:
        return candidates[0]
    names = [table.names[at] for at in candidates]
    if len(set(names)) == 1 and names[0]:
        refuse_repeated(names)
    if role == "value":
        other = ", or wide (--wide) for a series from each" if names else ""
        other += ". If each row is one case, give count_rows (--count-rows)"
    else:
        other = "" if names else ", with date_format (--date-format), or as several, like YEAR,WEEK"
    raise SourceError(
        f"cannot tell which column holds the {role}s. Give {role} (--{role}) as one of "
        f"{listed([table.key_of(at) for at in candidates] or table.keys)}{other}."
    )


def usual_columns(table: Grid, role: str, columns: Sequence[int]) -> list[int]:
    return [at for at in columns if name_key(table.names[at]) in _USUAL_NAMES[role]]


def holds(table: Grid, column: int, test: Callable[[str], bool]) -> bool:
    spellings = table.spellings[pd.unique(table.codes[:, column])[:_SAMPLE]]
    present = [text for text in spellings if not is_absent(text)]
    return 2 * sum(map(test, present)) >= len(present) > 0


def likely_label_column(table: Grid, dated: Collection[int]) -> int | None:
    """The first column that tells a wide table's rows apart, preferring names."""
    if len(table.rows) < 2:
        return None
    labels = [at for at in range(len(table.names)) if at not in dated and table.codes[:, at].all()]
    unique = [at for at in labels if not pd.Index(table.codes[:, at]).has_duplicates]
    unique.sort(key=lambda at: (holds(table, at, is_number), "code" in table.names[at].casefold()))
    return unique[0] if unique else None
