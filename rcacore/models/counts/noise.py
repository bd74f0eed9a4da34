"""Each count or rate as a measurement of the log level: its value, and the variance of its error.

After the warm-up, each result depends on its own and earlier reports only.
"""

from dataclasses import dataclass

import numpy as np

from rcacore.data.completeness import Completeness
from rcacore.data.frequency import LEADING_DATES
from rcacore.data.resolution import least_positive, rounding_steps
from rcacore.data.transforms import trailing_mean
from rcacore.models.counts.variances import Reports, find_variances, reports_needed
from rcacore.models.counts.weekdays import weekday_factors
from rcacore.options import CountSettings, RateSettings
from rcacore.support.arrays import Bools, Floats, Indexes

# A weekday that reports less than this share of a usual day is one with no report.
_LEAST_REPORTED_SHARE = 0.05
# The variance of a log count that says nothing.
_UNINFORMATIVE = 1e6
# The errors of a correction go the same way for several days, so they do not average out.
_SHARED_ERROR = 3.0
# Rates that average less than this share of their least value above zero are mostly zeros.
_MOSTLY_ZEROS = 0.99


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
    y, variances = np.zeros(len(counts)), np.full((2, len(counts)), _UNINFORMATIVE)
    if len(counts) < warm_up:
        return Measurements(np.log(counts + 0.5), *variances)
    known = completeness or Completeness.of_whole(days.astype("datetime64[D]"), counts)
    is_learnt = isinstance(settings, RateSettings) or settings.rolling > 1
    steps = rounding_steps(counts) if is_learnt else np.ones(len(counts))
    start, factors = _recent_factors(days, known, steps, warm_up, settings, first)
    own = slice(start, None)
    # A day that is half reported is measured as a weekday that reports half would be.
    factors, covers = factors * known.share[own], known.covers[own]
    totals = counts[own] * np.maximum(covers, 1)
    least = least_positive(counts)[own] if is_learnt else None
    # Half a count keeps zeros finite, and takes the first-order bias out of a Poisson's log.
    y[own] = np.log((totals + 0.5 if least is None else np.maximum(totals, least / 2)) / factors)

    has_had_zero = counts == 0
    if is_learnt:
        has_had_zero = trailing_mean(has_had_zero & (known.covers > 0), settings.noise_window) > 0
    reported = _is_reported(factors, covers)
    # The noise needs at least one value to start from.
    reported[(factors * (covers > 0))[:warm_up].argmax()] = True
    reports = Reports(
        days[own][reported],
        y[own][reported],
        factors[reported],
        covers[reported],
        steps[own][reported],
        None if least is None else least[reported],
        has_had_zero[own][reported],
    )
    early = max(int(reported[:warm_up].sum()), 1)
    first = int(reported[: first - start].sum()) if first >= warm_up else 0
    variances[:, own][:, reported] = find_variances(reports, early, first, settings)
    variances[:, own] += _SHARED_ERROR * known.variance[own]
    return Measurements(y, *np.minimum(variances, _UNINFORMATIVE))


def least_judged(week: int, settings: CountSettings) -> float:
    """The mean value that `min_count` asks for. `week` is in observations."""
    return settings.min_count / (1 if isinstance(settings, RateSettings) else week)


def find_too_small(counts: Floats, week: int, warm_up: int, settings: CountSettings) -> Bools:
    """Where there are too few counts to judge."""
    # The latest week lets a new wave in at once, and the longer mean sees an old one out.
    means = np.maximum(*(trailing_mean(counts, width) for width in (week, warm_up)))
    too_small: Bools = means < least_judged(week, settings)
    if isinstance(settings, RateSettings):
        too_small |= means < _MOSTLY_ZEROS * least_positive(counts)
    return too_small


def _is_reported(factors: Floats, covers: Indexes) -> Bools:
    return (factors >= _LEAST_REPORTED_SHARE) & (covers > 0)


def _recent_factors(
    days: Floats,
    known: Completeness,
    steps: Floats,
    warm_up: int,
    settings: CountSettings,
    first: int,
) -> tuple[int, Floats]:
    """A position before which no count bears on those from `first` on, and the factors from there.

    So a daily run does the same work however long the history is. A report's factor is the sum of
    those of the days that it covers.
    """
    # A sum over whole weeks has every weekday in it.
    weeks = settings.weekday_weeks if settings.rolling % 7 else 0

    def factors_from(start: int) -> Floats:
        own = slice(start, None)
        factors = weekday_factors(days[own], known.expected[own], weeks, warm_up, steps[own])
        for row in np.flatnonzero(known.covers[own] > 1).tolist():
            factors[row] = factors[max(row + 1 - known.covers[start + row], 0) : row + 1].sum()
        return factors

    # A variance rests on this many reported values, and each one's factor on this many before it.
    needed = reports_needed(settings)
    lead = max(warm_up, 7 * (settings.weekday_weeks + 2)) + int(known.covers.max()) - 1
    if (start := first - 2 * needed - lead) > 0:
        factors = factors_from(start)
        if _is_reported(factors, known.covers[start:])[lead : first - start].sum() >= needed:
            return start, factors
    return 0, factors_from(0)
