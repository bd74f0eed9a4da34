"""What the top of the report says: how things stand, what is new, and the false alarms."""

from bisect import insort
from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise

from rcacore.data.frequency import CADENCES
from rcawatch.tasks.report.payload import remark_on
from rcawatch.tasks.report.sparklines import Lines, recent_line, trend_lines, with_estimates
from rcawatch.tasks.store.history import History, ShownAlarm
from rcawatch.tasks.store.records import NEEDS_ATTENTION, NamedStanding, TrendChange
from rcawatch.tasks.store.trends import ShownTrend
from rcawatch.tasks.support.text import describe_watch
from rcawatch.tasks.wording.attention import (
    Card,
    count_alarmed,
    group_troubles,
    rank_cards,
    urgency,
)
from rcawatch.tasks.wording.headline import TREND_NAMES, headline
from rcawatch.tasks.wording.lateness import describe_withdrawn_alarm, describe_withdrawn_trend

# What is found in newly loaded history is still news if it is this recent, or on the newest value.
FRESH_HISTORY = timedelta(days=14)
_WEEK = timedelta(days=7)
# A card or two left over would take little more room than a link to them.
_MOST_CARDS, _MOST_IN_FULL = 6, 8
_METHOD_NOTE = (
    "The default method is a Page-style form of the standardised CUSUM, on a model of the noise; "
    'method = "paper" is the paper\'s own (Horváth and Trapani, arXiv:2312.11710).'
)
_STATUS_ORDER = (*NEEDS_ATTENTION, "monitoring", "training", "too_small")


class _TableRow(NamedStanding):
    """A series in the table. `number` is its place in the page's data."""

    number: int
    credit: str | None
    sparkline: Lines
    last_alarm: ShownAlarm | None
    has_news: bool
    lines: Lines


class Overview:
    """Gathers a little from each series, so that no history need be kept."""

    def __init__(self, as_of: date) -> None:
        self.as_of = as_of
        self._cards: list[Card[_TableRow, ShownAlarm]] = []
        self._most_urgent: list[tuple[int, float, str]] = []
        self._acknowledged: list[ShownAlarm] = []
        self._false_alarms_a_year = 0.0
        self._by_paper = 0

    def add(self, history: History) -> None:
        newest, estimated = with_estimates(history.snapshot.newest, history.estimates)
        status: _TableRow = {
            **history.status,
            "credit": history.credit,
            "has_news": False,
            "lines": Lines(),
            "number": len(self._cards),
            "sparkline": recent_line(newest.values, estimated),
            "last_alarm": history.alarms[-1] if history.alarms else None,
        }
        alarms = [
            alarm
            for alarm in history.alarms
            if self._is_news(alarm, alarm["alarm_date"], status) and not alarm["unsupported_since"]
        ]
        calls: list[TrendChange] = [
            each
            for each in history.trends[-1:]
            if each["trend"] != "unclear" and self._is_news(each, each["date"], status)
        ]
        if alarms and alarms[-1]["acknowledged_by"]:
            self._acknowledged.append(alarms[-1])
            alarms = []
        card = Card(status, alarms, calls, withdrawn=list(self._withdrawn(history)))
        status["has_news"] = bool(alarms) or card.is_newly_called
        if (status["has_news"] or status["trend"] == "rising") and self._contends(status):
            newest, _ = with_estimates(history.every_value(), history.estimates)
            status["lines"] = trend_lines(newest, status["trend_since"], estimated)
        self._cards.append(card)
        self._by_paper += (history.settings or {}).get("method") == "paper"
        if status["status"] == "monitoring" and history.epochs and history.settings:
            # An open-ended epoch has its chance only once, which is at most once a year.
            horizon, settings = history.epochs[-1].horizon, history.settings
            epochs_a_year = CADENCES[settings["frequency"]].per_year / horizon if horizon else 1
            self._false_alarms_a_year += settings["alpha"] * epochs_a_year

    def values(self) -> dict[str, object]:
        """What the template shows, with everything in order of urgency."""
        cards = rank_cards(self._cards)
        rows = [card.status for card in cards]
        statuses: Counter[str] = Counter(row["status"] for row in rows)
        trends: Counter[str | None] = Counter(row["trend"] for row in rows)
        return {
            "as_of": self.as_of,
            "most_cards": _MOST_CARDS,
            "most_in_full": _MOST_IN_FULL,
            "remark_on": remark_on,
            "sentence": f"{headline(rows, count_alarmed(cards))}.",
            "watch": describe_watch(statuses),
            "false_alarms": _describe_rate(self._false_alarms_a_year),
            "rising": [card for card in cards if card.status["trend"] == "rising"],
            "news": [card for card in cards if card.status["has_news"]],
            "withdrawn": [card for card in cards if card.withdrawn],
            "late": [row for row in rows if row["lateness"]],
            "advised": [row for row in rows if row["advice"]],
            "method_note": _METHOD_NOTE + _describe_paper_use(self._by_paper),
            "acknowledged": self._acknowledged,
            "troubles": group_troubles(rows),
            "numbers": {row["series"]: row["number"] for row in rows},
            "cards": cards,
            "trends": [(name, trends[name]) for name in TREND_NAMES if trends[name]],
            "statuses": [(name, statuses[name]) for name in _STATUS_ORDER if statuses[name]],
            "credits": sorted({row["credit"] for row in rows if row["credit"]}),
        }

    def _contends(self, status: NamedStanding) -> bool:
        """Whether it is so far among the few that are shown in full, which alone need lines."""
        insort(self._most_urgent, own := urgency(status))
        del self._most_urgent[_MOST_IN_FULL:]
        return own in self._most_urgent

    def _withdrawn(self, history: History) -> Iterator[str]:
        """What revised data has undone in the last week."""
        for alarm in history.alarms:
            if (since := alarm["unsupported_since"]) and self.as_of - since < _WEEK:
                yield describe_withdrawn_alarm(
                    alarm["direction"], alarm["alarm_date"], alarm["summary"]
                )
        for call, following in pairwise(history.trends):
            if following["withdraws"] and following["is_this_week"]:
                yield describe_withdrawn_trend(call["trend"], call["date"])

    def _is_news(self, found: ShownAlarm | ShownTrend, day: date, status: NamedStanding) -> bool:
        if not (found["is_this_week"] and found["backfill"]):
            return bool(found["is_this_week"])
        is_newest = day == status["last_observation"] and status["status"] != "stale"
        return bool(is_newest or self.as_of - day <= FRESH_HISTORY)


def _describe_paper_use(count: int) -> str:
    return f" The paper's is used for {count:,} series here." if count else ""


def _describe_rate(yearly: float) -> str:
    """The expected false alarms in words. Nothing if no series is watched."""
    if not yearly:
        return ""
    if yearly < 1.5:
        years = round(1 / yearly)
        return "one false alarm " + (f"every {years:,} years" if years > 1 else "a year")
    period, count = ("week", yearly / 52) if yearly >= 104 else ("year", yearly)
    return f"{float(f'{count:.2g}'):,.0f} false alarms a {period}"
