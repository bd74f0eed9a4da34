"""After a revision, watch each affected alarm's epoch again, and mark it if it no longer holds."""

import logging
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any, cast

from sqlalchemy import Connection, Row

from rcacore import DataError
from rcacore.covariates import apply_differences
from rcacore.cycle import build_model
from rcacore.frequency import CADENCES
from rcacore.model import Model
from rcacore.sample import Sample
from rcacore.settings import Options
from rcawatch.tasks.store.reviews import insert_review, load_alarms_since

logger = logging.getLogger(__name__)

# A revision may put the same alarm off by this long, or by this many values, and still support it.
_GRACE_DAYS, _GRACE_VALUES = 14, 3


def review_alarms(
    connection: Connection,
    run_id: int,
    series_id: int,
    name: str,
    changed_from: date,
    settings: dict[str, Any],
    prepare: Callable[[Options], Sample],
) -> None:
    """`prepare` gives today's values under an epoch's own options."""
    step_days = CADENCES[settings["frequency"]].longest_step_days
    grace = timedelta(days=max(_GRACE_DAYS, _GRACE_VALUES * step_days))
    prepared: dict[str, tuple[Sample, Model]] = {}
    for alarm in load_alarms_since(connection, series_id, changed_from - grace):
        # Later values matter only to an alarm that a revision has already put in doubt.
        is_untouched = alarm.alarm_date < changed_from and alarm.supported is None
        # With another kind or other covariates, it is no longer the same series.
        if is_untouched or any(
            alarm.settings[key] != settings[key] for key in ("kind", "covariates")
        ):
            continue
        options = {
            key: value for key, value in alarm.settings.items() if key in Options.__annotations__
        }
        if str(options) not in prepared:
            sample = prepare(cast(Options, options))
            prepared[str(options)] = sample, build_model(sample)
        supported = _is_supported(*prepared[str(options)], alarm, grace)
        if supported != (alarm.supported is not False):
            insert_review(connection, alarm.alarm_id, run_id, supported=supported)
            verdict = "supports again" if supported else "no longer supports"
            logger.warning("%s: revised data %s the alarm of %s.", name, verdict, alarm.alarm_date)


def _is_supported(sample: Sample, model: Model, alarm: Row[Any], grace: timedelta) -> bool:
    # Withdrawn values can leave the training too short, so it reaches out as far as it must.
    shortest = sample.settings.min_training
    stop = max(sample.count_through(alarm.train_end), shortest, model.warm_up)
    start = min(sample.count_before(alarm.train_start), stop - shortest)
    steps = sample.count_through(alarm.alarm_date + grace) - stop
    if steps < 1:
        return False
    x = apply_differences(sample.levels, [each["differenced"] for each in alarm.covariates])
    try:
        watch = model.watch(x, start, stop, alarm.horizon or steps)
    except DataError:
        return False
    if watch.turn is not None and watch.turn.alarm_step <= steps:
        return bool(watch.turn.direction == alarm.direction)
    # Any revision reseeds a bootstrap, whose new draws alone must not unmake an alarm.
    return bool(watch.statistics[:steps].max() >= alarm.critical_value)
