"""Take reports one at a time, and hold each against a rough forecast to see what it covers.

Time is in steps: days, or the series' own step if it is weekly or slower. A round is a week of
days, or one such step. This is one file because Numba's cache does not see a change in another.
"""

import math
from typing import NamedTuple

import numpy as np

from rcacore.support.arrays import Bools, Floats, Indexes
from rcacore.support.compiled import compiled

WEEK = 7
# What becomes of each value. A blank is a zero that is no report, and so is a false one. A true
# zero has waited, and is a part of the next report.
REPORT, BLANK, FALSE_ZERO, TRUE_ZERO, LEFT_OUT = range(5)

# Until a series has shown its own, the variance of its logs beyond a Poisson's.
_FIRST_NOISE, _LEAST_NOISE = 0.04, 0.005
# The least weight of a new report in the noise, and its weight in its weekdays' shares.
_NOISE_WEIGHT, _SHARE_WEIGHT = 0.05, 0.15
# Growth is carried no further than this many rounds, and the log level drifts by this in one.
_MOST_ROUNDS, _DRIFT = 3.0, 0.08
# A squared move of this many variances is more than noise.
_BEYOND_NOISE = 6.0

# The surprise of zeros is minus the log of their chance. At the first, a day's zero waits for the
# next report. Below the second, a run that has ended was true. At the third, a round's is false.
_WAITS, _UNLIKELY, _FALSE = 1.5, 12.0, 25.0
# A day with this share of what was expected has not been reported either.
_NEXT_TO_NOTHING = 0.02
# One with more than this share of the day before always has.
PLAINLY_A_REPORT = 0.1
# This many blanks are a run, and a run with this many values above zero is a real collapse.
_RUN = 3

# The log odds that gaps are covered: before any is, what a report needs, and their range.
_PRIOR, _PROOF, _LEAST_ODDS, _MOST_ODDS = -1.5, 2.5, -10.0, 4.0
# The share of their distance from the first that they lose in a round without gaps.
_FORGOTTEN = 0.3
# A gap that follows another adds this, since it may be a schedule.
_RECURS = 0.5
_MOST_UNDECIDED, _MOST_COVERED = 2, 100
# A weekday that has been skipped this many weeks running is closed: it has nothing to report.
_CLOSED_AFTER = 3
# A value within this share of a step is a part of one, and parts are whole at the second.
_PART, _WHOLE = 0.6, 0.9


class Feed(NamedTuple):
    """What is to be followed. `cases` is what one case adds to each value, or 0 if not known.

    The first `opening` values keep the schedule of `is_off`, and cover those days if `is_covered`.
    Where `is_idle`, a value is plain, and no doubt comes soon enough for it to bear on one.
    """

    days: Floats
    values: Floats
    cases: Floats
    is_idle: Bools
    step_days: float
    opening: int
    is_off: Bools
    is_covered: bool
    may_cover: bool


class _Ledger(NamedTuple):
    """The reports so far: each one's last step, its total, and how many steps it covers.

    `shares` and `skips` are by weekday, and `tally` counts the reports. `noise` holds their
    variance and how many it rests on.
    """

    ends: Floats
    totals: Floats
    spans: Floats
    shares: Floats
    skips: Indexes
    tally: Indexes
    noise: Floats


class _Wait(NamedTuple):
    """Since the last report's `day`: the blanks or parts that wait, their sum and surprise."""

    day: float
    blanks: int
    parts: int
    total: float
    surprise: float


@compiled
def follow_reports(feed: Feed) -> tuple[Indexes, Floats]:
    """Each value's fate. Then, for each date covered: its day, share, `covers` and report's row."""
    ledger, fates = _new_ledger(feed), np.full(len(feed.days), LEFT_OUT)
    steps = int((feed.days[-1] - feed.days[0]) / feed.step_days)
    shared, filled = np.empty((4, min(steps, _MOST_COVERED * len(fates)) + len(fates) + WEEK)), 0
    odds, undecided = _MOST_ODDS if feed.is_covered else _PRIOR, 0
    wait = _after(feed.days[0] - WEEK * feed.is_covered - feed.step_days)
    for row, day in enumerate(feed.days):
        value, case, step = feed.values[row], feed.cases[row], day / feed.step_days
        is_idle = feed.is_idle[row] and row > feed.opening and fates[row - 1] == REPORT
        if is_idle and value > PLAINLY_A_REPORT * ledger.totals[ledger.tally[0] - 1]:
            at = ledger.tally[0]
            ledger.ends[at], ledger.totals[at], ledger.spans[at] = step, value, 1
            shared[0, filled], shared[1, filled] = day, value
            shared[2, filled], shared[3, filled] = 1, row
            ledger.tally[0], fates[row], wait, filled = at + 1, REPORT, _after(day), filled + 1
            continue
        gap, total, count = _open_steps(feed, ledger, wait.day, day), wait.total + value, 1
        if value == 0 and _is_day_off(feed, ledger, row):
            fates[row] = BLANK
            continue
        surprise = _surprise_of_blank(ledger, wait, value, step, case)
        if row < feed.opening:
            while feed.is_covered and count < len(gap) and feed.is_off[int(day - count) % WEEK]:
                count += 1
        elif _is_part(feed, wait, day):
            wait = _Wait(wait.day, 0, wait.parts + 1, total, 0.0)
            continue
        elif wait.parts:
            whole = total * feed.step_days / (day - wait.day)
            level = _forecast(ledger, step, case)[0]
            # Values that come faster may be parts of a step's total, or each as large as one.
            total = whole if level == 0 or whole * total < (wait.parts + 1) * level**2 else value
        elif surprise >= 0:
            wait = _Wait(wait.day, wait.blanks + 1, 0, total, wait.surprise + surprise)
            fates[row] = _fate_of_blank(ledger, wait, feed.values[row + 1 - wait.blanks : row + 1])
            if fates[row] != REPORT:
                continue
            count = min(wait.blanks, len(gap))
            fates[row + 1 - wait.blanks : row] = TRUE_ZERO
        elif wait.blanks + 1 == len(gap) and wait.surprise < _UNLIKELY:
            # Whether they were true or not, these zeros and this value add up to the same.
            count, fates[row - wait.blanks : row] = len(gap), TRUE_ZERO
            odds += (count == 1) * (_PRIOR - odds) * _FORGOTTEN / len(ledger.shares)
        else:
            if feed.may_cover and len(gap) <= _MOST_COVERED:
                count, odds = _size_up(ledger, total, gap, case, odds, undecided)
            if not count:
                wait, undecided = _after(day), undecided + 1
                continue
            if odds < 0 and wait.blanks >= _RUN and wait.surprise >= _FALSE:
                fates[row - 1] = FALSE_ZERO

        _enter(ledger, total, gap, count, case)
        for covered in gap[-count:]:
            shared[0, filled], shared[1, filled] = round(covered * feed.step_days), total / count
            shared[2, filled], shared[3, filled] = count if covered == gap[-1] else 0, row
            filled += 1
        fates[row], wait, undecided = REPORT, _after(day), 0
    return fates, shared[:, :filled]


@compiled
def _new_ledger(feed: Feed) -> _Ledger:
    reports, shares = np.zeros((3, len(feed.days))), np.ones(WEEK if feed.step_days == 1 else 1)
    skips = feed.is_off * (0 if feed.is_covered else _CLOSED_AFTER)
    noise = np.array([_FIRST_NOISE, 2.0])
    return _Ledger(reports[0], reports[1], reports[2], shares, skips, np.zeros(1, np.intp), noise)


@compiled
def _after(day: float) -> _Wait:
    return _Wait(day, 0, 0, 0.0, 0.0)


@compiled
def _open_steps(feed: Feed, ledger: _Ledger, since: float, day: float) -> Floats:
    """The steps after `since` that a report on `day` could cover, with its own last."""
    count = max(round((day - since) / feed.step_days), 1)
    steps, found = np.empty(min(count, 2 * _MOST_COVERED)), 0
    for back in range(len(steps) - 1, -1, -1):
        steps[found] = (day - back * (day - since) / count) / feed.step_days
        found += not back or ledger.skips[int(steps[found]) % WEEK] < _CLOSED_AFTER
    return steps[:found]


@compiled
def _is_day_off(feed: Feed, ledger: _Ledger, row: int) -> bool:
    weekday = int(feed.days[row]) % WEEK
    is_off: bool = (
        feed.is_off[weekday] if row < feed.opening else ledger.skips[weekday] >= _CLOSED_AFTER
    )
    return is_off


@compiled
def _is_part(feed: Feed, wait: _Wait, day: float) -> bool:
    is_early = day - wait.day < (_WHOLE if wait.parts else _PART) * feed.step_days
    return feed.may_cover and is_early and not wait.blanks


@compiled
def _surprise_of_blank(
    ledger: _Ledger, wait: _Wait, value: float, step: float, case: float
) -> float:
    """The surprise of a zero, if this value is to be taken for no report. Otherwise -1."""
    last, length, noise = ledger.tally[0] - 1, len(ledger.shares), ledger.noise[0]
    is_daily, latest = length > 1, ledger.totals[last] / ledger.spans[last]
    if last < 0 or value > PLAINLY_A_REPORT * is_daily * latest:
        return -1.0
    # A fall may be faster than the forecast knows. One day's value is a noisy guide to that.
    latest *= _RUN / _share_of(ledger, ledger.ends[last : last + 1]) if is_daily else 1
    level, doubt = _forecast(ledger, step, case)
    expected = min(level, latest) * ledger.shares[int(step) % length]
    noise += doubt if case else 0
    # A negative binomial's. Where the size of a case is not known, the noise stands for it.
    surprise = math.log1p(noise * expected / case if case else 1.0 * (expected > 0)) / noise
    is_doubted = surprise >= _WAITS or _habit(ledger)[0] > 1 if is_daily else surprise >= _FALSE
    return (
        surprise if value <= _NEXT_TO_NOTHING * expected and (is_doubted or wait.blanks) else -1.0
    )


@compiled
def _fate_of_blank(ledger: _Ledger, wait: _Wait, run: Floats) -> int:
    """A run waits for a round. Then it is a report, unless it is too surprising."""
    length, count = len(ledger.shares), ledger.tally[0]
    if wait.surprise < _FALSE or np.count_nonzero(run) >= _RUN:
        return BLANK if len(run) < max(length, _habit(ledger)[0]) else REPORT
    # Reports that come seldom may come late.
    longest = ledger.spans[max(count - WEEK, 0) : count].max()
    return BLANK if len(run) < length + 2 * (longest - 1) else FALSE_ZERO


@compiled
def _size_up(
    ledger: _Ledger, total: float, gap: Floats, case: float, odds: float, undecided: int
) -> tuple[int, float]:
    """How many steps a report covers, or 0 if that is not plain yet, and the new log odds."""
    habit, is_regular = _habit(ledger)
    if len(gap) == 1 or (habit > 1 and len(gap) <= 1.5 * habit):
        return len(gap), odds
    misfits, spreads = np.zeros(2), np.ones(2)
    for at, count in enumerate((habit, len(gap))):
        steps = gap[-count:]
        level, doubt = _forecast(ledger, steps.mean(), case)
        if level == 0 or total == 0:
            return habit, odds
        expected = level * _share_of(ledger, steps)
        spreads[at] = ledger.noise[0] + doubt + case / expected
        misfits[at] = math.log(total / expected) ** 2
    # That a schedule's own gaps are covered says nothing of a report that it has missed.
    prior = min(odds, 0) if is_regular and habit > 1 else odds
    evidence = (misfits[0] - misfits[1]) / spreads.sum() + _RECURS * (undecided > 0)
    odds = min(max(prior + evidence, _LEAST_ODDS), _MOST_ODDS)
    fits_neither = misfits[1] > _BEYOND_NOISE * spreads[1] and prior < _PROOF and not undecided
    # To leave out a day costs little, and a week much.
    is_daily = len(ledger.shares) > 1 and len(gap) < WEEK
    is_unsure = -_PROOF * is_daily < odds < _PROOF or (odds > 0 and fits_neither)
    if is_unsure and undecided < _MOST_UNDECIDED * (1 + is_daily):
        return 0, odds
    return len(gap) if odds > 0 else habit, odds


@compiled
def _habit(ledger: _Ledger) -> tuple[int, bool]:
    """The median of what the last three reports covered, and whether they covered about as much."""
    spans = ledger.spans[max(ledger.tally[0] - 3, 0) : ledger.tally[0]]
    if len(spans) < 3:
        return 1, True
    least, most = spans.min(), spans.max()
    return int(spans.sum() - least - most), most <= 1.25 * least


@compiled
def _enter(ledger: _Ledger, total: float, gap: Floats, count: int, case: float) -> None:
    """Add a report of a gap's last steps, and learn from how far off the forecast was."""
    covered, row, shares, noise = gap[-count:], ledger.tally[0], ledger.shares, ledger.noise
    level, share = _last_round(ledger, row)[0], _share_of(ledger, covered)
    if level > 0 and total > 0 and ledger.spans[:WEEK].sum() >= len(shares):
        expected = _forecast(ledger, covered.mean(), case)[0] * share
        square = min(math.log(total / expected) ** 2, _BEYOND_NOISE * (noise[0] + case / expected))
        noise[1] += 1
        change = max(square - case / expected, -noise[0]) - noise[0]
        noise[0] = max(noise[0] + max(1 / noise[1], _NOISE_WEIGHT) * change, _LEAST_NOISE)
        if count < len(shares):
            for step in covered:
                shares[int(step) % WEEK] *= 1 + _SHARE_WEIGHT * min(total / (level * share) - 1, 1)
            mean = shares.mean()
            for weekday in range(WEEK):
                shares[weekday] /= mean
    if len(shares) > 1:
        for step in gap[:-count]:
            ledger.skips[int(step) % WEEK] += len(gap) <= WEEK
        for step in covered:
            ledger.skips[int(step) % WEEK] = 0
    ledger.ends[row], ledger.totals[row], ledger.spans[row] = gap[-1], total, count
    ledger.tally[0] += 1


@compiled
def _forecast(ledger: _Ledger, step: float, case: float) -> tuple[float, float]:
    """The level at a step, and the variance of its log."""
    new, new_step, start = _last_round(ledger, ledger.tally[0])
    if new == 0:
        return 0.0, 0.0
    (old, old_step, _), length = _last_round(ledger, start), len(ledger.shares)
    variance, growth = ledger.noise[0] / (ledger.tally[0] - start) + case / (new * length), 0.0
    if old > 0:
        move = math.log(new / old)
        # A move that noise could have made is not carried forward, and a fall only by half.
        growth = move**3 / (move**2 + _BEYOND_NOISE * variance) / (new_step - old_step)
        growth = max(growth, growth / 2) * min(step - new_step, _MOST_ROUNDS * length)
    doubt = variance + _DRIFT**2 * (step - new_step) / length + (growth / 3) ** 2
    return new * math.exp(growth), doubt


@compiled
def _share_of(ledger: _Ledger, steps: Floats) -> float:
    """How many average steps these make."""
    total = 0.0
    for step in steps:
        total += ledger.shares[int(step) % len(ledger.shares)]
    return total


@compiled
def _last_round(ledger: _Ledger, stop: int) -> tuple[float, float, int]:
    """Of the round of reports before `stop`: the mean a step, its middle, and where it starts."""
    total = span = moment = 0.0
    start = stop
    while start and span < len(ledger.shares):
        start -= 1
        own = ledger.spans[start]
        total, span = total + ledger.totals[start], span + own
        moment += own * (ledger.ends[start] - (own - 1) / 2)
    return (total / span, moment / span, start) if span else (0.0, 0.0, 0)
