"""The monitor step: carry each series' cycle forward over its stored values."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from sqlalchemy import Connection

from rcacore import Covariate
from rcacore.cycle import Restart, ScanResult, run_cycle
from rcacore.dated import last_date
from rcacore.sample import Sample, prepare_sample
from tasks.alerts.notices import alarm_notice, history_notice, status_notice
from tasks.config.exclusions import without
from tasks.config.schema import CovariateConfig, SeriesConfig
from tasks.errors import explain
from tasks.explanation import explain_alarm
from tasks.monitoring.status import NEEDS_ATTENTION, Standing, assess
from tasks.run import Run
from tasks.sources.fetch import Failure
from tasks.store import series as series_store
from tasks.store.epochs import close_open_epoch, insert_alarm, save_epochs
from tasks.store.observations import load_values
from tasks.store.outbox import queue_notices
from tasks.store.series import Progress
from tasks.text import count_of

logger = logging.getLogger(__name__)


def monitor_series(run: Run, failures: Sequence[Failure]) -> list[str]:
    """Judge every series, or mark it as failed. Returns a problem for each failed one."""
    causes = {failure.name: failure.cause for failure in failures}
    problems = []
    checked = 0
    for entry in run.config.series:
        for name in _series_names(run, entry, failures):
            checked += 1
            cause = _source_failure(name, entry, causes) or _try_to_advance(run, name, entry)
            if cause:
                with run.engine.begin() as connection:
                    series_id = series_store.ensure_series(connection, name, entry.name)
                    _set_standing(connection, run, series_id, name, Standing("failed", cause))
                problems.append(f"{name}: {cause}")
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


def _source_failure(name: str, entry: SeriesConfig, causes: Mapping[str, str]) -> str | None:
    needed = [name, entry.name, *(covariate.source.label for covariate in entry.covariates)]
    return next((causes[each] for each in needed if each in causes), None)


def _try_to_advance(run: Run, name: str, entry: SeriesConfig) -> str | None:
    try:
        # One transaction, so that no alarm exists without its notices, nor the reverse.
        with run.engine.begin() as connection:
            _advance(connection, run, name, entry)
    except Exception as error:  # One series never stops the others.
        return explain(error)
    return None


def _advance(connection: Connection, run: Run, name: str, entry: SeriesConfig) -> None:
    series_id = series_store.ensure_series(connection, name, entry.name)
    values = without(load_values(connection, series_id), entry.exclude)
    covariates = [_load_covariate(connection, each) for each in entry.covariates]
    sample = prepare_sample(values, entry.kind, covariates, **entry.options)
    settings = _recorded_settings(sample, entry)

    progress = series_store.load_progress(connection, series_id)
    result = run_cycle(sample, _resume(connection, series_id, progress, settings))
    epoch_ids = save_epochs(connection, series_id, run.run_id, result.epochs, settings)
    _raise_alarms(connection, run, series_id, name, entry, result, epoch_ids, progress)
    if len(sample.dates):
        first, last = sample.day(0), sample.day(-1)
        if progress is not None:
            first, last = min(first, progress.judged_from), max(last, progress.judged_through)
        series_store.save_progress(
            connection, series_id, Progress(settings, result.restart, first, last)
        )

    last_observation = last_date(values)
    series_store.update_series(connection, series_id, last_observation=last_observation)
    own_limit = entry.stale_after_days
    standing = assess(
        sample,
        result,
        last_observation=last_observation,
        as_of=run.as_of,
        stale_after_days=entry.source.stale_after_days if own_limit is None else own_limit,
        lag_days=entry.source.lag_days or 0,
    )
    _set_standing(connection, run, series_id, name, standing)


def _load_covariate(connection: Connection, config: CovariateConfig) -> Covariate:
    source = config.source
    values = load_values(connection, series_store.ensure_series(connection, source.label, None))
    lag_days = source.publication_lag(values)
    return Covariate(source.label, values, config.log, config.difference, lag_days)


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
    previous = series_store.load_status(connection, series_id)
    if standing.status in NEEDS_ATTENTION and standing.status != previous:
        queue_notices(connection, [status_notice(name, standing)], run.config.recipients)
    series_store.update_series(connection, series_id, checked_run_id=run.run_id, **asdict(standing))
