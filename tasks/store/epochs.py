"""Epochs and their alarms. Only a series' open epoch is ever rewritten."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import get_args

from sqlalchemy import Connection, delete, insert, select

from rcacore.cycle.alarm import Alarm
from rcacore.cycle.epochs import Epoch, Outcome
from rcawatch.tasks.store.bulk import attribute_columns, insert_columns, reserve_ids, update_rows
from rcawatch.tasks.store.packing import pack_all_steps
from rcawatch.tasks.store.records import AnyRow, Explained
from rcawatch.tasks.store.series import RecordedSettings
from rcawatch.tasks.store.tables import alarms, epoch_settings, epochs, utc_now

_SETTINGS_CHANGED = "settings_changed"
OUTCOMES = (*get_args(Outcome), _SETTINGS_CHANGED)
_EPOCH_COLUMNS = (
    *("train_start", "train_end", "watched_through"),
    *("m", "horizon", "critical_value", "outcome"),
)
# A price's facts are stored as part of the explanation.
_ALARM_COLUMNS = [each.name for each in fields(Alarm) if each.name != "facts"]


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
        own = {name: getattr(self.alarm, name) for name in _ALARM_COLUMNS}
        return own | vars(self.words) | explained


@dataclass(frozen=True, eq=False)
class FoundEpochs:
    """A series' epochs from its open one on, and the settings that they were found with."""

    epochs: Sequence[Epoch]
    settings: RecordedSettings


def save_epochs(
    connection: Connection,
    run_id: int,
    recomputed: Mapping[int, FoundEpochs],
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
        open_epochs.pop(series_id)[0]: {"outcome": _SETTINGS_CHANGED, "reason": reason}
        for series_id, reason in closing_reasons.items()
        if series_id in open_epochs
    }
    update_rows(connection, epochs, closed)
    count = sum(len(own.epochs[key in open_epochs :]) for key, own in recomputed.items())
    new_ids = iter(reserve_ids(connection, epochs, count))
    replaced = [epoch_id for epoch_id, _ in open_epochs.values()]
    connection.execute(delete(epochs).where(epochs.c.epoch_id.in_(replaced)))

    settings_ids = _store_settings(
        connection, (own.settings for own in recomputed.values() if own.epochs)
    )
    columns: dict[str, list[object]] = defaultdict(list)
    epoch_ids: dict[int, list[int]] = {series_id: [] for series_id in recomputed}
    for series_id, own in recomputed.items():
        for epoch in own.epochs:
            epoch_id, first_run_id = open_epochs.pop(series_id, None) or (next(new_ids), run_id)
            epoch_ids[series_id].append(epoch_id)
            columns["epoch_id"].append(epoch_id)
            columns["series_id"].append(series_id)
            columns["first_run_id"].append(first_run_id)
            columns["settings_id"].append(settings_ids[id(own.settings)])
            columns["covariates"].append(_fitted_covariates(epoch, own.settings))
    if found := [epoch for own in recomputed.values() for epoch in own.epochs]:
        columns |= {"run_id": [run_id] * len(found), "steps": [*pack_all_steps(found)]}
        columns |= attribute_columns(found, _EPOCH_COLUMNS)
        columns |= attribute_columns([each.fit for each in found], ("beta", "rho", "scale"))
        insert_columns(connection, epochs, columns)
    return epoch_ids


def _fitted_covariates(epoch: Epoch, settings: RecordedSettings) -> Sequence[AnyRow]:
    if not settings["covariates"]:
        return ()
    fitted = zip(settings["covariates"], epoch.fit.lambdas, epoch.differenced, strict=True)
    return [
        {"name": covariate["name"], "lambda": coefficient, "differenced": differenced}
        for covariate, coefficient, differenced in fitted
    ]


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
    if not raised:
        return {}
    series_ids, epoch_ids, found = zip(*raised, strict=True)
    alarm_ids = list(reserve_ids(connection, alarms, len(raised)))
    columns = {
        "alarm_id": alarm_ids,
        "series_id": series_ids,
        "epoch_id": epoch_ids,
        "run_id": [run_id] * len(raised),
        "raised_at": [utc_now()] * len(raised),
        **attribute_columns(found, ("backfill", *Explained.__annotations__)),
        **attribute_columns([each.alarm for each in found], _ALARM_COLUMNS),
        **attribute_columns([each.words for each in found], AlarmWords.__annotations__),
    }
    insert_columns(connection, alarms, columns)
    stored: dict[int, dict[int, FoundAlarm]] = defaultdict(dict)
    for series_id, alarm_id, each in zip(series_ids, alarm_ids, found, strict=True):
        stored[series_id][alarm_id] = each
    return stored
