"""An alarm: the break behind it, and the series on each side of that break."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from rcacore.data.facts import PriceFacts, gather_facts, heed_facts
from rcacore.data.growth import Change, classify_change
from rcacore.models.interface import Evidence
from rcacore.models.sample import Sample
from rcacore.options import PriceSettings
from rcacore.paper.detectors import Direction

BreakMethod = Literal["segmentation", "monitor"]


@dataclass(frozen=True)
class Alarm:
    """A change in a series' growth, with its evidence. `break_date` is the old regime's last date.

    Growth is the daily change of the modelled series, from the training's start to the break,
    and from the break to the alarm, each with a 95% interval. For counts and prices it is a log
    rate, so ln 2 over it is the doubling time in days. A calibrated price has the `facts` of the
    alarm's date.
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
    facts: PriceFacts | None = None


def describe_alarm(sample: Sample, stop: int, evidence: Evidence) -> Alarm | None:
    """The alarm, if any, of an epoch whose horizon began at `stop`."""
    crossing = evidence.crossing
    if crossing is None:
        return None
    break_date = sample.day(stop - 1 + crossing.break_step)
    change, facts = classify_change(crossing.before, crossing.after), None
    if isinstance(sample.settings.model, PriceSettings):
        known = slice(stop + crossing.alarm_step)
        facts = gather_facts(sample.dates[known], sample.values[known], sample.settings.frequency)
        change = heed_facts(change, crossing.before, crossing.after, facts, break_date)
    return Alarm(
        alarm_date=sample.day(stop - 1 + crossing.alarm_step),
        break_date=break_date,
        direction=crossing.direction,
        change=change,
        break_method="segmentation" if crossing.is_segmented else "monitor",
        statistic=float(evidence.statistics[crossing.alarm_step - 1]),
        critical_value=evidence.critical_value,
        beta_before=evidence.fit.beta,
        beta_after=crossing.beta_after,
        growth_before=crossing.before.rate,
        growth_before_low=crossing.before.low,
        growth_before_high=crossing.before.high,
        growth_after=crossing.after.rate,
        growth_after_low=crossing.after.low,
        growth_after_high=crossing.after.high,
        facts=facts,
    )
