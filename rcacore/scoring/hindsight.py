"""Hold calls of rising and falling against what a series went on to do."""

import math
import operator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from rcacore.data.dated import dates_of
from rcacore.data.frequency import CADENCES, LEADING_DATES, infer_frequency
from rcacore.data.transforms import Kind
from rcacore.support.arrays import Floats, Indexes, day_number

SIGNS = {"rising": 1, "unclear": 0, "falling": -1}
# A peak or trough counts once the series has moved this far from it.
LOG_SWING = math.log(1.5)


@dataclass(frozen=True)
class _Yardstick:
    """What counts as a turn, a leg and a brisk move, at one frequency.

    Moves are in logs. `means` are the centred means that are taken, one after another.
    """

    means: tuple[int, ...]
    warm_up_days: int
    least_value: float = 0
    swing: float = LOG_SWING
    large_move: float = math.log(2)
    brisk_move: float = 0.4
    reach_days: int = 14
    urgent_sign: int = 1


def _yardstick(values: pd.Series, kind: Kind) -> _Yardstick:
    frequency = infer_frequency(dates_of(values))
    cadence, is_slow = CADENCES[frequency], frequency in ("monthly", "quarterly", "annual")
    if kind == "price" and is_slow:
        reach_days = max(184, cadence.round_days)
        return _Yardstick((cadence.per_year,), 1825, 0, 0.05, 0.1, 0.05, reach_days, -1)
    if kind == "price":
        return _Yardstick((cadence.per_year // 4,), 365, 0, 0.1, 0.2, 0.1, 92, -1)
    # A wave must reach 100 counts a week, or a rate's median.
    week = cadence.per_week
    least = values.median() if kind == "rate" else 100 / week
    if is_slow:
        return _Yardstick((1,), 8 * cadence.round_days, least, reach_days=cadence.round_days)
    return _Yardstick((week, week), 42, least) if week > 1 else _Yardstick((3,), 84, least)


@dataclass
class Score:
    """How well some calls did, in counts that add up over series.

    A leg is a large move from one turn to the next. `delays` are the days from the start of each
    urgent one that was told to its call.
    """

    rises: int = 0
    rises_told: int = 0
    falls: int = 0
    falls_told: int = 0
    urgent: int = 0
    in_time: int = 0
    calls: int = 0
    wrong: int = 0
    brisk_days: int = 0
    agreed: int = 0
    opposed: int = 0
    delays: tuple[int, ...] = ()

    def __add__(self, other: "Score") -> "Score":
        return Score(*map(operator.add, vars(self).values(), vars(other).values()))


def can_score(values: pd.Series, kind: Kind) -> bool:
    """Whether this is no level, and goes on long enough for hindsight to judge any call."""
    if kind == "level" or len(values) < LEADING_DATES:
        return False
    rule, days = _yardstick(values, kind), _days(values)
    return (
        len(days) > sum(rule.means) and days[-1] - days[0] > rule.warm_up_days + 2 * rule.reach_days
    )


def score_calls(values: pd.Series, kind: Kind, calls: pd.Series, since: date = date.min) -> Score:
    """Score dated calls after `since`. A call is 1, 0 or -1, and stands until the next."""
    rule = _yardstick(values, kind)
    smoothed = values
    for length in rule.means:
        smoothed = smoothed.rolling(length, center=True).mean()
    smallest = 1 if kind == "counts" else min(values[values > 0], default=1)
    smoothed = smoothed.dropna().clip(lower=smallest)
    days, size, called = _days(smoothed), smoothed.to_numpy(), _days(calls)
    level, signs = np.log(size), calls.to_numpy()
    scored_after, score = max(_days(values)[0] + rule.warm_up_days, day_number(since)), Score()

    for start, end in pairwise(turning_points(level, rule.swing)):
        sign = 1 if level[end] > level[start] else -1
        is_large = sign * (level[end] - level[start]) >= rule.large_move
        if is_large and size[[start, end]].max() >= rule.least_value and days[start] > scored_after:
            own = called[(signs == sign) & (called >= days[start] - rule.reach_days)]
            told = int((own <= days[end]).any())
            score += (
                Score(rises=1, rises_told=told) if sign > 0 else Score(falls=1, falls_told=told)
            )
            if sign == rule.urgent_sign:
                is_past_half = sign * (size[start:] - size[[start, end]].mean()) >= 0
                halfway = days[start + is_past_half.argmax()]
                score += Score(
                    urgent=1,
                    in_time=int((own <= halfway).any()),
                    delays=tuple((own[:told] - days[start]).tolist()),
                )

    def moves_around(at: Indexes) -> Floats:
        first, last = at - rule.reach_days, at + rule.reach_days
        before, after = (
            pd.Index(days).get_indexer(pd.Index(each), "nearest") for each in (first, last)
        )
        is_known = (at > scored_after) & (first >= days[0]) & (last <= days[-1])
        return np.where(is_known, level[after] - level[before], np.nan)

    outcomes = (signs * moves_around(called))[signs != 0]
    score.calls, score.wrong = int(np.isfinite(outcomes).sum()), int((outcomes <= 0).sum())
    moves = moves_around(days)
    standing = np.append(0, signs)[called.searchsorted(days, "right")]
    matches = (standing * moves)[(abs(moves) >= rule.brisk_move) & (size >= rule.least_value)]
    score.brisk_days = len(matches)
    score.agreed, score.opposed = int((matches > 0).sum()), int((matches < 0).sum())
    return score


def turning_points(height: Floats, swing: float) -> list[int]:
    """The positions of a peak, the next trough, and so on, each left by at least `swing`."""
    found: list[int] = []
    start = 0
    while True:
        leg = height[start:]
        (fallen,) = np.nonzero(np.maximum.accumulate(leg) - leg >= swing)
        if not len(fallen):
            return found
        found.append(start + int(leg[: fallen[0]].argmax()))
        # The sign flips after a turn, so that a trough is found as a peak.
        height, start = -height, start + int(fallen[0])


def _days(series: pd.Series) -> Indexes:
    return series.index.to_numpy("datetime64[D]").astype(np.intp)
