"""Epochs and their alarms. Only a series' open epoch is ever rewritten."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, delete, insert, select

from rcacore.cycle.alarm import Alarm
from rcacore.cycle.epochs import Epoch
from rcawatch.tasks.store.bulk import insert_rows, reserve_ids, update_rows
from rcawatch.tasks.store.packing import pack_steps
from rcawatch.tasks.store.records import AnyRow
from rcawatch.tasks.store.series import RecordedSettings
from rcawatch.tasks.store.tables import alarms, epoch_settings, epochs, utc_now


@dataclass(frozen=True)
class AlarmWords:
    """An alarm as its readers are told it. The `explanation` adds the intervals to the rest."""

    summary: str
    pace_before: str
    pace_after: str
    explanation: str


@dataclass(frozen=True)
class FoundAlarm:
    """An alarm that a run has found. It is `backfill` if it is old news."""

    alarm: Alarm
    words: AlarmWords
    backfill: bool
    covariates: str | None = None
    explained_share: float | None = None

    @property
    def columns(self) -> dict[str, object]:
        explained = {"covariates": self.covariates, "explained_share": self.explained_share}
        # A price's facts are stored as part of the explanation.
        own = {name: value for name, value in vars(self.alarm).items() if name != "facts"}
        return own | vars(self.words) | explained


def epoch_row(epoch: Epoch, settings: RecordedSettings) -> AnyRow:
    fitted = zip(settings["covariates"], epoch.fit.lambdas, epoch.differenced, strict=True)
    return {
        "train_start": epoch.train_start,
        "train_end": epoch.train_end,
        "watched_through": epoch.watched_through,
        "m": epoch.m,
        "horizon": epoch.horizon,
        "beta": epoch.fit.beta,
        "rho": epoch.fit.rho,
        "scale": epoch.fit.scale,
        "critical_value": epoch.critical_value,
        "steps": pack_steps(epoch),
        "covariates": tuple(
            {"name": covariate["name"], "lambda": coefficient, "differenced": differenced}
            for covariate, coefficient, differenced in fitted
        ),
        "settings": settings,
        "outcome": epoch.outcome,
    }


def save_epochs(
    connection: Connection,
    run_id: int,
    recomputed: Mapping[int, Sequence[AnyRow]],
    closing_reasons: Mapping[int, str],
) -> dict[int, list[int]]:
    """Put each series' epochs in place of its open one, whose id the first inherits.

    With a closing reason, the open one stays, and is closed. Returns each series' ids.
    """
    query = select(*epochs.c["series_id", "epoch_id", "first_run_id"]).where(
        epochs.c.series_id.in_(recomputed), epochs.c.outcome == "open"
    )
    open_epochs = {series_id: key for series_id, *key in connection.execute(query)}
    closed = {
        open_epochs.pop(series_id)[0]: {"outcome": "settings_changed", "reason": reason}
        for series_id, reason in closing_reasons.items()
        if series_id in open_epochs
    }
    update_rows(connection, epochs, closed)
    count = sum(len(own[key in open_epochs :]) for key, own in recomputed.items())
    new_ids = iter(reserve_ids(connection, epochs, count))
    replaced = [epoch_id for epoch_id, _ in open_epochs.values()]
    connection.execute(delete(epochs).where(epochs.c.epoch_id.in_(replaced)))

    settings_ids = _store_settings(
        connection, (row["settings"] for own in recomputed.values() for row in own)
    )
    rows: list[AnyRow] = []
    epoch_ids: dict[int, list[int]] = {series_id: [] for series_id in recomputed}
    for series_id, own in recomputed.items():
        for row in own:
            epoch_id, first_run_id = open_epochs.pop(series_id, None) or (next(new_ids), run_id)
            keys = {"epoch_id": epoch_id, "series_id": series_id, "first_run_id": first_run_id}
            stored = {**row, **keys, "run_id": run_id}
            stored["settings_id"] = settings_ids[id(stored.pop("settings"))]
            rows.append(stored)
            epoch_ids[series_id].append(epoch_id)
    insert_rows(connection, epochs, rows)
    return epoch_ids


def _store_settings(connection: Connection, used: Iterable[object]) -> dict[int, int]:
    """The key of each, by its object's id, since many epochs share one object."""
    texts = {key: json.dumps(each) for key, each in {id(each): each for each in used}.items()}
    key, text = epoch_settings.c["settings_id", "settings"]
    query = select(text, key).where(text.in_(set(texts.values())))
    keys = {own: settings_id for own, settings_id in connection.execute(query)}  # noqa: C416
    for new in sorted(set(texts.values()) - set(keys)):
        keys[new] = connection.scalar(insert(epoch_settings).values(settings=new).returning(key))
    return {object_id: keys[own] for object_id, own in texts.items()}


def insert_alarms(
    connection: Connection, run_id: int, raised: Sequence[tuple[int, int, FoundAlarm]]
) -> Mapping[int, dict[int, FoundAlarm]]:
    """Store alarms, each with its series' and epoch's ids. Returns them by series, then by id."""
    rows, now = [], utc_now()
    stored: dict[int, dict[int, FoundAlarm]] = {}
    alarm_ids = reserve_ids(connection, alarms, len(raised))
    for (series_id, epoch_id, found), alarm_id in zip(raised, alarm_ids, strict=True):
        keys = {"alarm_id": alarm_id, "series_id": series_id, "epoch_id": epoch_id}
        when = {"run_id": run_id, "raised_at": now, "backfill": found.backfill}
        rows.append(found.columns | keys | when)
        stored.setdefault(series_id, {})[alarm_id] = found
    insert_rows(connection, alarms, rows)
    return stored
