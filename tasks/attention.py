"""Put what needs attention in order, for the email and the report alike."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from rcawatch.tasks.store.series import NEEDS_ATTENTION
from rcawatch.tasks.store.views import Record


@dataclass(frozen=True)
class Trouble:
    """The series that are not being watched for one reason."""

    status: str
    reason: str
    names: list[str]


def rank_alarms(alarms: Iterable[Record]) -> list[Record]:
    """Each series' newest alarm, with its `earlier` ones, the most urgent first."""
    by_series = defaultdict(list)
    for alarm in sorted(alarms, key=lambda alarm: alarm["alarm_date"], reverse=True):
        by_series[alarm["series"]].append(alarm)
    return sorted((own[0] | {"earlier": own[1:]} for own in by_series.values()), key=_urgency)


def group_troubles(statuses: Iterable[Record]) -> list[Trouble]:
    """The worst first. A source that fails for a thousand series is one thing to mend."""
    names = defaultdict(list)
    for row in statuses:
        if row["status"] in NEEDS_ATTENTION:
            names[row["status"], row["reason"]].append(row["series"])
    troubles = [Trouble(*key, own) for key, own in names.items()]
    return sorted(troubles, key=lambda each: (NEEDS_ATTENTION.index(each.status), -len(each.names)))


def _urgency(alarm: Record) -> tuple[int, float, str]:
    """Rises, the surely fastest on top; then falls that ease; then down alarms, likewise."""
    is_up = alarm["direction"] == "up"
    group = (0 if alarm["growth_after"] > 0 else 1) if is_up else 2
    pace = -alarm["growth_after_low"] if is_up else alarm["growth_after_high"]
    # A level's growth is in its own units, so it cannot be compared.
    return group, 0 if alarm["kind"] == "level" else pace, alarm["series"]
