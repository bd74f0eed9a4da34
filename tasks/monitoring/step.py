"""The monitor step: read a batch of series, judge those that have changed, and store the lot."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import partial

from sqlalchemy import Connection

from rcawatch.tasks.errors import explain
from rcawatch.tasks.ingest.fetch import Failure
from rcawatch.tasks.monitoring.judge import Judge
from rcawatch.tasks.monitoring.plan import Job, SeriesUpdate
from rcawatch.tasks.monitoring.rules import Rules, recorded_exclusions
from rcawatch.tasks.monitoring.saving import save_updates
from rcawatch.tasks.monitoring.status import empty_standing
from rcawatch.tasks.runtime.batches import Batch
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.observations import first_changes, load_snapshots
from rcawatch.tasks.store.planner import refresh_statistics
from rcawatch.tasks.store.records import bare_standing
from rcawatch.tasks.store.reviews import load_reviewable
from rcawatch.tasks.store.series import (
    SeriesRow,
    is_any_watched,
    load_series,
    mark_checked,
    retire_unchecked,
)
from rcawatch.tasks.store.views import read_statuses
from rcawatch.tasks.support.text import some_of
from rcawatch.tasks.wording.unreached import describe_blindness

logger = logging.getLogger(__name__)

Rows = Mapping[str, SeriesRow]


def monitor_series(batch: Batch[Job]) -> list[Failure]:
    """Judge and store a batch. Returns the series that are now marked as failed."""
    run = batch.run
    updates = [SeriesUpdate(job, job.obstacle) for job in batch.items if job.obstacle]
    sound = [job for job in batch.items if not job.obstacle]
    with run.engine.connect() as connection:
        rows = load_series(connection, {name for job in batch.items for name in _inputs(job)})
        # A source with groups, none of which is dated yet, has no row.
        updates += [
            SeriesUpdate(job, empty_standing(run.as_of)) for job in sound if job.name not in rows
        ]
        due = [job for job in sound if job.name in rows and _is_due(job, rows, run.as_of)]
        updates += _judge(connection, run, due, rows)
        updates = list(_keep_trends(connection, run, updates, rows))

    save = partial(save_updates, run, rows)
    refused = [_failed(each.job, error) for each, error in batch.write(updates, save)]
    with run.transaction() as connection:
        save(connection, refused)
        mark_checked(connection, run.run_id, [job.name for job in batch.items])
    return [
        Failure(each.job.name, each.job.entry.name, each.standing["reason"])
        for each in {each.job.name: each for each in (*updates, *refused)}.values()
        if each.standing["status"] == "failed"
    ]


def finish_monitoring(run: Run, failed: Sequence[Failure]) -> list[str]:
    """Retire the series that no batch had. Returns each failure, or that nothing is watched."""
    with run.transaction() as connection:
        retire_unchecked(connection, run.run_id)
        refresh_statistics(connection)
        may_be_blind = not (failed or is_any_watched(connection))
        blindness = describe_blindness(read_statuses(connection)) if may_be_blind else ""
    names = defaultdict(list)
    for failure in failed:
        names[failure.cause].append(failure.name)
    return [f"{some_of(own)}: {cause}" for cause, own in names.items()] or [
        *filter(None, [blindness])
    ]


def _inputs(job: Job) -> list[str]:
    return [job.name, *(each.source.label for each in job.entry.covariates)]


def _failed(job: Job, error: Exception) -> SeriesUpdate:
    return SeriesUpdate(job, bare_standing("failed", explain(error)))


def _is_due(job: Job, rows: Rows, as_of: date) -> bool:
    """Whether its values or config have changed, or its standing may have lapsed."""
    row = rows[job.name]
    return (
        row.fingerprint != job.fingerprint
        or as_of > row.valid_through
        or any(rows[name].changed_run_id > row.judged_run_id for name in _inputs(job))
    )


def _judge(
    connection: Connection, run: Run, jobs: Sequence[Job], rows: Rows
) -> Iterator[SeriesUpdate]:
    stored = load_snapshots(
        connection, {rows[name].series_id for job in jobs for name in _inputs(job)}
    )
    changed_from = _changed_from(connection, jobs, rows)
    reviewable = load_reviewable(connection, changed_from)
    # A read left open would keep SQLite from folding its log into the database.
    connection.rollback()

    judges: dict[str, Judge] = {}
    noticed = defaultdict(list)
    for job in jobs:
        entry, row = job.entry, rows[job.name]
        key = row.series_id
        try:
            if entry.name not in judges:
                covariates = [stored[rows[name].series_id].newest for name in _inputs(job)[1:]]
                judges[entry.name] = Judge(Rules.of(entry, covariates))
            findings = judges[entry.name].find(
                stored[key], run.as_of, row.progress, changed_from.get(key), reviewable[key]
            )
        except Exception as error:  # One series never stops the others.
            yield _failed(job, error)
            continue
        for review in findings.reviews:
            verb = "supports again" if review.is_supported else "no longer supports"
            day = review.alarm.alarm_date
            logger.warning("%s: revised data %s the alarm of %s.", job.name, verb, day)
        for notice in findings.notices.found:
            if not notice.backfill:
                noticed[notice.notice].append(job.name)
        yield SeriesUpdate(job, findings.standing, findings)
    for words, names in noticed.items():
        logger.warning("%s: %s", some_of(names), words)


def _keep_trends(
    connection: Connection, run: Run, updates: Sequence[SeriesUpdate], rows: Rows
) -> Iterator[SeriesUpdate]:
    """Follow the trend of each series that a covariate has stopped, so that none hides a wave."""
    stopped = {
        job.name: rows[job.name]
        for job in (each.job for each in updates if not each.findings)
        if job.entry.covariates and job.is_sound and job.name in rows
    }
    stored = load_snapshots(connection, [row.series_id for row in stopped.values()])
    connection.rollback()
    for update in updates:
        job, standing, findings = update.job, update.standing, None
        if row := stopped.get(job.name):
            # With no covariate known, the cycle has no date to judge, and stays where it is.
            judge = Judge(Rules.of(job.entry, [Observations() for _ in job.entry.covariates]))
            try:
                findings = judge.find(stored[row.series_id], run.as_of, row.progress)
            except Exception as error:  # One series never stops the others.
                # If the first fault was the series' own, it recurs, and is already in the update.
                if (cause := explain(error)) != standing["reason"]:
                    logger.warning("%s: its trend could not be followed: %s", job.name, cause)
        if findings:
            why = findings.standing | {"status": standing["status"], "reason": standing["reason"]}
            yield SeriesUpdate(job, why, findings, is_trend_only=True)
        else:
            yield update


def _changed_from(connection: Connection, jobs: Sequence[Job], rows: Rows) -> dict[int, date]:
    """By series, the earliest date on which what is judged differs from last time."""
    by_last_run = defaultdict(list)
    for job in jobs:
        if cycle := rows[job.name].progress.cycle:
            by_last_run[rows[job.name].judged_run_id].append((job, cycle))
    found = {}
    for run_id, own in by_last_run.items():
        inputs = {job.name: [rows[name].series_id for name in _inputs(job)] for job, _ in own}
        firsts = first_changes(connection, {key for ids in inputs.values() for key in ids}, run_id)
        for job, cycle in own:
            row = rows[job.name]
            if cycle.settings["exclude"] != recorded_exclusions(job.entry.exclude):
                found[row.series_id] = cycle.judged_from
            elif dates := [firsts[key] for key in inputs[job.name] if key in firsts]:
                found[row.series_id] = min(dates)
    return found
