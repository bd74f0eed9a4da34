"""What a series' behaviour shows of its nature: waves, scatter, smoothness, or a rolling window."""

import math

import numpy as np

from rcacore.data.frequency import CADENCES, Frequency
from rcacore.support.arrays import Floats, median

_FEWEST_VALUES, _NEWEST_VALUES = 26, 730
# The usual move in eight weeks, in logs, is twice what the wildest traded assets have.
_WAVE_WEEKS, _WAVE_MOVE = 8, 0.35
# Errors of measurement make successive changes undo each other, which a price's do not.
_SCATTER, _GLIDING, _UNDOING = 0.03, 0.01, -0.25
# Counts of thousands still bend by more than this from one month to the next.
_SMOOTH_BEND, _LARGE = 0.015, 1000
_WINDOWS: dict[Frequency, tuple[int, ...]] = {"daily": (7, 14, 28), "weekly": (3, 4)}
# A rolling window correlates changes a window apart by -0.5, and successive ones not at all.
_ROLLING_ECHO, _ERRORS = -0.25, 3.3


def has_waves(values: Floats, frequency: Frequency) -> bool:
    """Whether it rises and falls by large factors within weeks, as an epidemic does."""
    cadence, y = CADENCES[frequency], _logs(values)
    lag = _WAVE_WEEKS * cadence.per_week
    if cadence.round_days > 7 or len(y) < 3 * lag:
        return False
    moves = y[lag:] - y[:-lag]
    return median(np.abs(moves - median(moves))) > _WAVE_MOVE


def has_scatter(values: Floats) -> bool:
    """Whether it scatters widely about its level, as something counted or sampled does."""
    changes = np.diff(_logs(values))
    if len(changes) < _FEWEST_VALUES or median(np.abs(changes)) < _SCATTER:
        return False
    return _correlation(changes, 1) < min(_UNDOING, -_ERRORS / math.sqrt(len(changes)))


def glides(values: Floats) -> bool:
    """Whether it moves in small steps that do not undo each other, as a market's rates do."""
    changes = np.diff(_logs(values))
    if len(changes) < _FEWEST_VALUES or median(np.abs(changes)) > _GLIDING:
        return False
    return _correlation(changes, 1) > _UNDOING


def is_index_like(values: Floats, frequency: Frequency) -> bool:
    """Whether it is large, slow and far too smooth to be counted, yet no running total."""
    y = _logs(values)
    if CADENCES[frequency].round_days == 7 or len(y) < _FEWEST_VALUES or y.min() < math.log(_LARGE):
        return False
    return bool((np.diff(y) < 0).any()) and median(np.abs(np.diff(y, 2))) < _SMOOTH_BEND


def find_rolling(values: Floats, frequency: Frequency) -> int | None:
    """The length of the trailing sum or mean that these values look like, if any."""
    changes = np.diff(_logs(values))
    # An echo of a week can also be a holiday's, in values that are not smooth at all.
    if len(changes) <= _FEWEST_VALUES or _correlation(changes, 1) <= _UNDOING:
        return None
    # In a change of the changes, a trend no longer shows.
    bends = np.diff(changes)
    beyond_chance = min(_ROLLING_ECHO, -_ERRORS / math.sqrt(len(bends)))
    windows = (each for each in _WINDOWS.get(frequency, ()) if 4 * each <= len(bends))
    return next((each for each in windows if _correlation(bends, each) < beyond_chance), None)


def _logs(values: Floats) -> Floats:
    newest = values[-_NEWEST_VALUES:]
    logs: Floats = np.log(newest[newest > 0])
    return logs


def _correlation(values: Floats, lag: int) -> float:
    """The autocorrelation, with large values clipped so that one outlier cannot make it."""
    centred = values - median(values)
    limit = 3 * median(np.abs(centred))
    clipped = np.minimum(np.maximum(centred, -limit), limit)
    clipped -= clipped.sum() / len(clipped)
    return float(clipped[lag:] @ clipped[:-lag] / (clipped @ clipped or 1))
