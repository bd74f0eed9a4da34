"""Carry one series' cycle and trend forward, for a run and for `scan` alike. No database here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial

from rcacore.cycle.alarm import Alarm
from rcacore.cycle.epochs import Epoch, Restart, run_cycle
from rcacore.data.frequency import Frequency, infer_frequency
from rcacore.models.counts.meter import Meter
from rcacore.models.methods import resolve_settings
from rcacore.models.sample import Sample, build_sample
from rcacore.nowcast.expected import Nowcast
from rcacore.options import Settings
from rcawatch.tasks.monitoring.advice import (
    advise,
    with_covariates,
)
from rcawatch.tasks.monitoring.data_notices import NoticeUpdate, update_notices
from rcawatch.tasks.monitoring.examination import Examiner
from rcawatch.tasks.monitoring.judged import Judged, choose_judged
from rcawatch.tasks.monitoring.lateness import Lateness, assess_lateness
from rcawatch.tasks.monitoring.review import resume_before_withdrawn, review_alarms
from rcawatch.tasks.monitoring.rules import Rules, recorded_exclusions
from rcawatch.tasks.monitoring.status import assess, follow_training, stale_limit
from rcawatch.tasks.monitoring.trends import TrendUpdate, resume_trend, update_trend
from rcawatch.tasks.monitoring.upgrades import (
    METHOD_REVISION,
    REVISION_KEY,
    UPGRADED,
    rewrites_the_past,
)
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.epochs import FoundAlarm
from rcawatch.tasks.store.observations import Snapshot
from rcawatch.tasks.store.records import Standing
from rcawatch.tasks.store.reviews import PastAlarm, Review
from rcawatch.tasks.store.series import (
    CycleProgress,
    Examined,
    Progress,
    RecordedSettings,
    TrainingProgress,
)
from rcawatch.tasks.wording.alarms import word_alarm

_STILL_NEWS = timedelta(days=7)


@dataclass(frozen=True, eq=False)
class Findings:
    """All that judging a series on one day has found.

    `known` are its values that count. `standing` holds up to `valid_through`, unless one changes.
    `alarms` has an entry for each epoch. `cycle` is None if there is no value to judge yet.
    """

    known: Observations
    settings: Settings
    recorded: RecordedSettings
    standing: Standing
    valid_through: date
    epochs: Sequence[Epoch]
    alarms: Sequence[FoundAlarm | None]
    reviews: Sequence[Review]
    closing_reason: str | None
    cycle: CycleProgress | None
    trend: TrendUpdate
    training: TrainingProgress
    nowcast: Nowcast | None
    notices: NoticeUpdate
    examined: Examined


class Judge:
    """Judges the series that share some rules, and so most of the work on their settings."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self._settings: dict[Frequency, tuple[Settings, RecordedSettings, Examiner]] = {}

    def find(
        self,
        stored: Snapshot,
        as_of: date,
        progress: Progress,
        changed_from: date | None = None,
        past_alarms: Sequence[PastAlarm] = (),
    ) -> Findings:
        """What is new since `progress`. `changed_from` is the first date revised since then."""
        rules, before = self.rules, progress.cycle
        judged = choose_judged(stored.newest, rules)
        observed = judged.observed
        dates, values = observed.dates, observed.values
        settings, recorded, examiner = self._settings_for(infer_frequency(dates))
        lateness = assess_lateness(stored, settings, is_corrected=rules.nowcast)
        known = judged.screened.completeness(lateness.nowcast)
        sample_for = partial(build_sample, dates, values, rules.covariates, completeness=known)
        sample, reviews = sample_for(settings), []
        if changed_from is not None:
            reviews = review_alarms(past_alarms, changed_from, recorded, sample_for)

        # The trend reads further back than the cycle, which can then use its measurements.
        meter = Meter()
        course = resume_trend(observed, settings, progress, known, meter)
        restart, closing_reason = _resume(before, recorded)
        if train_from := resume_before_withdrawn(past_alarms, reviews):
            restart = replace(restart, train_from=train_from)
        result = run_cycle(sample, restart, meter)
        if before and rewrites_the_past(result, before, recorded):
            result = run_cycle(sample, replace(restart, monitor_after=before.judged_through))
            closing_reason = UPGRADED
        limit = stale_limit(judged, settings.frequency, rules)
        news_from = _news_from(judged, limit, as_of)
        is_revised = changed_from is not None and closing_reason is None
        trend = update_trend(
            course, observed, settings, progress, known, news_from, is_revised=is_revised
        )
        standing, valid_through = assess(sample, result, judged, trend.now, limit, as_of)
        is_same_training = before is None or before.train_from == result.restart.train_from
        trained = progress.training if is_same_training else TrainingProgress()
        standing, training, trains_through = follow_training(
            standing, result.training_count, trained, limit, as_of
        )
        advice, examined = advise(sample, judged, result.open_epoch, examiner, progress.examined)
        standing = {**standing, **advice, "lateness": lateness.words}
        if standing["status"] != "stale":
            standing["caveat"] = lateness.caveat_now(trend.now, result.alarms)
        return Findings(
            known=judged.known,
            settings=settings,
            recorded=recorded,
            standing=standing,
            valid_through=min(valid_through, trains_through),
            epochs=result.epochs,
            alarms=[
                with_covariates(_found(e.alarm, settings, before, lateness, news_from), e, sample)
                if e.alarm
                else None
                for e in result.epochs
            ],
            reviews=reviews,
            closing_reason=closing_reason,
            cycle=_advance(before, sample, result.restart, recorded),
            trend=trend,
            training=training,
            nowcast=lateness.nowcast,
            notices=update_notices(judged, settings, examined["doubts"], progress, news_from),
            examined=examined,
        )

    def _settings_for(self, frequency: Frequency) -> tuple[Settings, RecordedSettings, Examiner]:
        """The settings of a series of this frequency, their recorded form, and its examiner."""
        if frequency not in self._settings:
            rules = self.rules
            settings = resolve_settings(
                rules.kind, frequency, len(rules.covariates), **rules.options
            )
            covariates = [
                {"name": c.name, "log": c.log, "difference": c.difference, "lag": c.lag_days}
                for c in rules.covariates
            ]
            more = {
                "covariates": covariates,
                "exclude": recorded_exclusions(rules.exclude),
                REVISION_KEY: METHOD_REVISION,
            }
            recorded = settings.by_key() | more
            self._settings[frequency] = settings, recorded, Examiner(rules, settings, recorded)
        return self._settings[frequency]


def _advance(
    before: CycleProgress | None, sample: Sample, restart: Restart, recorded: RecordedSettings
) -> CycleProgress | None:
    if not len(sample.dates):
        return None
    return CycleProgress(
        settings=recorded,
        train_from=restart.train_from,
        monitor_after=restart.monitor_after,
        judged_from=min(sample.day(0), before.judged_from if before else date.max),
        judged_through=max(sample.day(-1), before.judged_through if before else date.min),
    )


def _news_from(judged: Judged, stale_after_days: int, as_of: date) -> date:
    """From when what a first load finds is news: its newest week, unless that is stale."""
    newest, known = judged.observed.last_date, judged.known.last_date
    if newest is None or known is None or (as_of - known).days > stale_after_days:
        return date.max
    return max(newest, date.min + _STILL_NEWS) - _STILL_NEWS


def _found(
    alarm: Alarm,
    settings: Settings,
    before: CycleProgress | None,
    lateness: Lateness,
    news_from: date,
) -> FoundAlarm:
    # Older history that arrives later is no more news than the first load was.
    is_old = alarm.alarm_date < (before.judged_from if before else news_from)
    return FoundAlarm(
        alarm, word_alarm(alarm, settings, lateness.caveat_on(alarm)), backfill=is_old
    )


def _resume(before: CycleProgress | None, settings: RecordedSettings) -> tuple[Restart, str | None]:
    """Where the cycle goes on. New settings close the open epoch, for the reason returned."""
    if before is None:
        return Restart(), None
    # A setting that a newer release added is not a change that the user made. One that is gone
    # went with the kind or the method.
    changes = [
        f"{key} changed" + ("" if isinstance(old, list) else f" from {old} to {settings[key]}")
        for key, old in before.settings.items()
        if settings.get(key, old) != old and key != REVISION_KEY
    ]
    if not changes:
        return Restart(before.train_from, before.monitor_after), None
    return Restart(before.train_from, monitor_after=before.judged_through), "; ".join(changes)
