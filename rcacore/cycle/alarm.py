"""An alarm: the break behind it, and the series on each side of that break."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from rcacore.data.growth import Change, classify_change
from rcacore.models.interface import Watch
from rcacore.models.sample import Sample
from rcacore.paper.detectors import Direction

BreakMethod = Literal["segmentation", "monitor"]


@dataclass(frozen=True)
class Alarm:
    """`break_date` is the old regime's last date.

    Growth is the daily change of the modelled series, from the training's start to the break,
    and from the break to the alarm, each with a 95% interval. For counts and prices it is a log
    rate, so ln 2 over it is the doubling time in days.
    """

    alarm_date: date
    break_date: date
    direction: Direction
    change: Change
    break_method: BreakMethod
    statistic: float
    critical_value: float
    beta_before: float
    beta_after: float
    growth_before: float
    growth_before_low: float
    growth_before_high: float
    growth_after: float
    growth_after_low: float
    growth_after_high: float


def describe_alarm(sample: Sample, stop: int, watch: Watch) -> Alarm | None:
    """The alarm, if any, of a watch that began at `stop`."""
    turn = watch.turn
    if turn is None:
        return None
    return Alarm(
        alarm_date=sample.day(stop - 1 + turn.alarm_step),
        break_date=sample.day(stop - 1 + turn.break_step),
        direction=turn.direction,
        change=classify_change(turn.before, turn.after),
        break_method="segmentation" if turn.is_segmented else "monitor",
        statistic=float(watch.statistics[turn.alarm_step - 1]),
        critical_value=watch.critical_value,
        beta_before=watch.fit.beta,
        beta_after=turn.beta_after,
        growth_before=turn.before.rate,
        growth_before_low=turn.before.low,
        growth_before_high=turn.before.high,
        growth_after=turn.after.rate,
        growth_after_low=turn.after.low,
        growth_after_high=turn.after.high,
    )
