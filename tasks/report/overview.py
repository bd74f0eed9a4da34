"""What the top of the report says: one sentence, what needs attention, and the false alarms."""

from collections import Counter
from datetime import date, timedelta

from rcawatch.tasks.attention import group_troubles, rank_alarms
from rcawatch.tasks.report.payload import remark_on
from rcawatch.tasks.report.sparklines import break_lines, recent_line
from rcawatch.tasks.store.history import History
from rcawatch.tasks.store.series import NEEDS_ATTENTION
from rcawatch.tasks.store.views import Record
from rcawatch.tasks.text import count_of, describe_watch

# An alarm in newly loaded history is still news if it is this recent, or on the newest value.
_FRESH_HISTORY = timedelta(days=14)
_VALUES_A_YEAR = {"daily": 365, "business-daily": 261, "weekly": 52, "monthly": 12, "quarterly": 4}
_STATUS_ORDER = (*NEEDS_ATTENTION, "monitoring", "training", "too_small")


class Overview:
    """Gathers a little from each series, so that no history need be kept."""

    def __init__(self, as_of: date) -> None:
        self.as_of = as_of
        self._rows: list[Record] = []
        self._news: list[Record] = []
        self._false_alarms_a_year = 0.0

    def add(self, history: History) -> None:
        status, number = history.status, len(self._rows)
        self._rows.append(
            status
            | {
                "number": number,
                "sparkline": recent_line(history.snapshot.newest.values),
                "last_alarm": history.alarms[-1] if history.alarms else None,
            }
        )
        self._news += [
            alarm
            | {key: status[key] for key in ("kind", "last_observation", "last_value")}
            | {"number": number, "remark": remark_on(alarm)}
            | {"lines": break_lines(history.snapshot.newest, alarm["break_date"])}
            for alarm in history.alarms
            if alarm["is_this_week"] and (not alarm["backfill"] or self._is_fresh(alarm, status))
        ]
        if status["status"] == "monitoring" and history.epochs:
            # An open-ended epoch has its chance only once, which is at most once a year.
            horizon, settings = history.epochs[-1][2], status["settings"]
            epochs_a_year = _VALUES_A_YEAR[settings["frequency"]] / horizon if horizon else 1
            self._false_alarms_a_year += settings["alpha"] * epochs_a_year

    def values(self) -> Record:
        """For the template. Rows are in order of urgency."""
        news = rank_alarms(self._news)
        waiting = [alarm for alarm in news if not alarm["acknowledged_by"]]
        ranks = {alarm["number"]: rank for rank, alarm in enumerate(waiting)}
        counts = Counter(row["status"] for row in self._rows)
        rows = sorted(
            (row | {"has_news": row["number"] in ranks} for row in self._rows),
            key=lambda row: (
                ranks.get(row["number"], len(ranks)),
                _STATUS_ORDER.index(row["status"]),
                -(row["boundary_share"] or 0),
            ),
        )
        return {
            "as_of": self.as_of,
            "sentence": _sentence(waiting, len(news), counts),
            "watch": describe_watch(counts),
            "false_alarms": _describe_rate(self._false_alarms_a_year),
            "news": waiting,
            "acknowledged": [alarm for alarm in news if alarm["acknowledged_by"]],
            "troubles": group_troubles(self._rows),
            "numbers": {row["series"]: row["number"] for row in rows},
            "rows": rows,
            "statuses": [(name, counts[name]) for name in _STATUS_ORDER if counts[name]],
            "credits": sorted({row["credit"] for row in rows if row["credit"]}),
        }

    def _is_fresh(self, alarm: Record, status: Record) -> bool:
        is_newest = (
            alarm["alarm_date"] == status["last_observation"] and status["status"] != "stale"
        )
        return bool(is_newest or self.as_of - alarm["alarm_date"] <= _FRESH_HISTORY)


def _sentence(news: list[Record], with_acknowledged: int, counts: Counter[str]) -> str:
    if len(news) > 1:
        ways = Counter(alarm["direction"] for alarm in news)
        split = f"{ways['up']:,} up, {ways['down']:,} down"
        if len(ways) == 1:
            split = f"{'both' if len(news) == 2 else 'all'} {news[0]['direction']}"
        alarms = f"{len(news):,} series have changed course ({split})"
    elif news:
        alarms = f"{news[0]['series']} has changed course ({news[0]['direction']})"
    else:
        alarms = "Every new alarm is acknowledged" if with_acknowledged else "No new alarm"
    total, joint = counts.total(), "and" if news else "but"
    if troubled := sum(counts[status] for status in NEEDS_ATTENTION):
        return f"{alarms}, {joint} the data of {count_of(troubled, 'series')} needs checking."
    if news or not total:
        return f"{alarms}."
    if unwatched := total - counts["monitoring"]:
        verb = "is" if unwatched == 1 else "are"
        return (
            f"{alarms}, but {unwatched:,} of {count_of(total, 'series')} {verb} not being watched."
        )
    return f"{alarms}, and every series is being watched."


def _describe_rate(yearly: float) -> str:
    """Nothing if no series is watched."""
    if not yearly:
        return ""
    if yearly < 1.5:
        years = round(1 / yearly)
        return "one false alarm " + (f"every {years:,} years" if years > 1 else "a year")
    period, count = ("week", yearly / 52) if yearly >= 104 else ("year", yearly)
    return f"{float(f'{count:.2g}'):,.0f} false alarms a {period}"
