"""Late reports, and news that they have undone, in words."""

from datetime import date

from rcacore.data.frequency import Frequency
from rcacore.nowcast.delay import Delay

NEARLY_COMPLETE = 0.9
COULD_BE_LATE, UNCORRECTED = "The feed's delay is not known yet.", "The nowcast is off."

IF_AS_EXPECTED = ", counting the late reports expected"

_STEPS = {"weekly": "week", "monthly": "month", "quarterly": "quarter", "annual": "year"}


def describe_delay(delay: Delay, frequency: Frequency) -> str | None:
    """Say how late a feed is, or nothing if that is not known or is slight."""
    count, step = delay.values_under(NEARLY_COMPLETE), _STEPS.get(frequency, "day")
    if not (delay.is_known and count):
        return None
    values = f"{step} is" if count == 1 else f"{count} {step}s are"
    return f"the last {values} usually under {NEARLY_COMPLETE:.0%} complete"


def describe_doubt(cause: str, *, is_fall: bool) -> str:
    change = "fall" if is_fall else "slowing"
    return (
        f"This {change} rests on the newest values, and late reports would look the same. {cause}"
    )


def describe_withdrawn_alarm(direction: str, day: date, summary: str) -> str:
    return f"the {direction} alarm of {day} ({summary.lower()})"


def describe_withdrawn_trend(trend: str, since: date) -> str:
    return f"the {'rise' if trend == 'rising' else 'fall'} called on {since}"
