"""Epochs, their daily statistics and their alarms. Only the open epoch is ever rewritten."""

from dataclasses import asdict
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from rcacore.alarm import Alarm
from rcacore.cycle import Epoch
from rcawatch.tasks.store.tables import alarms, daily_statistics, epochs, utc_now


def close_open_epoch(connection: Connection, series_id: int, reason: str) -> None:
    connection.execute(
        update(epochs)
        .where(epochs.c.series_id == series_id, epochs.c.outcome == "open")
        .values(outcome="settings_changed", reason=reason)
    )


def save_epochs(
    connection: Connection,
    series_id: int,
    run_id: int,
    recomputed: tuple[Epoch, ...],
    settings: dict[str, Any],
) -> list[int]:
    """Put these epochs in place of the open one, whose id the first inherits. Returns their ids."""
    is_open = (epochs.c.series_id == series_id) & (epochs.c.outcome == "open")
    open_id = connection.scalar(select(epochs.c.epoch_id).where(is_open))
    if open_id is not None:
        connection.execute(delete(daily_statistics).where(daily_statistics.c.epoch_id == open_id))
        connection.execute(delete(epochs).where(is_open))

    epoch_ids: list[int] = []
    for epoch in recomputed:
        row = _epoch_row(epoch, settings) | {"series_id": series_id, "run_id": run_id}
        if open_id is not None and not epoch_ids:
            row["epoch_id"] = open_id
        epoch_id = connection.execute(insert(epochs).returning(epochs.c.epoch_id), row).scalar_one()
        statistics = [
            {"epoch_id": epoch_id, "date": day, "statistic": statistic}
            for day, statistic in zip(epoch.watched_dates, epoch.statistics.tolist(), strict=True)
        ]
        if statistics:
            connection.execute(insert(daily_statistics), statistics)
        epoch_ids.append(epoch_id)
    return epoch_ids


def insert_alarm(
    connection: Connection,
    alarm: Alarm,
    explanation: str,
    *,
    series_id: int,
    epoch_id: int,
    run_id: int,
    backfill: bool,
) -> int:
    statement = insert(alarms).values(
        series_id=series_id,
        epoch_id=epoch_id,
        run_id=run_id,
        raised_at=utc_now(),
        backfill=backfill,
        explanation=explanation,
        **asdict(alarm),
    )
    return int(connection.execute(statement.returning(alarms.c.alarm_id)).scalar_one())


def _epoch_row(epoch: Epoch, settings: dict[str, Any]) -> dict[str, object]:
    fitted = zip(settings["covariates"], epoch.fit.lambdas, epoch.differenced, strict=True)
    return {
        "train_start": epoch.train_start,
        "train_end": epoch.train_end,
        "watched_through": epoch.watched_dates[-1] if epoch.watched_dates else None,
        "m": epoch.m,
        "horizon": epoch.horizon,
        "beta": epoch.fit.beta,
        "rho": epoch.fit.rho,
        "scale": epoch.fit.scale,
        "critical_value": epoch.critical_value,
        "covariates": [
            {"name": covariate["name"], "lambda": coefficient, "differenced": differenced}
            for covariate, coefficient, differenced in fitted
        ],
        "settings": settings,
        "outcome": epoch.outcome,
    }
