"""Tell an edition that rewrites or drops much of the settled history from an ordinary revision."""

from datetime import date

import numpy as np
import pandas as pd

from rcacore.dated import dates_of
from rcacore.transforms import Kind

# Publishers amend this far back as a matter of course: 4 weeks if daily, 2 months if weekly.
_UNSETTLED_DAYS, _UNSETTLED_VALUES = 28, 8
# A value is rewritten if it moves by this share of itself. Since a level may lie near zero, it
# must also move by a share of the series' deviation, and a count by more than 1.
_LARGE_MOVE, _LARGE_FOR_A_LEVEL = 0.05, 0.25
# "Much" is this share of the settled values, or of the latest ones, on which the monitor trains.
_MUCH, _LATEST, _FEWEST = 0.25, 100, 5

Span = tuple[date, date]


def doubt_edition(
    settled: pd.Series, edition: pd.Series, last_span: Span, kind: Kind
) -> str | None:
    """Why it should be held back, if it should. `last_span` is that of the last sound edition."""
    first, last = map(pd.Timestamp, last_span)
    if edition.empty:
        return None if settled[first:last].empty else "has no values for this series"
    start, end = dates_of(edition).min(), dates_of(edition).max()
    if len(lost := settled[max(first, end + pd.Timedelta(days=1)) : last]):
        return f"ends on {end:%Y-%m-%d}, without the {len(lost):,} settled values after it"

    # A source that serves a recent window may move its start as far as its end.
    old = settled[min(start, first + max(end - last, pd.Timedelta(0))) : end]
    new = edition.reindex(old.index)
    least = {"counts": 1.0, "price": 0.0, "level": _LARGE_FOR_A_LEVEL * old.std()}[kind]
    is_rewritten = (new - old).abs() > np.maximum(_LARGE_MOVE * old.abs(), least)
    is_changed = is_rewritten | new.isna()
    if not any(
        each.sum() >= _FEWEST and each.mean() > _MUCH
        for each in (is_changed, is_changed.tail(_LATEST))
    ):
        return None
    faults = [f"drops {new.isna().sum():,}"] if new.hasnans else []
    if is_rewritten.any():
        moves = ((new - old) / old.abs())[is_rewritten & (old != 0)]
        typically = f" (typically by {moves.median():+.0%})" if len(moves) else ""
        faults.append(f"rewrites {is_rewritten.sum():,}{typically}")
    return f"{' and '.join(faults)} of the {len(old):,} settled values"


def old_enough(values: pd.Series) -> pd.Series:
    """Those that ordinary revisions no longer reach."""
    if values.empty:
        return values
    newest = dates_of(values).max() - pd.Timedelta(days=_UNSETTLED_DAYS)
    return values.iloc[:-_UNSETTLED_VALUES].loc[:newest]
