"""One recipient's notices, sorted into what a digest tells, and its subject."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from rcawatch.tasks.store.outbox import UntoldNotice
from rcawatch.tasks.store.records import NEEDS_ATTENTION, AlarmRow, StoredStanding
from rcawatch.tasks.support.text import count_of, one_line, some_of
from rcawatch.tasks.wording.attention import (
    Card,
    count_alarmed,
    group_troubles,
    rank_cards,
    urgency,
)
from rcawatch.tasks.wording.headline import describe_trend, headline

# The first few are told in full, with a chart, and the rest in a line each.
_MOST_IN_FULL = 3
_LONGEST_NAME_IN_A_SUBJECT = 60
NewsCard = Card[StoredStanding, AlarmRow]

_GROUPS = (
    "now rising",
    "rising further",
    "with an alarm",
    "now falling",
    "with news withdrawn",
    "with an earlier trend",
)


@dataclass(frozen=True, eq=False)
class Section:
    """The series with one sort of news. The subject and the body both count them by `title`."""

    title: str
    cards: list[NewsCard]


class News:
    """What one digest tells.

    `standings` has every series by id, and `watched` those that this recipient is told of.
    """

    def __init__(
        self,
        notices: Sequence[UntoldNotice],
        standings: Mapping[int, StoredStanding],
        watched: Sequence[StoredStanding],
        *,
        is_weekly: bool,
        killed_on: date | None,
    ) -> None:
        noticed = {each.series_id: standings[each.series_id] for each in notices}
        # A recipient may have left the config since its notices were queued.
        self.is_weekly, self._watched = is_weekly, watched or list(noticed.values())
        self.killed_on = killed_on
        cards = _gather_cards(notices, standings)
        self.cards = sorted(cards.values(), key=lambda card: (_group(card), urgency(card.status)))
        self.sections = [
            Section(f"{len(own):,} {name}", own)
            for number, name in enumerate(_GROUPS)
            if (own := [card for card in self.cards if _group(card) == number])
        ]
        self.troubles = group_troubles(
            standings[each.series_id] | {"status": status, "reason": each.detail or ""}
            for each in {n.series_id: n for n in notices if n.topic in NEEDS_ATTENTION}.values()
            for status in NEEDS_ATTENTION
            if status == each.topic
        )
        self.data_notices: dict[str | None, list[str]] = {}
        for each in (notice for notice in notices if notice.topic == "data"):
            self.data_notices.setdefault(each.detail, []).append(
                standings[each.series_id]["series"]
            )
        self.histories = {each.series_id: each for each in notices if each.topic == "history"}
        summarised = {*self.histories, *(each["series_id"] for each in watched if is_weekly)}
        self.summary = rank_cards(NewsCard(standings[key]) for key in summarised - set(cards))
        told = summarised | set(cards)
        self.also_rising = [
            each["series"]
            for each in sorted(watched, key=urgency)
            if each["trend"] == "rising" and each["series_id"] not in told
        ]
        self.in_full = (self.cards or self.summary)[:_MOST_IN_FULL]
        self.alarms = [alarm for card in self.cards for alarm in reversed(card.alarms)]
        self.headline = headline(self._watched, count_alarmed(self.cards))
        shown = (*watched, *noticed.values())
        self.credits = sorted({each["credit"] for each in shown if each["credit"]})

    @property
    def subject(self) -> str:
        return one_line("; ".join(self._subject_parts()))

    def _subject_parts(self) -> Iterator[str]:
        told = self.cards or self.summary
        if told and len(self._watched) > 1:
            yield headline(self._watched)
        if len(told) == 1:
            card = told[0]
            events = list(self._events(card))
            if card.status["trend"] or not events:
                events.insert(0, describe_trend(card.status))
            yield f"{_short(card.status['series'])}: {'; '.join(events)}"
        else:
            for section in self.sections:
                names = [_short(card.status["series"]) for card in section.cards]
                yield f"{section.title}: {some_of(names, 2)}"
        if names := [_short(name) for trouble in self.troubles for name in trouble.names]:
            statuses = ", ".join(dict.fromkeys(trouble.status for trouble in self.troubles))
            yield f"{some_of(names, 2)}: not being watched ({statuses})"
        if names := [_short(name) for own in self.data_notices.values() for name in own]:
            yield f"{some_of(list(dict.fromkeys(names)), 2)}: a notice about the data"
        if self.killed_on:
            yield f"the run of {self.killed_on} was killed"
        if self.is_weekly:
            yield "weekly summary"
        elif self.summary and len(self.summary) + len(self.cards) > 1:
            yield f"summary of {count_of(len(self.summary), 'series')}"

    def _events(self, card: NewsCard) -> Iterator[str]:
        if card.withdrawn:
            yield f"withdrawn: {some_of(card.withdrawn, 2)}"
        if card.reminder:
            yield card.reminder
        if card.alarms:
            alarm = card.alarms[-1]
            when = f"{alarm['direction']} alarm on {alarm['alarm_date']}"
            yield f"{alarm['summary'].lower()} ({when})"
        elif card.calls and not card.is_newly_called:
            yield f"{card.calls[-1]['trend']} on {card.calls[-1]['date']}"
        elif (past := self.histories.get(card.status["series_id"])) and past.alarm:
            latest = f"{past.alarm['alarm_date']} ({past.alarm['summary'].lower()})"
            yield f"{past.detail}, the latest on {latest}"


def _gather_cards(
    notices: Sequence[UntoldNotice], standings: Mapping[int, StoredStanding]
) -> dict[int, NewsCard]:
    cards: dict[int, NewsCard] = {}
    for notice in notices:
        key, topic = notice.series_id, notice.topic
        if topic not in ("alarm", "trend", "reminder", "withdrawal"):
            continue
        card = cards.setdefault(key, Card(standings[key]))
        if notice.alarm:
            card.alarms.append(notice.alarm)
        elif notice.change:
            card.calls.append(notice.change)
        elif topic == "withdrawal":
            card.withdrawn.append(notice.detail or "")
        else:
            card.reminder = notice.detail
    return cards


def _group(card: NewsCard) -> int:
    """Its place in `_GROUPS`."""
    if card.is_newly_called:
        return _GROUPS.index(f"now {card.status['trend']}")
    if card.reminder and card.status["trend"] == "rising":
        return _GROUPS.index("rising further")
    if card.alarms:
        return _GROUPS.index("with an alarm")
    return _GROUPS.index("with news withdrawn" if card.withdrawn else "with an earlier trend")


def _short(name: str) -> str:
    """A name that fits in a subject. The end is kept, since a group's own name is there."""
    return (
        name
        if len(name) <= _LONGEST_NAME_IN_A_SUBJECT
        else f"…{name[-_LONGEST_NAME_IN_A_SUBJECT:]}"
    )
