"""Alarms, trends and statuses as tables for a person, and as they are stored, for CSV."""

from collections import Counter
from collections.abc import Sequence
from operator import itemgetter

from rcawatch.flows.cli.output import Listing
from rcawatch.tasks.store.records import (
    NEEDS_ATTENTION,
    AlarmEvidence,
    AlarmRow,
    NamedStanding,
    ScannedAlarm,
    ScannedTrend,
)
from rcawatch.tasks.support.text import describe_watch
from rcawatch.tasks.wording.advice import describe_explained
from rcawatch.tasks.wording.attention import urgency
from rcawatch.tasks.wording.headline import TREND_NAMES, headline

_WHAT, _HOW_FAST = "what happened", "how fast"
_PROSE = "series", _WHAT, _HOW_FAST, "trend", "pace", "level", "note", "told"
_STATUS_COLUMNS = "series", "status", "last_observation", "reason"


def raw_alarms(alarms: Sequence[AlarmEvidence], *more_columns: str) -> Listing:
    columns = "series", "alarm_date", "direction", "change", "break_date", *more_columns
    return Listing(alarms, columns)


def raw_statuses(statuses: Sequence[NamedStanding]) -> Listing:
    return Listing(statuses, _STATUS_COLUMNS)


def alarm_listing(alarms: Sequence[AlarmRow], if_empty: str) -> Listing:
    rows = [_alarm_row(each) | {"id": each["alarm_id"], "told": _told(each)} for each in alarms]
    return Listing(rows, ("id", "series", "date", _WHAT, _HOW_FAST, "told"), if_empty, "", _PROSE)


def event_listing(
    alarms: Sequence[ScannedAlarm], trends: Sequence[ScannedTrend], if_empty: str
) -> Listing:
    """Each series' alarms and changes of trend, in the order in which they were told."""
    changes = ({**each, _WHAT: _describe_change(each), _HOW_FAST: _pace(each)} for each in trends)
    raised = (_alarm_row(each) | {"told_on": each["told_on"]} for each in alarms)
    rows = sorted((*raised, *changes), key=itemgetter("series", "told_on", "date"))
    has_editions = any(row["told_on"] != row["date"] for row in rows)
    dates = ("told_on", "date") if has_editions else ("date",)
    return Listing(rows, ("series", *dates, _WHAT, _HOW_FAST), if_empty, "", _PROSE)


def status_listings(statuses: Sequence[NamedStanding], most: int | None = None) -> list[Listing]:
    """The trends under the report's headline and in its order, the statuses, and any advice.

    Of more than `most` series, only that many trends are listed, and only the statuses in trouble.
    """
    rows = [
        {
            "series": each["series"],
            "trend": TREND_NAMES[each["trend"]],
            "note": each["caveat"] or each["lateness"] or "",
            "since": each["trend_since"] or "",
            "pace": _pace(each) if each["trend"] else "",
            "level": each["height"] or "",
        }
        for each in sorted(statuses, key=urgency)[:most]
    ]
    advised = [each for each in statuses if each["advice"]][:most]
    sentence = f"{headline(statuses)}."
    watch = describe_watch(Counter(each["status"] for each in statuses))
    if len(rows) < len(statuses):
        sentence += f" These are the first {len(rows)}; `rcawatch status` lists all."
        statuses = [each for each in statuses if each["status"] in NEEDS_ATTENTION]
    columns = [
        "series",
        "trend",
        "since",
        "pace",
        "level",
        *["note"] * any(r["note"] for r in rows),
    ]
    advice = Listing(advised, ("series", "advice"), "", "Settings to check", ("series", "advice"))
    return [
        Listing(rows, columns, sentence, sentence, _PROSE),
        Listing(statuses, _STATUS_COLUMNS, watch, watch),
        *[advice] * bool(advised),
    ]


def _describe_change(change: ScannedTrend) -> str:
    name = TREND_NAMES[change["trend"]].capitalize()
    return f"{name}; the last call is withdrawn" if change["withdraws"] else name


def _pace(trend: NamedStanding | ScannedTrend) -> str:
    return f"{trend['pace']} ({trend['pace_interval']})"


def _alarm_row(alarm: AlarmRow | ScannedAlarm) -> dict[str, object]:
    what = f"{alarm['summary']} after {alarm['break_date']} ({alarm['direction']} alarm)"
    if since := alarm["unsupported_since"]:
        what += f", withdrawn on {since}"
    if explained := describe_explained(alarm, "this change"):
        what += f". {explained[:-1]}"
    return {
        "series": alarm["series"],
        "date": alarm["alarm_date"],
        _WHAT: what,
        _HOW_FAST: f"{alarm['pace_before']}, then {alarm['pace_after']}",
    }


def _told(alarm: AlarmRow) -> str:
    parts = [alarm["delivery"]]
    if alarm["support"] == "unsupported":
        parts.append("unsupported")
    if alarm["acknowledged_by"]:
        parts.append(f"acknowledged by {alarm['acknowledged_by']}")
    return ", ".join(parts)
