"""From the rows of a table that holds several editions to an archive for each series."""

import numpy as np
import pandas as pd

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.archives import Archive
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.sources.tabular.rows import add_up, refuse_conflicts


def split_archives(rows: pd.DataFrame, *, is_summed: bool) -> dict[str, Archive]:
    """By group. Of two editions in a day, the later has the last word."""
    _refuse_forecasts(rows)
    limits.check_limit(rows["edition"].dt.normalize().nunique(), limits.EDITIONS, "editions")
    names = rows["group"].cat.categories
    # Each edition of each group is resolved as a group of a plain table is.
    stamp_codes, stamps = pd.factorize(rows["edition"], sort=True)
    pair_codes, pairs = pd.factorize(
        np.asarray(rows["group"].cat.codes, np.intp) * len(stamps) + stamp_codes, sort=True
    )
    rows = rows.assign(group=pd.Categorical.from_codes(pair_codes, pd.Index(pairs)))
    rows = add_up(rows) if is_summed else refuse_conflicts(rows)
    groups, stamp_codes = np.divmod(np.asarray(rows["group"], np.intp), len(stamps))
    rows = rows.assign(group=groups, edition=stamps[stamp_codes])
    rows["day"] = rows["edition"].dt.normalize()
    rows = rows.sort_values(["group", "date", "edition"])
    if is_summed:
        _refuse_lost_parts(rows)
    rows = _changes_only(rows.drop_duplicates(["group", "date", "day"], keep="last"))
    rows = rows.sort_values(["group", "day", "date"])

    days, dates = (rows[key].to_numpy().astype("datetime64[D]") for key in ("day", "date"))
    changes = Observations(
        dates, *(rows[key].to_numpy() for key in ("value", "provisional", "row"))
    )
    ends = np.searchsorted(rows["group"], np.arange(len(names) + 1))
    spans = zip(names, map(slice, ends[:-1], ends[1:]), strict=True)
    return {name: Archive(days[own], changes[own]) for name, own in spans}


def _refuse_forecasts(rows: pd.DataFrame) -> None:
    if len(early := rows[(rows["date"] > rows["edition"]) & rows["value"].notna()]):
        first = early.iloc[0]
        raise SourceError(
            f"row {first['row']} has a value for {first['date']:%Y-%m-%d} in the edition of "
            f"{first['edition']:%Y-%m-%d}, before that date had come. Check that date (--date) and "
            "edition (--edition) are not swapped, or remove such rows."
        )


def _refuse_lost_parts(totals: pd.DataFrame) -> None:
    """The parts have no names, so one that an edition leaves out cannot be carried forward."""
    most = totals.groupby(["group", "date"])["parts"].cummax()
    if len(short := totals[totals["parts"] < most]):
        first = short.iloc[0]
        raise SourceError(
            f"the edition of {first['day']:%Y-%m-%d} has only some of the rows to add up for "
            f"{first['date']:%Y-%m-%d}. With sum (--sum), list all of a date's rows or none. Or "
            "give group (--group) instead."
        )


def _changes_only(rows: pd.DataFrame) -> pd.DataFrame:
    """Drop the rows that repeat the edition before. They are in order of group, date and day."""
    own = rows[["group", "date", "value", "provisional"]].fillna({"value": np.inf})
    return rows[(own != own.shift()).any(axis="columns")]
