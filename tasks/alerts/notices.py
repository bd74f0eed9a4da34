"""The words in which an alarm, a first load's history and a series in trouble are told."""

from collections.abc import Sequence

from rcacore.alarm import Alarm
from rcacore.settings import Settings
from rcawatch.tasks.explanation import explain_alarm
from rcawatch.tasks.monitoring.status import Standing
from rcawatch.tasks.store.outbox import Notice
from rcawatch.tasks.text import count_of, one_line


def alarm_notice(name: str, alarm: Alarm, settings: Settings, alarm_id: int) -> Notice:
    headline = f"{one_line(name)}: {alarm.direction} alarm on {alarm.alarm_date}"
    evidence = (
        f"Alarm {alarm_id}: statistic {alarm.statistic:.2f} against {alarm.critical_value:.2f}; "
        f"beta {alarm.beta_before:.4f} before, {alarm.beta_after:.4f} after."
    )
    return Notice("alarm", headline, f"{explain_alarm(alarm, settings)}\n{evidence}", alarm_id)


def history_notice(name: str, history: Sequence[Alarm], settings: Settings) -> Notice:
    latest = history[-1]
    headline = f"{one_line(name)}: {count_of(len(history), 'past alarm')}"
    opening = f"The latest was {latest.direction}, on {latest.alarm_date}."
    return Notice("history", headline, f"{opening} {explain_alarm(latest, settings)}")


def status_notice(name: str, standing: Standing) -> Notice:
    headline = f"{one_line(name)}: {standing.status}"
    return Notice("status", headline, one_line(standing.reason))
