"""Date the break behind an alarm, and describe the series on each side of it."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from rcacore.arrays import Floats
from rcacore.cusum import Direction, MonitorResult, estimate_break_step
from rcacore.fit import refit_beta
from rcacore.renyi import trimming
from rcacore.sample import Sample
from rcacore.segmentation import find_breaks

BreakMethod = Literal["segmentation", "monitor"]


@dataclass(frozen=True)
class Alarm:
    """`break_date` is the old regime's last date.

    Growth is the mean daily change of the transformed series, from the training's start to the
    break, and from the break to the alarm. For counts and prices it is a log rate.
    """

    alarm_date: date
    break_date: date
    direction: Direction
    break_method: BreakMethod
    statistic: float
    critical_value: float
    beta_before: float
    beta_after: float
    growth_before: float
    growth_after: float


def describe_alarm(sample: Sample, start: int, x: Floats, result: MonitorResult) -> Alarm | None:
    """The alarm in `result`, if any. Its training began at `start`, and so does `x`."""
    if result.alarm_step is None or result.direction is None:
        return None
    length = result.m + result.alarm_step
    y, x = sample.y[start : start + length], x[:length]

    breaks = find_breaks(y, x, sample.settings.alpha)
    # A break just before the horizon was too close to the training's end to be found then.
    earliest = result.m - 1 - trimming(result.m)
    method: BreakMethod
    if breaks and breaks[-1].index >= earliest:
        method, last_old = "segmentation", breaks[-1].index
    else:
        step = estimate_break_step(result.cusum_path[: result.alarm_step])
        method, last_old = "monitor", result.m - 1 + step

    alarm_index, break_index = start + length - 1, start + last_old
    return Alarm(
        alarm_date=sample.day(alarm_index),
        break_date=sample.day(break_index),
        direction=result.direction,
        break_method=method,
        statistic=float(result.statistic_path[result.alarm_step - 1]),
        critical_value=result.critical_value,
        beta_before=result.beta,
        beta_after=refit_beta(y[last_old:], x[last_old:], result.fit),
        growth_before=_daily_growth(sample, start, break_index),
        growth_after=_daily_growth(sample, break_index, alarm_index),
    )


def _daily_growth(sample: Sample, first: int, last: int) -> float:
    return float(sample.y[last] - sample.y[first]) / (sample.day(last) - sample.day(first)).days
