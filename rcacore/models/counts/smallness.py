"""Where counts or rates are too small to judge."""

import numpy as np

from rcacore.data.resolution import least_positive
from rcacore.options import CountSettings, RateSettings
from rcacore.support.arrays import Bools, Floats
from rcacore.support.compiled import compiled

# Rates that average less than this share of their least value above zero are mostly zeros.
_MOSTLY_ZEROS = 0.99


def least_judged(week: int, settings: CountSettings) -> float:
    """The mean value that `min_count` asks for. `week` is in observations."""
    return settings.min_count / (1 if isinstance(settings, RateSettings) else week)


def find_too_small(counts: Floats, week: int, warm_up: int, settings: CountSettings) -> Bools:
    is_rate = isinstance(settings, RateSettings)
    least = _MOSTLY_ZEROS * least_positive(counts) if is_rate else np.zeros(len(counts))
    return _stay_below(counts, least, float(least_judged(week, settings)), week, warm_up)


@compiled
def _stay_below(counts: Floats, least: Floats, limit: float, week: int, warm_up: int) -> Bools:
    # The latest week lets a new wave in at once, and the longer mean sees an old one out.
    are_below = np.zeros(len(counts), np.bool_)
    for row in range(len(counts)):
        needed, total = max(least[row], limit), 0.0
        # No count is negative, so one that is plainly large settles it.
        if counts[row] > 2 * week * needed:
            continue
        for count in range(1, min(row + 1, warm_up) + 1):
            total += counts[row + 1 - count]
            if count == min(row + 1, week) and total / count >= needed:
                break
        else:
            are_below[row] = total / min(row + 1, warm_up) < needed
    return are_below
