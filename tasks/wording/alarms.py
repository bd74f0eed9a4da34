"""An alarm in plain words, claiming no more than its intervals allow."""

from rcacore.cycle.alarm import Alarm
from rcacore.data.growth import Growth
from rcacore.options import Settings
from rcacore.trend.pace import DAYS_IN, describe_doubling, describe_move, describe_pace
from rcawatch.tasks.store.epochs import AlarmWords
from rcawatch.tasks.support.text import count_of
from rcawatch.tasks.wording.height import describe_facts

# An alarm fires when the evidence happens to be strong, so a rate from fewer days overstates.
_FEWEST_DAYS_FOR_A_RATE = {"counts": 14, "rate": 14, "level": 14, "price": 28}


def word_alarm(alarm: Alarm, settings: Settings, caveat: str | None = None) -> AlarmWords:
    before = Growth(alarm.growth_before, alarm.growth_before_low, alarm.growth_before_high)
    after = Growth(alarm.growth_after, alarm.growth_after_low, alarm.growth_after_high)
    days, kind = (alarm.alarm_date - alarm.break_date).days, settings.kind
    pace_before, detail_before = describe_growth(before, settings)
    if days < _FEWEST_DAYS_FOR_A_RATE[kind]:
        move, low, high = (describe_move(each * days, kind) for each in vars(after).values())
        pace_after = f"{move} in {count_of(days, 'day')}"
        since = f"{move} in all (95% interval {low} to {high}), too soon for a steady rate"
    else:
        pace_after, detail_after = describe_growth(after, settings)
        since = f"{pace_after} {detail_after}"
    smoothing = (
        f" These are for the mean of {settings.smooth} values, which lags."
        if settings.smooth > 1
        else ""
    )
    change, facts = _change(alarm), ""
    if alarm.facts:
        is_turn = alarm.change in ("started", "reversed")
        is_turning_up = alarm.direction == "up" if is_turn else None
        facts = f" {describe_facts(alarm.facts, is_turning_up=is_turning_up)}"
    return AlarmWords(
        summary=change.rstrip(","),
        pace_before=pace_before,
        pace_after=pace_after,
        explanation=(
            f"{change} after {alarm.break_date}. Before: {pace_before} {detail_before}. "
            f"In the {_duration(days)} since: {since}.{smoothing}{facts} {caveat or ''}"
        ).rstrip(),
    )


def describe_growth(growth: Growth, settings: Settings) -> tuple[str, str]:
    """The pace, and what follows it: its interval, and a doubling time if the data gives one."""
    pace, interval = describe_pace(growth, settings.kind, settings.frequency)
    doubling = describe_doubling(growth, settings.kind)
    return pace, f"(95% interval {interval})" + (f", {doubling}" if doubling else "")


def _change(alarm: Alarm) -> str:
    old, new = (
        "rise" if rate > 0 else "fall" for rate in (alarm.growth_before, alarm.growth_after)
    )
    is_clear = alarm.growth_after_low > 0 or alarm.growth_after_high < 0
    if alarm.change == "reversed" and (old == new or not is_clear):
        # A price's newest values show the turn, and its mean growth since the break does not yet.
        return f"The {old} slowed, and turned into a {'fall' if old == 'rise' else 'rise'},"
    return {
        "started": f"A {new} started",
        "sped_up": f"The {old} sped up",
        "slowed": f"The {old} slowed" + ("" if old == new else ", and may have reversed,"),
        "reversed": f"The {old} reversed into a {new}",
    }[alarm.change]


def _duration(days: int) -> str:
    months = round(days / DAYS_IN["month"])
    return count_of(months, "month") if months >= 3 else count_of(days, "day")
