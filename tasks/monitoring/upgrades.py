"""What a run does when a release has corrected the statistics that judged a series before.

The past stays as it was told: no alarm is added to it, and none is taken from it.
"""

from rcacore.cycle.epochs import Cycle
from rcacore.options import CountSettings, Settings
from rcawatch.tasks.store.series import CycleProgress, RecordedSettings

REVISION_KEY = "method_revision"
UPGRADED = "a new release corrected the method"
_FIRST_REVISION = 1


def method_revision(settings: Settings, *, has_covariates: bool) -> int:
    """Raise this for the series to which a release gives other alarms on the same values."""
    is_as_at_first = isinstance(settings.model, CountSettings) and not has_covariates
    return _FIRST_REVISION if is_as_at_first else 2


def rewrites_the_past(result: Cycle, before: CycleProgress, now: RecordedSettings) -> bool:
    """Whether corrected statistics raise an alarm on a date that older ones passed as quiet."""
    return _is_older(before.settings, now) and any(
        alarm.alarm_date <= before.judged_through for alarm in result.alarms
    )


def can_watch_again(then: RecordedSettings, now: RecordedSettings) -> bool:
    """Whether the monitor that raised an alarm is still the one in use. The paper's always is."""
    return then.get("method") == "paper" or not _is_older(then, now)


def _is_older(then: RecordedSettings, now: RecordedSettings) -> bool:
    return bool(then.get(REVISION_KEY, _FIRST_REVISION) < now[REVISION_KEY])
