"""Carry one series' cycle and trend forward. Nothing here touches the database."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from importlib.metadata import version
from typing import Any

from sqlalchemy import Row

from rcacore import Covariate
from rcacore.cycle.epochs import Restart, run_cycle
from rcacore.data.frequency import Frequency, infer_frequency
from rcacore.models.methods import resolve_settings
from rcacore.models.sample import build_sample
from rcacore.options import Settings
from rcawatch.tasks.config.schema import SeriesConfig
from rcawatch.tasks.monitoring.judged import choose_judged
from rcawatch.tasks.monitoring.plan import Job
from rcawatch.tasks.monitoring.review import review_alarms
from rcawatch.tasks.monitoring.status import assess
from rcawatch.tasks.monitoring.trends import TrendUpdate, update_trend
from rcawatch.tasks.sources.observations import Observed
from rcawatch.tasks.store.epochs import epoch_row
from rcawatch.tasks.store.series import SeriesRow, Standing
from rcawatch.tasks.store.views import Record
from rcawatch.tasks.wording.alarms import alarm_record

_VERSION = version("rcawatch")


@dataclass(frozen=True, eq=False)
class Verdict:
    """All that a run learns of one series, as rows to store.

    `epochs` and `trend` are None if it could not be judged, and `progress` also if it has no value
    yet. `alarms` has an entry for each epoch. `reviews` pairs an old alarm's id with its support.
    """

    job: Job
    standing: Standing
    progress: Record | None = None
    epochs: Sequence[Record] | None = None
    alarms: Sequence[Record | None] = ()
    reviews: Sequence[tuple[int, bool]] = ()
    closing_reason: str | None = None
    trend: TrendUpdate | None = None


@dataclass(eq=False)
class Judge:
    """For the series of one entry, which share its covariates and most of the work on settings."""

    entry: SeriesConfig
    covariates: Sequence[Covariate]
    run_id: int
    as_of: date
    _settings: dict[Frequency, tuple[Settings, dict[str, Any]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._fingerprint = fingerprint_of(self.entry)

    def verdict(
        self,
        job: Job,
        row: SeriesRow,
        observed: Observed,
        changed_from: date | None,
        reviewable: Sequence[Row[Any]],
    ) -> Verdict:
        entry = self.entry
        judged = choose_judged(observed, entry.kind, entry.exclude, entry.hold_back)
        settings, recorded = self._settings_for(infer_frequency(judged.observed.dates))
        sample = build_sample(
            judged.observed.dates, judged.observed.values, self.covariates, settings
        )
        reviews = []
        if changed_from is not None:
            reviews = review_alarms(
                job.name, reviewable, changed_from, recorded, judged.observed, self.covariates
            )

        restart, closing_reason = _resume(row, recorded)
        result = run_cycle(sample, restart)
        trend, trend_fields = update_trend(judged.observed, settings, row)
        standing, valid_through = assess(
            sample,
            result,
            judged,
            trend_fields,
            as_of=self.as_of,
            stale_after_days=entry.stale_after_days,
            source_limit=entry.source.stale_after_days,
            lag_days=entry.source.lag_days or 0,
        )
        alarms = [alarm_record(e.alarm, settings) if e.alarm else None for e in result.epochs]
        for alarm in filter(None, alarms):
            # Older history that arrives later is no more news than the first load was.
            alarm["backfill"] = row.settings is None or alarm["alarm_date"] < row.judged_from
        epochs = [epoch_row(epoch, recorded) for epoch in result.epochs]
        verdict = Verdict(job, standing, None, epochs, alarms, reviews, closing_reason, trend)
        if not len(sample.dates):
            return verdict
        progress = vars(result.restart) | {
            "settings": recorded,
            "judged_from": min(sample.day(0), row.judged_from or date.max),
            "judged_through": max(sample.day(-1), row.judged_through or date.min),
            "judged_run_id": self.run_id,
            "fingerprint": self._fingerprint,
            "valid_through": valid_through,
        }
        return replace(verdict, progress=progress)

    def _settings_for(self, frequency: Frequency) -> tuple[Settings, dict[str, Any]]:
        """And the form in which they are recorded."""
        if frequency not in self._settings:
            entry = self.entry
            settings = resolve_settings(
                entry.kind, frequency, len(self.covariates), **entry.options
            )
            covariates = [
                {"name": c.name, "log": c.log, "difference": c.difference, "lag": c.lag_days}
                for c in self.covariates
            ]
            recorded = settings.by_key() | {"covariates": covariates, "exclude": excluded_of(entry)}
            self._settings[frequency] = settings, recorded
        return self._settings[frequency]


def fingerprint_of(entry: SeriesConfig) -> str:
    """It changes with the entry's config, and with the release."""
    return hashlib.sha256(f"{_VERSION} {entry!r}".encode(errors="replace")).hexdigest()[:16]


def excluded_of(entry: SeriesConfig) -> list[str]:
    return sorted(map(str, entry.exclude))


def _resume(row: SeriesRow, settings: dict[str, Any]) -> tuple[Restart, str | None]:
    """New settings close the open epoch, with a reason, and apply from the first unjudged date."""
    if row.settings is None:
        return Restart(), None
    # A setting that a newer release added is not a change that the user made. One that is gone
    # went with the kind or the method.
    changes = [
        f"{key} changed" + ("" if isinstance(old, list) else f" from {old} to {settings[key]}")
        for key, old in row.settings.items()
        if settings.get(key, old) != old
    ]
    if not changes:
        return Restart(row.train_from, row.monitor_after), None
    return Restart(row.train_from, monitor_after=row.judged_through), "; ".join(changes)
