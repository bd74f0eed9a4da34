"""One recipient's notices, sorted into what a digest tells, and its subject."""

from collections.abc import Iterator, Sequence

from rcawatch.tasks.attention import group_troubles, rank_alarms
from rcawatch.tasks.store.views import Record
from rcawatch.tasks.text import count_of, one_line, some_of

# The first few are told in full, with a chart, and the rest in a line each.
_MOST_IN_FULL = 3
_LONGEST_NAME_IN_A_SUBJECT = 60


class News:
    def __init__(self, notices: Sequence[Record]) -> None:
        self.raised = [each for each in notices if each["topic"] == "alarm"]
        self.alarms = rank_alarms(self.raised)
        self.troubles = group_troubles(
            {"series": each["series"], "status": each["topic"], "reason": each["detail"]}
            for each in notices
        )
        histories = rank_alarms(each for each in notices if each["topic"] == "history")
        self.histories = sorted(histories, key=lambda each: each["alarm_date"], reverse=True)
        self.in_full = (self.alarms or self.histories)[:_MOST_IN_FULL]
        self.credits = sorted({each["credit"] for each in notices if each["credit"]})

    @property
    def subject(self) -> str:
        return one_line("; ".join(self._subject_parts()))

    def _subject_parts(self) -> Iterator[str]:
        if len(self.alarms) == 1:
            (alarm,) = self.alarms
            when = f"{alarm['direction']} alarm on {alarm['alarm_date']}"
            yield f"{_short(alarm['series'])}: {alarm['summary'].lower()} ({when})"
        elif self.alarms:
            for direction in ("up", "down"):
                names = [_short(a["series"]) for a in self.alarms if a["direction"] == direction]
                if names:
                    yield f"{count_of(len(names), f'{direction} alarm')}: {some_of(names, 2)}"
        if names := [_short(name) for trouble in self.troubles for name in trouble.names]:
            statuses = ", ".join(dict.fromkeys(trouble.status for trouble in self.troubles))
            yield f"{some_of(names, 2)}: not being watched ({statuses})"
        names = [_short(each["series"]) for each in self.histories]
        if len(names) == 1:
            (latest,) = self.histories
            last = f"the latest on {latest['alarm_date']} ({latest['summary'].lower()})"
            yield f"{names[0]}: {latest['detail']}, {last}"
        elif names:
            yield f"past alarms of {some_of(names, 2)}"


def _short(name: str) -> str:
    """The end is kept, since a group's own name is there."""
    return (
        name
        if len(name) <= _LONGEST_NAME_IN_A_SUBJECT
        else f"…{name[-_LONGEST_NAME_IN_A_SUBJECT:]}"
    )
