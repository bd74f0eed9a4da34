"""The words in which an alarm, a first load's history and a series in trouble are told."""

from collections.abc import Sequence

from rcacore.alarm import Alarm
from rcacore.settings import Settings
from tasks.monitoring.status import Standing
from tasks.store.outbox import Notice
from tasks.text import count_of, describe_growth, one_line


def alarm_notice(name: str, alarm: Alarm, settings: Settings, alarm_id: int) -> Notice:
    headline = f"{one_line(name)}: {alarm.direction} alarm on {alarm.alarm_date}"
    evidence = (
        f"Alarm {alarm_id}: statistic {alarm.statistic:.2f} against {alarm.critical_value:.2f}; "
        f"beta {alarm.beta_before:.4f} before, {alarm.beta_after:.4f} after."
    )
    return Notice("alarm", headline, f"{_change(alarm, settings)}\n{evidence}", alarm_id)


def history_notice(name: str, history: Sequence[Alarm], settings: Settings) -> Notice:
    latest = history[-1]
    headline = f"{one_line(name)}: {count_of(len(history), 'past alarm')}"
    detail = (
        f"The latest was {latest.direction}, on {latest.alarm_date}. {_change(latest, settings)}"
    )
    return Notice("history", headline, detail)


def status_notice(name: str, standing: Standing) -> Notice:
    headline = f"{one_line(name)}: {standing.status}"
    return Notice("status", headline, one_line(standing.reason))


def _change(alarm: Alarm, settings: Settings) -> str:
    before, after = (
        describe_growth(growth, settings.kind, settings.frequency)
        for growth in (alarm.growth_before, alarm.growth_after)
    )
    days = count_of((alarm.alarm_date - alarm.break_date).days, "day")
    unit = "day" if settings.frequency == "daily" else "value"
    growth = f"Growth of the {settings.smooth}-{unit} mean" if settings.smooth > 1 else "Growth"
    return f"{growth} was {before} until {alarm.break_date}, and {after} over the {days} after."
