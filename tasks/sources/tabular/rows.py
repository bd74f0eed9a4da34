"""From a table's parsed rows to its series: one value for each date and group."""

import logging

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources.base import Groups
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.support.text import count_of

logger = logging.getLogger(__name__)

_KEY = ["group", "date"]
_DATES_IN_A_GROUP, _SECONDS_IN_A_DAY = 10_000_000, 86_400
# How many earlier dates say how many rows a date should have, and how often they must be right.
_DATES_COMPARED, _REGULAR_SHARE = 15, 0.8


class ConflictError(SourceError):
    """Two rows give one date of one series different values. `rows` are all of that date's."""

    def __init__(self, rows: pd.DataFrame, shown: pd.DataFrame, how: str) -> None:
        first, second = shown["row"].iloc[:2]
        super().__init__(f"rows {first} and {second} {how} {rows['date'].iloc[0]:%Y-%m-%d}")
        self.rows = rows["row"].to_numpy()


def refuse_conflicts(rows: pd.DataFrame) -> pd.DataFrame:
    """Drop repeated rows. A repeat that is blank gives way, and one that differs is refused."""
    rows = _in_order(rows)
    groups, seconds = _keys(rows)
    repeats_previous = (groups[1:] == groups[:-1]) & (seconds[1:] == seconds[:-1])
    if not repeats_previous.any():
        return rows
    is_repeated = np.append(repeats_previous, False) | np.append(False, repeats_previous)
    stated = rows[is_repeated].sort_index().dropna(subset="value").drop_duplicates([*_KEY, "value"])
    if len(clashes := stated[stated.duplicated(_KEY)]):
        clash = clashes.iloc[0][_KEY]
        own, differing = (
            each[(each[_KEY] == clash).all(axis="columns")] for each in (rows, stated)
        )
        raise ConflictError(own, differing, "have different values for")
    # A list of cases may have a 1 in each row, and its repeats are no copies.
    if (rows["value"] == 1).all():
        own = rows.iloc[int(repeats_previous.argmax()) :][:2]
        raise ConflictError(own, own, "both have a 1 for")
    return rows.sort_values("value", kind="stable").drop_duplicates(_KEY)


def add_up(rows: pd.DataFrame) -> pd.DataFrame:
    """Totals. One that lacks a part is missing, since it would look like a fall."""
    by_date = rows.groupby(_KEY, observed=True)
    totals = by_date.agg(
        value=("value", "sum"),
        known=("value", "count"),
        parts=("value", "size"),
        largest=("value", "max"),
        provisional=("provisional", "any"),
        row=("row", "first"),
    )
    if len(endless := totals[~np.isfinite(totals["value"])]):
        raise SourceError(
            f"row {endless['row'].iloc[0]} and the others of its date are too large to add up. "
            "Correct them."
        )
    _refuse_double_counting(rows, totals)
    parts = totals["parts"].groupby("group", observed=True)
    usual = parts.transform(lambda each: each.rolling(_DATES_COMPARED, 1).median().shift().bfill())
    # In a list of cases, the number of rows varies and an absent one means nothing.
    is_regular = (totals["parts"] == usual).groupby("group", observed=True).transform("mean")
    expected = np.maximum(totals["parts"], usual.where(is_regular >= _REGULAR_SHARE, 0))
    is_partial = totals["known"] < expected
    if is_partial.any():
        logger.warning(
            "%s taken as missing for want of a part, from %s.",
            count_of(int(is_partial.sum()), "total"),
            f"{totals.index[is_partial][0][1]:%Y-%m-%d}",
        )
    return totals.assign(value=totals["value"].mask(is_partial)).reset_index()


def split_groups(rows: pd.DataFrame, *, is_grouped: bool) -> Groups:
    rows = _in_order(rows)
    everything = Observations(
        rows["date"].to_numpy().astype("datetime64[D]"),
        rows["value"].to_numpy(),
        rows["provisional"].to_numpy(),
        rows["row"].to_numpy(),
    )
    groups = rows["group"].cat
    ends = np.searchsorted(groups.codes, np.arange(len(groups.categories) + 1))
    spans = zip(groups.categories, map(slice, ends[:-1], ends[1:]), strict=True)
    return {name if is_grouped else None: everything[own] for name, own in spans}


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Sort by group, then date, then place in the table."""
    groups, seconds = _keys(rows)
    is_same_group = groups[1:] == groups[:-1]
    if ((groups[1:] > groups[:-1]) | (is_same_group & (seconds[1:] >= seconds[:-1]))).all():
        return rows
    # One number for each group and date sorts far faster than the pair.
    places = groups.astype(np.int64) * _DATES_IN_A_GROUP + seconds // _SECONDS_IN_A_DAY
    return rows.take(np.argsort(places, kind="stable"))


def _keys(rows: pd.DataFrame) -> tuple[NDArray[np.integer], NDArray[np.int64]]:
    """Each row's group and date as numbers, without a copy."""
    seconds = rows["date"].to_numpy().astype("datetime64[s]", copy=False).view(np.int64)
    return np.asarray(rows["group"].cat.codes), seconds


def _refuse_double_counting(rows: pd.DataFrame, totals: pd.DataFrame) -> None:
    several = totals[(totals["known"] > 2) & (totals["largest"] >= 20)]
    holds_total = (several["value"] / several["largest"] - 2).abs() < 0.005
    if len(several) > 1 and holds_total.mean() > _REGULAR_SHARE:
        group, day = several.index[holds_total][0]
        own = rows[(rows["group"] == group) & (rows["date"] == day)]
        raise SourceError(
            f"row {own['row'].iloc[own['value'].argmax()]} is already the total of the others for "
            f"{day:%Y-%m-%d}, so the sum would count them twice. Pick rows with where (--where)."
        )
