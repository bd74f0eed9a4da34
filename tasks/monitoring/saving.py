"""Store a batch's updates. They share a transaction, so no news exists without its notices."""

from collections.abc import Mapping, Sequence

from sqlalchemy import Connection

from rcawatch.tasks.monitoring.judge import Findings
from rcawatch.tasks.monitoring.notices import Saved, choose_notices
from rcawatch.tasks.monitoring.plan import SeriesUpdate
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.data_notices import insert_data_notices
from rcawatch.tasks.store.epochs import FoundAlarm, FoundEpochs, insert_alarms, save_epochs
from rcawatch.tasks.store.nowcasts import save_nowcasts
from rcawatch.tasks.store.outbox import queue_notices
from rcawatch.tasks.store.records import AnyRow, Standing
from rcawatch.tasks.store.reviews import insert_reviews
from rcawatch.tasks.store.series import (
    SeriesRow,
    ensure_series,
    load_series,
    log_standings,
    update_series,
)
from rcawatch.tasks.store.trends import insert_trends


def save_updates(
    run: Run,
    loaded: Mapping[str, SeriesRow],
    connection: Connection,
    updates: Sequence[SeriesUpdate],
) -> None:
    """`loaded` has the rows as this step found them. A series that had none is given one."""
    lacking = [each.job.name for each in updates if each.job.name not in loaded]
    rows = {**loaded, **ensure_series(connection, lacking, load_series)}
    by_id = {rows[each.job.name].series_id: each for each in updates}
    found = {key: each.findings for key, each in by_id.items() if each.findings}

    cycles = {key: each for key, each in found.items() if not by_id[key].is_trend_only}
    alarms = _save_cycles(connection, run.run_id, cycles)
    reviews = [review for each in found.values() for review in each.reviews]
    insert_reviews(connection, run.run_id, reviews)
    changes = insert_trends(
        connection, run.run_id, {key: each.trend.changes for key, each in found.items()}
    )
    save_nowcasts(connection, run.run_id, {key: each.nowcast for key, each in found.items()})
    insert_data_notices(
        connection, run.run_id, {key: each.notices.found for key, each in found.items()}
    )
    saved = [
        Saved(each, rows[each.job.name], alarms.get(key, {}), changes.get(key, {}))
        for key, each in by_id.items()
    ]
    queue_notices(connection, run.as_of, choose_notices(run, connection, saved))

    # A standing that is as it was costs no row.
    changed = {
        each.row.series_id: standing
        for each in saved
        if (standing := _standing(each.update, each.row)) != each.row.standing
    }
    log_standings(connection, run.run_id, changed)
    columns = {
        key: {**changed.get(key, {}), **_progress(each, run.run_id)} for key, each in by_id.items()
    }
    update_series(connection, columns)


def _save_cycles(
    connection: Connection, run_id: int, found: Mapping[int, Findings]
) -> Mapping[int, dict[int, FoundAlarm]]:
    """Store the epochs and alarms. Returns the alarms by series, and then by their id."""
    epoch_ids = save_epochs(
        connection,
        run_id,
        {key: FoundEpochs(each.epochs, each.recorded) for key, each in found.items()},
        {key: each.closing_reason for key, each in found.items() if each.closing_reason},
    )
    raised = [
        (key, epoch_id, alarm)
        for key, each in found.items()
        for alarm, epoch_id in zip(each.alarms, epoch_ids[key], strict=True)
        if alarm is not None
    ]
    return insert_alarms(connection, run_id, raised)


def _standing(update: SeriesUpdate, row: SeriesRow) -> Standing:
    """The standing to store. A series that could not be judged keeps its last known value."""
    if update.findings:
        return update.standing
    return update.standing | {
        "last_observation": row.standing["last_observation"],
        "last_value": row.standing["last_value"],
    }


def _progress(update: SeriesUpdate, run_id: int) -> AnyRow:
    """The columns of `series` that change. Without a fingerprint, the next run judges it again."""
    job, findings = update.job, update.findings
    columns = {"entry": job.entry.name, "kind": job.entry.kind, "fingerprint": None}
    if findings is None:
        return columns
    resumed = columns | vars(findings.trend.progress) | vars(findings.training)
    resumed |= {"noticed": findings.notices.noticed, "examined": findings.examined}
    if findings.cycle is None:
        return resumed
    return {
        **resumed,
        **vars(findings.cycle),
        "judged_run_id": run_id,
        "fingerprint": job.fingerprint,
        "valid_through": findings.valid_through,
    }
