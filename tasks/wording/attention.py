"""Put what needs attention in order, for the email and the report alike."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from rcawatch.tasks.store.records import (
    NEEDS_ATTENTION,
    AlarmFacts,
    NamedStanding,
    Status,
    TrendChange,
)
from rcawatch.tasks.support.text import count_of
from rcawatch.tasks.wording.headline import TREND_NAMES

_Status = TypeVar("_Status", bound=NamedStanding)
_Alarm = TypeVar("_Alarm", bound=AlarmFacts)

_TREND_RANKS = {trend: rank for rank, trend in enumerate(TREND_NAMES)}


@dataclass(frozen=True)
class Trouble:
    """The series that are not being watched for one reason."""

    status: Status
    reason: str
    names: list[str]


@dataclass(eq=False)
class Card(Generic[_Status, _Alarm]):
    """All that a reader is told of one series: how it stands, and its news, oldest first.

    A call is a change of trend to rising or falling. `withdrawn` names what is taken back.
    """

    status: _Status
    alarms: list[_Alarm] = field(default_factory=list)
    calls: list[TrendChange] = field(default_factory=list)
    reminder: str | None = None
    withdrawn: list[str] = field(default_factory=list)

    @property
    def is_newly_called(self) -> bool:
        """Whether the trend that stands is itself the news."""
        standing = self.status["trend"], self.status["trend_since"]
        return bool(self.calls) and (self.calls[-1]["trend"], self.calls[-1]["date"]) == standing

    @property
    def ended_calls(self) -> list[TrendChange]:
        return self.calls[: -1 if self.is_newly_called else None]

    @property
    def doubling(self) -> str | None:
        verb = "doubled" if self.status["trend"] == "rising" else "halved"
        days = self.status["doubling_days"]
        return f"{verb} in the last {count_of(days, 'day')}" if days else None


def urgency(status: NamedStanding) -> tuple[int, float, str]:
    """A sort key: rising, unclear, falling, then not judged, and in each the most growth first."""
    # A level's growth is in its own units, so it cannot be compared.
    is_comparable = status["kind"] != "level"
    return (
        _TREND_RANKS[status["trend"]],
        -(status["growth"] or 0) if is_comparable else 0,
        status["series"],
    )


def rank_cards(cards: Iterable[Card[_Status, _Alarm]]) -> list[Card[_Status, _Alarm]]:
    return sorted(cards, key=lambda card: urgency(card.status))


def count_alarmed(cards: Sequence[Card[_Status, _Alarm]]) -> int:
    """Count the series with a new alarm that are not rising, for the headline."""
    return sum(bool(card.alarms) and card.status["trend"] != "rising" for card in cards)


def group_troubles(statuses: Iterable[NamedStanding]) -> list[Trouble]:
    """Group the unwatched series by cause, the worst first, since each is one thing to mend."""
    names = defaultdict(list)
    for row in statuses:
        if row["status"] in NEEDS_ATTENTION:
            names[row["status"], row["reason"]].append(row["series"])
    troubles = [Trouble(*key, own) for key, own in names.items()]
    return sorted(troubles, key=lambda each: (NEEDS_ATTENTION.index(each.status), -len(each.names)))
