"""What a series' covariates explain: of its recent moves, and of the change behind an alarm."""

from collections.abc import Sequence

import numpy as np

from rcacore.data.comovement import follows, share_of_moves
from rcacore.data.covariates import apply_differences
from rcacore.data.frequency import CADENCES
from rcacore.data.transforms import first_difference, trailing_mean
from rcacore.models.sample import Sample
from rcacore.options import CountSettings, Settings
from rcacore.support.arrays import Floats

_RECENT = 730
# A move lasts this many weeks, or values if slower, so that it is more than noise. It is shorter
# in a series that would hold fewer moves than this.
_MOVE_WEEKS, _MOVES_WANTED = 4, 16
# The shares of a series' moves at which a covariate is an echo: if it also follows the series, in
# any case, and as a copy of its growth.
_ECHO_IF_FOLLOWING, _ECHO, _ECHO_OF_GROWTH = 0.6, 0.9, 0.95


def recent_share(sample: Sample, differenced: Sequence[bool]) -> float | None:
    """The share of the variance of its recent moves that the covariates explain together."""
    return _share(sample, apply_differences(sample.undifferenced, differenced))


def find_echoes(sample: Sample) -> list[str]:
    """The covariates that look like second measures of the series, and not like its causes."""
    echoes = []
    for covariate, own in zip(sample.covariates, sample.undifferenced.T, strict=True):
        # The series is in logs, and its echo may have been given without.
        can_log = not covariate.log and own.min(initial=0) >= 0 and own.any()
        forms = [own, np.log(np.maximum(own, own[own > 0].min()))] if can_log else [own]
        if any(_is_echo(sample, each) for each in forms):
            echoes.append(covariate.name)
    return echoes


def _is_echo(sample: Sample, own: Floats) -> bool:
    week = CADENCES[sample.settings.frequency].per_week
    share = _share(sample, first_difference(own)[:, np.newaxis]) or 0
    return (
        share >= _ECHO
        or (share >= _ECHO_IF_FOLLOWING and follows(sample.y[-_RECENT:], own[-_RECENT:], week))
        or (_share(sample, own[:, np.newaxis]) or 0) >= _ECHO_OF_GROWTH
    )


def has_net_growth(settings: Settings) -> bool:
    """Whether an alarm's growth is what the covariates leave, and not the series' own."""
    return isinstance(settings.model, CountSettings)


def share_of_change(
    sample: Sample, effects: Floats, window: slice, last_old: int, shift: float
) -> float:
    """The share of a change in growth that covariates account for, from 0 to 1.

    `effects` is what they add to each step of the sample. The change follows the position
    `last_old` within `window`, and `shift` is the alarm's growth after it less that before.
    """

    def daily(first: int, last: int) -> float:
        return float(effects[first + 1 : last + 1].sum() / (sample.days[last] - sample.days[first]))

    if not window.start < last_old < window.stop - 1:
        return 0.0
    part = daily(last_old, window.stop - 1) - daily(window.start, last_old)
    whole = shift + part * has_net_growth(sample.settings)
    return min(max(part / whole, 0.0), 1.0) if whole else 0.0


def _share(sample: Sample, x: Floats) -> float | None:
    week, y = CADENCES[sample.settings.frequency].per_week, sample.y[-_RECENT:]
    span = week * min(max(len(y) // week // _MOVES_WANTED, 1), _MOVE_WEEKS)
    # Weekly means, so that the noise of single days does not hide the likeness.
    means = np.column_stack([trailing_mean(each[-_RECENT:], week) for each in x.T])
    return share_of_moves(trailing_mean(y, week)[week - 1 :], means[week - 1 :], span)
