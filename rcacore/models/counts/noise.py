"""Each count or rate as a measurement of the log level: its value, and the variance of its error.

After the warm-up, each result depends on its own and earlier reports only.
"""

import math
from dataclasses import dataclass

import numpy as np

from rcacore.data.completeness import Completeness
from rcacore.data.frequency import LEADING_DATES
from rcacore.data.resolution import least_positive, rounding_steps
from rcacore.data.transforms import trailing_mean
from rcacore.models.counts.variances import Reports, find_variances, reports_needed
from rcacore.models.counts.weekdays import sum_over_covered, weekday_factors
from rcacore.options import CountSettings, RateSettings
from rcacore.support.arrays import Floats, Indexes
from rcacore.support.compiled import compiled

# A weekday that reports less than this share of a usual day is one with no report.
_LEAST_REPORTED_SHARE = 0.05
# The variance of a log count that says nothing.
_UNINFORMATIVE = 1e6
# The errors of a correction go the same way for several days, so they do not average out.
_SHARED_ERROR = 3.0


@dataclass(frozen=True, eq=False)
class Measurements:
    """Counts as noisy readings of a log level. `y` is the log count without its weekday effect.

    `variance` is `usual_variance`, raised for a value that looks like a dip or a dump.
    """

    y: Floats
    variance: Floats
    usual_variance: Floats


def count_warm_up(week: int) -> int:
    """How many counts are measured together at the start, if `week` of them make a week."""
    return max(4 * week, LEADING_DATES)


def measure(
    days: Floats,
    counts: Floats,
    warm_up: int,
    settings: CountSettings,
    first: int = 0,
    completeness: Completeness | None = None,
) -> Measurements:
    """Take the weekday effects and late reports out of counts, and find each one's noise.

    The first `warm_up` counts are measured together, so none of them may be judged. Results before
    position `first` are not wanted, and mean nothing.
    """
    if len(counts) < warm_up:
        return Measurements(np.log(counts + 0.5), *np.full((2, len(counts)), _UNINFORMATIVE))
    is_learnt = isinstance(settings, RateSettings) or settings.rolling > 1
    steps = rounding_steps(counts) if is_learnt else np.ones(len(counts))
    known, factors = _recent_factors(days, counts, completeness, steps, warm_up, settings, first)
    start = len(counts) - len(factors)
    own = slice(start, None)
    least = least_positive(counts)[own] if is_learnt else np.zeros(len(factors))
    # A day that is half reported is measured as a weekday that reports half would be.
    factors = factors * known.share
    y, reported = _log_levels(counts[own], factors, known.covers, least, warm_up)

    doubts = least
    if is_learnt:
        is_zero = (counts[own] == 0) & (known.covers > 0)
        doubts = least * (trailing_mean(is_zero.astype(np.float64), settings.noise_window) > 0)
    reports = Reports(days[own], y, factors, known.covers, steps[own], doubts, is_learnt)
    early, wanted = reported.searchsorted((warm_up, first - start)).tolist()
    variances = find_variances(
        reports.at(reported), max(early, 1), wanted * (first >= warm_up), settings
    )
    return Measurements(*_in_place(start, y, reported, *variances, known.variance))


@compiled
def _log_levels(
    counts: Floats, factors: Floats, covers: Indexes, least: Floats, warm_up: int
) -> tuple[Floats, Indexes]:
    """The logs, and the positions of those that are reports. `least` is 0 for whole counts."""
    y, reported, count = np.empty(len(counts)), np.empty(len(counts), np.intp), 0
    # The noise needs at least one value to start from.
    best = 0
    for row in range(warm_up):
        if factors[row] * (covers[row] > 0) > factors[best] * (covers[best] > 0):
            best = row
    for row in range(len(counts)):
        total = counts[row] * max(covers[row], 1)
        # Half a count keeps zeros finite, and takes the first-order bias out of a Poisson's log.
        total = max(total, least[row] / 2) if least[row] else total + 0.5
        y[row] = math.log(total / factors[row])
        reported[count] = row
        count += row == best or (factors[row] >= _LEAST_REPORTED_SHARE and covers[row] > 0)
    return y, reported[:count]


@compiled
def _in_place(
    start: int, y: Floats, reported: Indexes, variance: Floats, usual: Floats, lateness: Floats
) -> tuple[Floats, Floats, Floats]:
    """The arrays of `Measurements`, from those of the values from `start` on and their reports."""
    found = np.zeros((3, start + len(y)))
    for row in range(len(y)):
        found[0, start + row] = y[row]
        found[1, start + row] = found[2, start + row] = _UNINFORMATIVE
    for at, row in enumerate(reported):
        found[1, start + row] = min(variance[at] + _SHARED_ERROR * lateness[row], _UNINFORMATIVE)
        found[2, start + row] = min(usual[at] + _SHARED_ERROR * lateness[row], _UNINFORMATIVE)
    return found[0], found[1], found[2]


def _recent_factors(
    days: Floats,
    counts: Floats,
    completeness: Completeness | None,
    steps: Floats,
    warm_up: int,
    settings: CountSettings,
    first: int,
) -> tuple[Completeness, Floats]:
    """The completeness and factors of only as many of the newest counts as bear on those wanted.

    So a daily run does the same work however long the history is.
    """
    # A sum over whole weeks has every weekday in it.
    weeks = settings.weekday_weeks if settings.rolling % 7 else 0

    def since(start: int) -> tuple[Completeness, Floats]:
        own = slice(start, None)
        if completeness:
            known = completeness[own]
        else:
            known = Completeness.of_whole(days[own].astype("datetime64[D]"), counts[own])
        factors = weekday_factors(days[own], known.expected, weeks, warm_up, steps[own])
        return known, sum_over_covered(factors, known.covers) if completeness else factors

    # A variance rests on this many reported values, and each one's factor on this many before it.
    needed, widest = reports_needed(settings), int(completeness.covers.max()) if completeness else 1
    lead = max(warm_up, 7 * (settings.weekday_weeks + 2)) + widest - 1
    if (start := first - 2 * needed - lead) > 0:
        known, factors = since(start)
        is_reported = (factors >= _LEAST_REPORTED_SHARE) & (known.covers > 0)
        if np.count_nonzero(is_reported[lead : first - start]) >= needed:
            return known, factors
    return since(0)
