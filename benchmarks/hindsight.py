"""Hold calls of rising and falling against what a series went on to do."""

import math
from dataclasses import astuple, dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from benchmarks.turns import LOG_SWING, turning_points
from rcacore.data.dated import dates_of
from rcacore.data.frequency import infer_frequency
from rcacore.support.arrays import Floats, Indexes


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


_YARDSTICKS = {
    "daily": _Yardstick((7, 7), 42, least_value=100 / 7),
    "weekly": _Yardstick((3,), 84, least_value=100),
    "monthly": _Yardstick((12,), 1825, 0, 0.05, 0.1, 0.05, 184, -1),
    "quarterly": _Yardstick((4,), 1825, 0, 0.05, 0.1, 0.05, 184, -1),
}


@dataclass
class Score:
    """Counts, which add up over series. A leg is a large move from one turn to the next."""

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

    def __add__(self, other: "Score") -> "Score":
        return Score(*map(sum, zip(astuple(self), astuple(other), strict=True)))

    def __str__(self) -> str:
        def share(part: int, whole: int) -> str:
            return f"{part / whole:.0%}" if whole else "none"

        return (
            f"told {share(self.rises_told, self.rises)} of {self.rises} rises and "
            f"{share(self.falls_told, self.falls)} of {self.falls} falls, "
            f"in time {share(self.in_time, self.urgent)}, wrong {share(self.wrong, self.calls)}, "
            f"{self.calls / max(self.rises + self.falls, 1):.1f} calls a leg, days agreed "
            f"{share(self.agreed, self.brisk_days)}, opposed {share(self.opposed, self.brisk_days)}"
        )


def score_calls(values: pd.Series, calls: pd.Series) -> Score:
    """Daily or weekly counts, or slower prices. A call is 1, 0 or -1, and stands until the next."""
    rule = _YARDSTICKS[infer_frequency(dates_of(values))]
    smoothed = values
    for length in rule.means:
        smoothed = smoothed.rolling(length, center=True).mean()
    smoothed = smoothed.dropna().clip(lower=1)
    days, size, called = _days(smoothed), smoothed.to_numpy(), _days(calls)
    level, signs = np.log(size), calls.to_numpy()
    scored_after, score = _days(values)[0] + rule.warm_up_days, Score()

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
                score += Score(urgent=1, in_time=int((own <= halfway).any()))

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


def _days(series: pd.Series) -> Indexes:
    return series.index.to_numpy("datetime64[D]").astype(np.intp)
