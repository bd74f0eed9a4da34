"""Which faults in a series' data are new, so that each gets one notice."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from rcacore.data.frequency import CADENCES
from rcacore.data.transforms import is_count_like
from rcacore.options import Settings
from rcawatch.tasks.monitoring.judged import Judged
from rcawatch.tasks.store.data_notices import FoundNotice
from rcawatch.tasks.store.series import Noticed, Progress
from rcawatch.tasks.wording.faults import describe_fault

# A fault of counts that comes back within this many days, or steps, is the same one. So is one
# that late reports make in each edition's newest values.
_SAME_WITHIN_DAYS, _SAME_WITHIN_STEPS = 14, 2


@dataclass(frozen=True, eq=False)
class NoticeUpdate:
    """The new notices, and what has been noticed with them."""

    found: list[FoundNotice]
    noticed: Noticed


def update_notices(
    judged: Judged,
    settings: Settings,
    doubts: Mapping[str, str],
    progress: Progress,
    news_from: date,
) -> NoticeUpdate:
    noticed, found = dict(progress.noticed or {}), []
    step = CADENCES[settings.frequency].longest_step_days
    reach = max(_SAME_WITHIN_DAYS, _SAME_WITHIN_STEPS * step) * is_count_like(settings.kind)
    # What lay in the past of a first load, or of an upgrade, is only recorded.
    if progress.cycle:
        news_from = progress.cycle.judged_through if progress.noticed is None else date.min
    for fault in judged.screened.faults:
        topic: str = "tick" if fault.topic == "unit" else fault.topic
        through = date.fromisoformat(noticed[topic]) if topic in noticed else date.min
        if (fault.first - through).days > reach * (topic != "schedule"):
            is_old = fault.last <= news_from
            found.append(FoundNotice(fault.date, topic, describe_fault(fault), backfill=is_old))
        noticed[topic] = max(fault.last, through).isoformat()
    if found and not progress.cycle:
        found[-1] = replace(found[-1], backfill=False)

    for topic, words in doubts.items():
        if topic not in noticed and (newest := judged.ready.last_date):
            found.append(FoundNotice(newest, topic, words, backfill=False))
            noticed[topic] = newest.isoformat()
    return NoticeUpdate(found, noticed)
