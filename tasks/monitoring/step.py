"""The monitor step: read a batch of series, judge those that have changed, and store the lot."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import partial

from sqlalchemy import Connection

from rcacore import Covariate
from rcawatch.tasks.config.schema import CovariateConfig
from rcawatch.tasks.errors import explain
from rcawatch.tasks.ingest.fetch import Failure
from rcawatch.tasks.monitoring.plan import Job
from rcawatch.tasks.monitoring.saving import save_verdicts
from rcawatch.tasks.monitoring.status import empty_standing
from rcawatch.tasks.monitoring.verdict import Judge, Verdict, excluded_of, fingerprint_of
from rcawatch.tasks.runtime.batches import Batch
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.observations import Snapshot, first_changes, load_snapshots
from rcawatch.tasks.store.reviews import load_reviewable
from rcawatch.tasks.store.series import (
    SeriesRow,
    Standing,
    load_series,
    mark_checked,
    retire_unchecked,
)
from rcawatch.tasks.support.text import some_of

Rows = Mapping[str, SeriesRow]


def monitor_series(batch: Batch[Job]) -> list[Failure]:
    """Returns the series that are now marked as failed."""
    run, save = batch.run, partial(save_verdicts, batch.run)
    verdicts = [Verdict(job, job.obstacle) for job in batch.items if job.obstacle]
    sound = [job for job in batch.items if not job.obstacle]
    with run.engine.connect() as connection:
        rows = load_series(connection, {name for job in sound for name in _inputs(job)})
        # A source with groups, none of which is dated yet, has no row.
        verdicts += [
            Verdict(job, empty_standing(run.as_of)) for job in sound if job.name not in rows
        ]
        due = _due(run, [job for job in sound if job.name in rows], rows)
        verdicts += _judge(connection, run, due, rows)

    refused = [_failed(each.job, error) for each, error in batch.write(verdicts, save)]
    with run.transaction() as connection:
        save(connection, refused)
        mark_checked(connection, run.run_id, [job.name for job in batch.items])
    return [
        Failure(each.job.name, each.job.entry.name, each.standing.reason)
        for each in {each.job.name: each for each in (*verdicts, *refused)}.values()
        if each.standing.status == "failed"
    ]


def finish_monitoring(run: Run, failed: Sequence[Failure]) -> list[str]:
    """Call once every batch is done. Returns a problem for each cause of failure."""
    with run.transaction() as connection:
        retire_unchecked(connection, run.run_id)
    names = defaultdict(list)
    for failure in failed:
        names[failure.cause].append(failure.name)
    return [f"{some_of(own)}: {cause}" for cause, own in names.items()]


def _inputs(job: Job) -> list[str]:
    return [job.name, *(each.source.label for each in job.entry.covariates)]


def _failed(job: Job, error: Exception) -> Verdict:
    return Verdict(job, Standing("failed", explain(error)))


def _due(run: Run, jobs: Sequence[Job], rows: Rows) -> list[Job]:
    """Those whose values or config have changed, or whose standing may have lapsed."""
    entries = {job.entry.name: job.entry for job in jobs}
    fingerprints = {name: fingerprint_of(entry) for name, entry in entries.items()}

    def is_due(job: Job) -> bool:
        row = rows[job.name]
        return (
            row.fingerprint != fingerprints[job.entry.name]
            or run.as_of > row.valid_through
            or any((rows[name].changed_run_id or 0) > row.judged_run_id for name in _inputs(job))
        )

    return list(filter(is_due, jobs))


def _judge(connection: Connection, run: Run, jobs: Sequence[Job], rows: Rows) -> Iterator[Verdict]:
    stored = load_snapshots(
        connection, {rows[name].series_id for job in jobs for name in _inputs(job)}
    )
    changed_from = _changed_from(connection, jobs, rows)
    reviewable = load_reviewable(connection, changed_from)
    # A read left open would keep SQLite from folding its log into the database.
    connection.rollback()

    judges: dict[str, Judge] = {}
    for job in jobs:
        entry, row = job.entry, rows[job.name]
        key = row.series_id
        try:
            if entry.name not in judges:
                covariates = [
                    _covariate(each, stored[rows[each.source.label].series_id])
                    for each in entry.covariates
                ]
                judges[entry.name] = Judge(entry, covariates, run.run_id, run.as_of)
            yield judges[entry.name].verdict(
                job, row, stored[key].newest, changed_from.get(key), reviewable[key]
            )
        except Exception as error:  # One series never stops the others.
            yield _failed(job, error)


def _covariate(config: CovariateConfig, stored: Snapshot) -> Covariate:
    settled, source = stored.newest.settled, config.source
    lag_days = source.publication_lag(settled.dates)
    return Covariate(source.label, settled.as_series(), config.log, config.difference, lag_days)


def _changed_from(connection: Connection, jobs: Sequence[Job], rows: Rows) -> dict[int, date]:
    """By series, the earliest date on which what is judged differs from last time."""
    by_last_run = defaultdict(list)
    for job in jobs:
        if rows[job.name].settings is not None:
            by_last_run[rows[job.name].judged_run_id].append(job)
    found = {}
    for run_id, own in by_last_run.items():
        inputs = {job.name: [rows[name].series_id for name in _inputs(job)] for job in own}
        firsts = first_changes(connection, {key for ids in inputs.values() for key in ids}, run_id)
        for job in own:
            row = rows[job.name]
            if row.settings["exclude"] != excluded_of(job.entry):
                found[row.series_id] = row.judged_from
            elif dates := [firsts[key] for key in inputs[job.name] if key in firsts]:
                found[row.series_id] = min(dates)
    return found
