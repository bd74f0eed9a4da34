"""The monitor step: carry each series' cycle forward over its stored values."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date
from functools import partial
from typing import Any

from sqlalchemy import Connection

from rcacore import Covariate
from rcacore.cycle import Restart, ScanResult, run_cycle
from rcacore.sample import Sample, prepare_sample
from rcacore.settings import Options
from rcawatch.tasks.alerts.notices import alarm_notice, history_notice, status_notice
from rcawatch.tasks.config.schema import CovariateConfig, SeriesConfig
from rcawatch.tasks.errors import explain
from rcawatch.tasks.explanation import explain_alarm
from rcawatch.tasks.monitoring.judged import choose_judged
from rcawatch.tasks.monitoring.review import review_alarms
from rcawatch.tasks.monitoring.status import (
    ACCEPTED,
    NEEDS_ATTENTION,
    Standing,
    assess,
    suspect_standing,
)
from rcawatch.tasks.run import Run
from rcawatch.tasks.sources.fetch import Failure
from rcawatch.tasks.store import series as series_store
from rcawatch.tasks.store.epochs import close_open_epoch, insert_alarm, save_epochs
from rcawatch.tasks.store.holds import held_reasons
from rcawatch.tasks.store.observations import first_change, load_observed
from rcawatch.tasks.store.outbox import queue_notices
from rcawatch.tasks.store.series import Progress
from rcawatch.tasks.text import count_of

logger = logging.getLogger(__name__)


def monitor_series(run: Run, failures: Sequence[Failure]) -> list[str]:
    """Judge every series, or mark it as failed. Returns a problem for each failed one."""
    causes = {failure.name: failure.cause for failure in failures}
    with run.engine.connect() as connection:
        held = held_reasons(connection)
    problems = []
    checked = 0
    for entry in run.config.series:
        for name in _series_names(run, entry, failures):
            checked += 1
            obstacle = _obstacle(name, entry, causes, held) or _try_to_advance(run, name, entry)
            if obstacle:
                with run.engine.begin() as connection:
                    series_id = series_store.ensure_series(connection, name, entry.name)
                    _set_standing(connection, run, series_id, name, obstacle)
                if obstacle.status == "failed":
                    problems.append(f"{name}: {obstacle.reason}")
    with run.engine.begin() as connection:
        series_store.retire_unchecked(connection, run.run_id)
    logger.info("Checked %s", count_of(checked, "series"))
    return problems


def _series_names(run: Run, entry: SeriesConfig, failures: Sequence[Failure]) -> list[str]:
    """An entry's groups, or the entry itself if it has none, so that it is never absent."""
    if not entry.source.is_grouped:
        return [entry.name]
    with run.engine.connect() as connection:
        names = set(series_store.group_names(connection, entry.name))
    names |= {failure.name for failure in failures if failure.entry == entry.name}
    return sorted(names - {entry.name}) or [entry.name]


def _obstacle(
    name: str, entry: SeriesConfig, causes: Mapping[str, str], held: Mapping[str, str]
) -> Standing | None:
    """If the series or a covariate has no sound edition from this run."""
    needed = [name, *(covariate.source.label for covariate in entry.covariates)]
    for each in (entry.name, *needed):
        if each in causes:
            return Standing("failed", causes[each])
    return next((suspect_standing(name, each, held[each]) for each in needed if each in held), None)


def _try_to_advance(run: Run, name: str, entry: SeriesConfig) -> Standing | None:
    try:
        # One transaction, so that no alarm exists without its notices, nor the reverse.
        with run.engine.begin() as connection:
            _advance(connection, run, name, entry)
    except Exception as error:  # One series never stops the others.
        return Standing("failed", explain(error))
    return None


def _advance(connection: Connection, run: Run, name: str, entry: SeriesConfig) -> None:
    series_id = series_store.ensure_series(connection, name, entry.name)
    observed = load_observed(connection, series_id)
    judged = choose_judged(observed, entry.kind, entry.exclude, entry.hold_back)
    covariate_ids = [
        series_store.ensure_series(connection, each.source.label, None) for each in entry.covariates
    ]
    covariates = list(map(partial(_load_covariate, connection), covariate_ids, entry.covariates))

    def prepare(options: Options) -> Sample:
        return prepare_sample(judged.values, entry.kind, covariates, **options)

    sample = prepare(entry.options)
    settings = _recorded_settings(sample, entry)
    progress = series_store.load_progress(connection, series_id)
    if changed_from := _changed_from(connection, [series_id, *covariate_ids], progress, settings):
        review_alarms(connection, run.run_id, series_id, name, changed_from, settings, prepare)

    result = run_cycle(sample, _resume(connection, series_id, progress, settings))
    epoch_ids = save_epochs(connection, series_id, run.run_id, result.epochs, settings)
    _raise_alarms(connection, run, series_id, name, entry, result, epoch_ids, progress)
    if len(sample.dates):
        first, last = sample.day(0), sample.day(-1)
        if progress is not None:
            first, last = min(first, progress.judged_from), max(last, progress.judged_through)
        series_store.save_progress(
            connection, series_id, Progress(settings, result.restart, first, last, run.run_id)
        )

    series_store.update_series(connection, series_id, last_observation=judged.last_observation)
    standing = assess(
        sample,
        result,
        judged,
        as_of=run.as_of,
        stale_after_days=entry.stale_after_days,
        source_limit=entry.source.stale_after_days,
        lag_days=entry.source.lag_days or 0,
    )
    _set_standing(connection, run, series_id, name, standing)


def _load_covariate(connection: Connection, series_id: int, config: CovariateConfig) -> Covariate:
    values = load_observed(connection, series_id).settled
    lag_days = config.source.publication_lag(values)
    return Covariate(config.source.label, values, config.log, config.difference, lag_days)


def _changed_from(
    connection: Connection,
    series_ids: Sequence[int],
    progress: Progress | None,
    settings: dict[str, Any],
) -> date | None:
    """The earliest date on which what is judged differs from last time."""
    if progress is None:
        return None
    if progress.settings["exclude"] != settings["exclude"]:
        return progress.judged_from
    return first_change(connection, series_ids, progress.run_id)


def _recorded_settings(sample: Sample, entry: SeriesConfig) -> dict[str, Any]:
    covariates = [
        {"name": each.name, "log": each.log, "difference": each.difference, "lag": each.lag_days}
        for each in sample.covariates
    ]
    excluded = sorted(map(str, entry.exclude))
    return sample.settings.by_key() | {"covariates": covariates, "exclude": excluded}


def _resume(
    connection: Connection, series_id: int, progress: Progress | None, settings: dict[str, Any]
) -> Restart:
    """New settings close the open epoch, and apply from the first date not yet judged."""
    if progress is None:
        return Restart()
    # A setting that a newer release added is not a change that the user made. One that is gone
    # went with the kind or the method.
    changes = [
        f"{key} changed" + ("" if isinstance(old, list) else f" from {old} to {settings[key]}")
        for key, old in progress.settings.items()
        if settings.get(key, old) != old
    ]
    if not changes:
        return progress.restart
    close_open_epoch(connection, series_id, "; ".join(changes))
    return Restart(progress.restart.train_from, monitor_after=progress.judged_through)


def _raise_alarms(
    connection: Connection,
    run: Run,
    series_id: int,
    name: str,
    entry: SeriesConfig,
    result: ScanResult,
    epoch_ids: Sequence[int],
    progress: Progress | None,
) -> None:
    history, notices = [], []
    for epoch, epoch_id in zip(result.epochs, epoch_ids, strict=True):
        if epoch.alarm is None:
            continue
        # Older history that arrives later is no more news than the first load was.
        backfill = progress is None or epoch.alarm.alarm_date < progress.judged_from
        alarm_id = insert_alarm(
            connection,
            epoch.alarm,
            explain_alarm(epoch.alarm, result.settings),
            series_id=series_id,
            epoch_id=epoch_id,
            run_id=run.run_id,
            backfill=backfill,
        )
        if backfill:
            history.append(epoch.alarm)
        elif entry.notify == "all" or epoch.alarm.direction == "up":
            notices.append(alarm_notice(name, epoch.alarm, result.settings, alarm_id))
    if history:
        notices.append(history_notice(name, history, result.settings))
    queue_notices(connection, notices, run.config.recipients)


def _set_standing(
    connection: Connection, run: Run, series_id: int, name: str, standing: Standing
) -> None:
    previous, reason = series_store.load_standing(connection, series_id)
    if standing.status in NEEDS_ATTENTION and (standing.status != previous or reason == ACCEPTED):
        queue_notices(connection, [status_notice(name, standing)], run.config.recipients)
    series_store.update_series(connection, series_id, checked_run_id=run.run_id, **asdict(standing))
