"""What a run does when a release has corrected the statistics that judged a series before.

The past stays as it was told: no alarm is added to it, and none is taken from it.
"""

from importlib.metadata import version

from rcacore.cycle.epochs import Cycle
from rcawatch.tasks.store.series import CycleProgress, RecordedSettings

VERSION = version("rcawatch")
REVISION_KEY = "method_revision"
UPGRADED = "a new release corrected the method"
# Raise this with each release that gives other alarms on the same values.
METHOD_REVISION, _FIRST_REVISION = 2, 1


def rewrites_the_past(result: Cycle, before: CycleProgress, now: RecordedSettings) -> bool:
    """Whether corrected statistics raise an alarm on a date that older ones passed as quiet."""
    return _is_older(before.settings, now) and any(
        alarm.alarm_date <= before.judged_through for alarm in result.alarms
    )


def can_watch_again(then: RecordedSettings, now: RecordedSettings) -> bool:
    """Whether the monitor that raised an alarm is still the one in use."""
    is_plain_count = then["kind"] == "counts" and not then["covariates"]
    return then.get("method") == "paper" or is_plain_count or not _is_older(then, now)


def _is_older(then: RecordedSettings, now: RecordedSettings) -> bool:
    return bool(then.get(REVISION_KEY, _FIRST_REVISION) < now[REVISION_KEY])
