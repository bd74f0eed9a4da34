"""Store verdicts. They share a transaction, so no alarm or trend exists without its notices."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sqlalchemy import Connection

from rcawatch.tasks.monitoring.notices import Found, choose_notices
from rcawatch.tasks.monitoring.verdict import Verdict
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.epochs import insert_alarms, save_epochs
from rcawatch.tasks.store.outbox import queue_notices
from rcawatch.tasks.store.reviews import insert_reviews
from rcawatch.tasks.store.series import (
    SeriesRow,
    Standing,
    ensure_series,
    save_standings,
    update_series,
)
from rcawatch.tasks.store.trends import insert_trends
from rcawatch.tasks.store.views import Record


def save_verdicts(run: Run, connection: Connection, verdicts: Sequence[Verdict]) -> None:
    rows = ensure_series(connection, [each.job.name for each in verdicts])
    by_id = {rows[each.job.name].series_id: each for each in verdicts}
    alarms = _save_cycles(connection, run.run_id, by_id)
    insert_reviews(connection, run.run_id, [review for each in verdicts for review in each.reviews])

    trends = {key: each.trend for key, each in by_id.items() if each.trend}
    changes = insert_trends(
        connection, run.run_id, {key: each.changes for key, each in trends.items()}
    )
    found = [
        Found(each, rows[each.job.name], alarms.get(key, ()), changes.get(key, ()))
        for key, each in by_id.items()
    ]
    queue_notices(connection, choose_notices(run, connection, found))

    standings = {each.job.name: _standing(each, rows[each.job.name]) for each in verdicts}
    save_standings(connection, run.run_id, standings, rows)
    labels = {
        key: {"entry": each.job.entry.name, "kind": each.job.entry.kind}
        for key, each in by_id.items()
    }
    judged = {key: each.progress for key, each in by_id.items() if each.progress}
    update_series(connection, {key: labels.pop(key) | each for key, each in judged.items()})
    update_series(connection, {key: each | {"fingerprint": None} for key, each in labels.items()})
    update_series(connection, {key: each.progress for key, each in trends.items()})


def _save_cycles(
    connection: Connection, run_id: int, verdicts: Mapping[int, Verdict]
) -> dict[int, list[Record]]:
    """Returns each series' new alarms, with their ids."""
    judged = {key: each for key, each in verdicts.items() if each.epochs is not None}
    epoch_ids = save_epochs(
        connection,
        run_id,
        {key: each.epochs or () for key, each in judged.items()},
        {key: each.closing_reason for key, each in judged.items() if each.closing_reason},
    )
    rows = [
        alarm | {"series_id": key, "epoch_id": epoch_id}
        for key, each in judged.items()
        for alarm, epoch_id in zip(each.alarms, epoch_ids[key], strict=True)
        if alarm is not None
    ]
    raised: dict[int, list[Record]] = {}
    for row, alarm_id in zip(rows, insert_alarms(connection, run_id, rows), strict=True):
        raised.setdefault(row["series_id"], []).append(row | {"alarm_id": alarm_id})
    return raised


def _standing(verdict: Verdict, row: SeriesRow) -> Standing:
    """A series that could not be judged keeps its last known value."""
    if verdict.epochs is not None:
        return verdict.standing
    return replace(
        verdict.standing, last_observation=row.last_observation, last_value=row.last_value
    )
