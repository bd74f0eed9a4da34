"""Which faults in a series' data are new, so that each gets one notice."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from rcacore.data.frequency import CADENCES
from rcacore.data.transforms import is_count_like
from rcacore.options import Settings
from rcawatch.tasks.ingest.guessing import doubt_kind, doubt_rolling
from rcawatch.tasks.monitoring.judged import Judged
from rcawatch.tasks.monitoring.rules import Rules
from rcawatch.tasks.store.data_notices import FoundNotice
from rcawatch.tasks.store.series import Noticed, Progress
from rcawatch.tasks.wording.faults import describe_fault

# A fault of counts that comes back within this many days, or steps, is the same one. So is one
# that late reports make in each edition's newest values.
_SAME_WITHIN_DAYS, _SAME_WITHIN_STEPS = 14, 2


@dataclass(frozen=True, eq=False)
class NoticeUpdate:
    """The new notices, what has been noticed with them, and the `doubts` that stand."""

    found: list[FoundNotice]
    noticed: Noticed
    doubts: list[str]


def update_notices(
    judged: Judged, settings: Settings, rules: Rules, progress: Progress, news_from: date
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

    doubts = dict(find_doubts(judged, rules))
    for topic, words in doubts.items():
        if topic not in noticed and (newest := judged.ready.last_date):
            found.append(FoundNotice(newest, topic, words, backfill=False))
            noticed[topic] = newest.isoformat()
    return NoticeUpdate(found, noticed, list(doubts.values()))


def find_doubts(judged: Judged, rules: Rules) -> Iterator[tuple[str, str]]:
    """The topic and the words of each sign that a series is not what its config says."""
    rolling = int(rules.options.get("rolling") or 1)
    # A report's share of its days would pass for a fraction, and for a smooth one.
    reports = judged.ready[judged.screened.reports.rows]
    if of_rolling := doubt_rolling(reports, rules.kind, rolling, rules.column):
        yield "rolling", of_rolling
    if of_kind := doubt_kind(
        reports, rules.kind, rules.column, is_mean=rolling > 1 or bool(of_rolling)
    ):
        yield "kind", of_kind
