"""The rows that the store hands to the email, the report and the commands.

They are typed dicts, so that mypy checks each key and JSON, CSV and templates take them as they
are. docs/sql.md says what each column holds.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from itertools import repeat
from typing import TYPE_CHECKING, Any, Literal, TypedDict, TypeVar, cast

from sqlalchemy import Connection, Select

# The statistics take longer to load than `status` takes to answer.
if TYPE_CHECKING:
    from rcacore.data.transforms import Kind
    from rcacore.paper.detectors import Direction
    from rcacore.trend.calls import Way

# A series that has left the config is retired. In the database its status is null.
Status = Literal["monitoring", "training", "too_small", "stale", "suspect", "failed", "retired"]
NEEDS_ATTENTION: tuple[Status, ...] = ("failed", "suspect", "stale")

# Any row, for code that only stores or prints it.
AnyRow = Mapping[str, object]
_Row = TypeVar("_Row", bound=AnyRow)


def read_rows(connection: Connection, query: Select[Any], shape: type[_Row]) -> Iterator[_Row]:
    """Run a query whose columns must be the keys of `shape`."""
    result = connection.execute(query)
    names = list(map(str, result.keys()))
    assert set(names) == set(shape.__annotations__), f"The query does not give a {shape.__name__}."
    return cast(Iterator[_Row], map(dict, map(zip, repeat(names), result.all())))


class _StatusFields(TypedDict):
    status: Status
    reason: str
    boundary_share: float | None
    last_observation: date | None
    last_value: float | None
    recent_change: float | None


class TrendFields(TypedDict):
    """Which way a series is going, how fast, and how high it is. None where that is not judged."""

    trend: Way | None
    trend_since: date | None
    growth: float | None
    growth_low: float | None
    growth_high: float | None
    pace: str | None
    pace_interval: str | None
    height: str | None
    peak_share: float | None
    doubling_days: int | None


class Explained(TypedDict):
    """The covariates' names, and the share of a move that they explain. None without any."""

    covariates: str | None
    explained_share: float | None


class AdviceFields(Explained):
    advice: str | None


class Standing(_StatusFields, TrendFields, AdviceFields):
    """How a series stands after a run: its status, its newest value, its trend and its delay."""

    lateness: str | None
    caveat: str | None


def bare_standing(status: Status, reason: str) -> Standing:
    """A standing that says nothing of the series' values."""
    known = {"status": status, "reason": reason}
    return cast(Standing, dict.fromkeys(Standing.__annotations__) | known)


class NamedStanding(Standing):
    series: str
    kind: Kind


class StatusRow(NamedStanding):
    """A row of `series_status`."""

    last_alarm_date: date | None
    last_alarm_direction: Direction | None
    as_of: date
    checked_at: datetime


class StoredStanding(NamedStanding):
    """A standing with the keys to its series' other rows. A covariate has no `entry`."""

    series_id: int
    entry: str | None
    credit: str | None


class AlarmFacts(Explained):
    """What every reader is told of an alarm, whether or not it is stored."""

    series: str
    alarm_date: date
    break_date: date
    direction: Direction
    summary: str
    pace_before: str
    pace_after: str
    explanation: str
    statistic: float
    critical_value: float


class AlarmFate(TypedDict):
    """What has happened to an alarm since it was raised."""

    backfill: bool
    unsupported_since: date | None
    acknowledged_by: str | None
    acknowledgement: str | None


class AlarmEvidence(AlarmFacts):
    change: str
    break_method: str
    beta_before: float
    beta_after: float
    growth_before: float
    growth_before_low: float
    growth_before_high: float
    growth_after: float
    growth_after_low: float
    growth_after_high: float


class AlarmRow(AlarmEvidence, AlarmFate):
    """A row of `alarm_log`."""

    alarm_id: int
    raised_at: datetime
    delivery: str
    support: Literal["supported", "unsupported"]
    acknowledged_at: datetime | None
    epoch_id: int
    run_id: int


class ScannedAlarm(AlarmEvidence):
    """A row of `alarms` in the output of `scan`."""

    method: str
    told_on: date
    support: Literal["supported", "unsupported"]
    unsupported_since: date | None


class TrendChange(TypedDict):
    date: date
    trend: Way


class _ToldTrend(TrendChange):
    series: str
    told_on: date
    growth: float
    growth_low: float
    growth_high: float
    withdraws: bool


class TrendRow(_ToldTrend):
    """A row of `trend_log`."""

    trend_id: int
    backfill: bool
    delivery: str
    run_id: int


class ScannedTrend(_ToldTrend):
    """A row of `trends` in the output of `scan`."""

    pace: str
    pace_interval: str


class RunRow(TypedDict):
    """A row of `run_log`."""

    run_id: int
    as_of: date
    week_from: date
    started_at: datetime
    finished_at: datetime | None
    outcome: Literal["running", "ok", "interrupted", "failed"]
    problems: str | None
    new_observations: int
    new_alarms: int
    new_emails: int
    version: str
    new_trends: int
