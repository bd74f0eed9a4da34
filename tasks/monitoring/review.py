"""After a revision, watch each affected alarm's epoch again, and mark it if it no longer holds."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta

from rcacore import DataError
from rcacore.data.covariates import apply_differences
from rcacore.data.frequency import CADENCES
from rcacore.models.building import build_model
from rcacore.models.interface import Model
from rcacore.models.methods import resolve_settings
from rcacore.models.sample import Sample
from rcacore.options import OPTIONS, Settings
from rcawatch.tasks.monitoring.upgrades import can_watch_again
from rcawatch.tasks.store.reviews import PastAlarm, Review
from rcawatch.tasks.store.series import RecordedSettings

# A revision may put the same alarm off by this long, or by this many values, and still support it.
_GRACE_DAYS, _GRACE_VALUES = 14, 3
# An alarm fires as it just reaches its boundary, so any small revision could undo half of them.
# It stands while the detector still gets this far.
_STANDS_AT = 0.75


def review_alarms(
    alarms: Sequence[PastAlarm],
    changed_from: date,
    settings: RecordedSettings,
    sample_for: Callable[[Settings], Sample],
) -> list[Review]:
    """Find those of these alarms whose support has changed. Each is judged by its own settings."""
    step_days = CADENCES[settings["frequency"]].longest_step_days
    grace = timedelta(days=max(_GRACE_DAYS, _GRACE_VALUES * step_days))
    prepared: dict[Settings, tuple[Sample, Model]] = {}
    reviews = []
    for alarm in alarms:
        # With another kind or other covariates, it is no longer the same series.
        if changed_from - alarm.alarm_date > grace or any(
            alarm.settings[key] != settings[key] for key in ("kind", "covariates")
        ):
            continue
        if not can_watch_again(alarm.settings, settings):
            continue
        options = {key: value for key, value in alarm.settings.items() if key in OPTIONS}
        covariate_count = len(settings["covariates"])
        own = resolve_settings(settings["kind"], settings["frequency"], covariate_count, **options)
        if own not in prepared:
            sample = sample_for(own)
            prepared[own] = sample, build_model(sample)
        if not prepared[own][0].count_through(alarm.train_end):
            continue  # Its values went with an old base or frequency, and say nothing against it.
        supported = _is_supported(*prepared[own], alarm, grace)
        if supported != alarm.is_supported:
            reviews.append(Review(alarm, supported))
    return reviews


def resume_before_withdrawn(alarms: Sequence[PastAlarm], reviews: Sequence[Review]) -> date | None:
    """Where training is to start again, if the newest alarms have just been withdrawn."""
    withdrawn = {each.alarm for each in reviews if each.withdraws}
    train_from = None
    for alarm in sorted(alarms, key=lambda each: each.alarm_date, reverse=True):
        if alarm in withdrawn:
            train_from = alarm.train_start
        elif alarm.is_supported:
            break
    return train_from


def _is_supported(sample: Sample, model: Model, alarm: PastAlarm, grace: timedelta) -> bool:
    # Withdrawn values can leave the training too short, so it reaches out as far as it must.
    shortest = sample.settings.min_training
    stop = max(sample.count_through(alarm.train_end), shortest, model.warm_up)
    start = min(sample.count_before(alarm.train_start), stop - shortest)
    steps = sample.count_through(alarm.alarm_date + grace) - stop
    if steps < 1:
        return False
    x = apply_differences(sample.undifferenced, alarm.differenced)
    try:
        evidence = model.watch(x, start, stop, alarm.horizon or steps)
    except DataError:
        return False
    if evidence.crossing is not None and evidence.crossing.alarm_step <= steps:
        return evidence.crossing.direction == alarm.direction
    # Against the stored value, since any revision reseeds a bootstrap.
    needed = alarm.critical_value * (_STANDS_AT if alarm.is_supported else 1)
    return bool(evidence.statistics[:steps].max() >= needed)
