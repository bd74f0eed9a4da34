"""Tell an edition that rewrites or drops much of the settled history from an ordinary revision."""

from collections.abc import Callable
from datetime import date, timedelta

import numpy as np

from rcacore.data.resolution import rounding_steps
from rcacore.data.transforms import Kind
from rcacore.support.arrays import Dates, Floats, median
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.observations import Snapshot

# Publishers amend this far back as a matter of course: 4 weeks if daily, 2 months if weekly.
_UNSETTLED_DAYS, _UNSETTLED_VALUES = 28, 8
# A value is rewritten if it moves by this share of itself. Since a level may lie near zero, it
# must also move by a share of the series' deviation, a count by more than 1, and a rate by more
# than its rounding.
_LARGE_MOVE, _LARGE_FOR_A_LEVEL, _OVER_A_STEP = 0.05, 0.25, 1.01
# It must also move by this many times what the feed's settled values usually do, if a few have.
_BEYOND_USUAL, _FEWEST_USUAL = 3, 3
# "Much" is this share of the settled values, or of the latest ones, on which the monitor trains.
_MUCH, _LATEST, _FEWEST = 0.25, 100, 5
# A slip is at most this many rows, and a first one lies this many steps and days from the next.
_MOST_DELETED, _APART_STEPS, _APART_DAYS = 3, 4, 14

Span = tuple[date, date]
# Gives the shares by which a feed's settled values usually go down, and up.
Moves = Callable[[], tuple[float, float]]


def doubt_edition(
    settled: Observations, edition: Observations, last_span: Span, kind: Kind, usual: Moves
) -> str | None:
    """Why an edition should be held back, if it should. `last_span` is the last sound one's."""
    first, last = last_span
    if edition.span is None:
        return None
    start, end = edition.span
    if end < last and (lost := len(settled.between(max(first, end + timedelta(days=1)), last))):
        return f"ends on {end}, without the {lost:,} settled values after it"

    # A source that serves a recent window may move its start as far as its end.
    stored = settled.between(min(start, first + max(end - last, timedelta(0))), end)
    old, new = stored.values, edition.on(stored.dates).values
    if len(old) < _FEWEST or np.array_equal(old, new):
        return None
    least = _least_move(old, kind)
    large = np.maximum(_LARGE_MOVE, _BEYOND_USUAL * np.where(new < old, *usual()))
    is_rewritten = np.abs(new - old) > np.maximum(large * np.abs(old), least)
    is_dropped = np.isnan(new)
    is_changed = is_rewritten | is_dropped
    if not any(
        each.sum() >= _FEWEST and each.mean() > _MUCH
        for each in (is_changed, is_changed[-_LATEST:])
    ):
        return None
    faults = [f"drops {is_dropped.sum():,}"] if is_dropped.any() else []
    if is_rewritten.any():
        has_share = is_rewritten & (old != 0)
        moves = (new - old)[has_share] / np.abs(old[has_share])
        typically = f" (typically by {np.median(moves):+.0%})" if len(moves) else ""
        faults.append(f"rewrites {is_rewritten.sum():,}{typically}")
    return f"{' and '.join(faults)} of the {len(old):,} settled values"


def _least_move(values: Floats, kind: Kind) -> float:
    if kind == "rate":
        return _OVER_A_STEP * float(rounding_steps(values)[-1])
    return {"counts": 1.0, "price": 0.0, "level": _LARGE_FOR_A_LEVEL * float(values.std(ddof=1))}[
        kind
    ]


def usual_moves(snapshot: Snapshot) -> tuple[float, float]:
    """The shares by which a series' settled values have lately moved down, and up."""
    editions, replaced = snapshot.revisions.editions, snapshot.revisions.replaced
    newest_then = editions["newest"][editions["day"].searchsorted(replaced["day"]) - 1]
    late = replaced[(newest_then - replaced["date"] >= _UNSETTLED_DAYS) & (replaced["value"] > 0)]
    days, firsts = np.unique(late["date"], return_index=True)
    old = late["value"][firsts]
    moves = snapshot.newest.on(days.astype("datetime64[D]")).values - old
    # In all, since one more case is a large share of a small count.
    down, up = (
        float(abs(moves[own].sum()) / old[own].sum()) if own.sum() >= _FEWEST_USUAL else 0.0
        for own in (moves < 0, moves > 0)
    )
    return down, up


def is_rebase(stored: Observations, edition: Observations) -> bool:
    """Whether an edition moves most of the values that it repeats one way, as a new base does."""
    moves = edition.on(stored.dates).values - stored.values
    large, repeated = _LARGE_MOVE * np.abs(stored.values), int(np.isfinite(moves).sum())
    return repeated >= _FEWEST and 2 * max((moves > large).sum(), (moves < -large).sum()) > repeated


def find_deleted(last_edition: Observations, edition: Observations) -> Dates:
    """The dates beyond an edition's ends that it has dropped as wrong, and not as a window does.

    They are a few last rows, or first rows that stood far apart from the rest.
    """
    dates = last_edition.dates
    if len(dates) <= _MOST_DELETED or (
        dates[0] >= edition.dates[0] and dates[-1] <= edition.dates[-1]
    ):
        return dates[:0]
    late = dates[dates > edition.dates[-1]]
    gaps = np.diff(dates).astype(np.float64)
    is_apart = gaps[:_MOST_DELETED] > max(_APART_STEPS * median(gaps), _APART_DAYS)
    early = dates[: np.flatnonzero(is_apart)[-1] + 1] if is_apart.any() else dates[:0]
    return np.append(
        early[early < edition.dates[0]], late if len(late) <= _MOST_DELETED else late[:0]
    )


def old_enough(observed: Observations) -> Observations:
    """The values that ordinary revisions no longer reach."""
    if not len(observed):
        return observed
    newest = observed.dates[-1] - np.timedelta64(_UNSETTLED_DAYS, "D")
    return observed[:-_UNSETTLED_VALUES][: observed.dates.searchsorted(newest, "right")]
