"""Place breaks by a calibrated model's own statistic."""

from collections.abc import Callable, Sequence

from rcacore.critical.formulas import bridge_critical_value
from rcacore.paper.renyi import Vote
from rcacore.paper.segmentation import Break, split_repeatedly
from rcacore.support.arrays import Floats

_LOOK_BACKS_IN_A_PIECE = 4

# For the segment start:stop, the statistic of a break that is each of these ages at its end.
AgedStatistic = Callable[[int, int, range], Floats]


def split_in_pieces(
    length: int, statistic: AgedStatistic, look_back: int, trim: int, alpha: float
) -> tuple[Break, ...]:
    """Binary segmentation by the largest standardised CUSUM at least `trim` from each end.

    Over several waves, rises and falls would cancel, so a long segment is tested in pieces that
    overlap by half and share alpha.
    """
    if length - 2 * trim < 2:
        return ()

    def strongest(first: int, last: int) -> Vote | None:
        size = min(last - first, _LOOK_BACKS_IN_A_PIECE * look_back)
        if size - 2 * trim < 2:
            return None
        ages = range(trim, size - trim)
        starts = [*range(first, last - size, size // 2), last - size]
        needed, vote = bridge_critical_value(trim / (size - 1), alpha / len(starts)), None
        for start in starts:
            evidence = abs(statistic(start, start + size, ages))
            if evidence[at := int(evidence.argmax())] > needed:
                needed, vote = evidence[at], Vote(start + size - 1 - ages[at] - first, votes=1)
        return vote

    return split_repeatedly(length, strongest)


def choose_age(
    support: Floats, youngest: int, breaks: Sequence[Break], length: int
) -> tuple[int, bool]:
    """How many observations before an alarm its break lies, and whether segmentation named it.

    `support` is the evidence, in the alarm's direction, for each age from `youngest` on.
    `breaks` are those of the `length` observations that end with the alarm.
    """
    named = length - 1 - breaks[-1].index - youngest if breaks else -1
    if 0 <= named < len(support) and support[named] > 0:
        return youngest + named, True
    return youngest + int(support.argmax()), False
