"""What `monitor` and `segment` compute on a file, as records ready to print."""

import math
from collections.abc import Sequence
from datetime import date

import pandas as pd

from rcacore import Covariate
from rcacore.cycle.alarm import describe_alarm
from rcacore.cycle.epochs import build_model
from rcacore.data.covariates import apply_differences, choose_differences
from rcacore.data.transforms import Kind
from rcacore.models.methods import STANDARDISED
from rcacore.models.sample import Sample, prepare_sample
from rcacore.options import Choice
from rcacore.paper.regression import Regression, check_rank
from rcacore.paper.segmentation import check_length
from rcacore.paper.training import check_window
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.store.views import Record
from rcawatch.tasks.wording.alarms import alarm_record


def monitor_window(
    values: pd.Series,
    kind: Kind,
    covariates: Sequence[Covariate],
    first: date,
    last: date,
    **options: Choice,
) -> Record:
    if last < first:
        raise UsageError(f"--train ends on {last}, before it starts. Give the earlier date first.")
    sample = _prepare(values, kind, covariates, **options)
    settings = sample.settings
    start, stop = sample.count_before(first), sample.count_through(last)
    if start == stop:
        raise UsageError(
            f"There is no value from {first} to {last}. Give --train dates between "
            f"{sample.day(0)} and {sample.day(-1)}."
        )
    differenced = choose_differences(sample.covariates, sample.levels[start:stop])
    model, horizon = build_model(sample), settings.horizon_after(stop - start)
    check_window(
        stop - start, len(sample.dates) - start, len(covariates) + (settings.method == "calibrated")
    )
    if stop < model.warm_up:
        raise UsageError(
            f"The noise is measured on at least {model.warm_up} values, but {stop} are known by "
            f"{last}. End the training later."
        )
    x = apply_differences(sample.levels, differenced)
    check_rank(Regression(sample.y, x)[start:stop], [each.name for each in sample.covariates])
    watch = model.watch(x, start, stop, horizon or len(sample.dates))
    alarm, steps = describe_alarm(sample, stop, watch), len(watch.statistics)
    errors = watch.lambdas_se or [math.nan] * len(covariates)
    used = STANDARDISED | settings.by_key()
    return {
        "method": settings.method,
        **{key: used[key] for key in ("detector", "boundary", "psi", "alpha")},
        "train_start": sample.day(start),
        "train_end": sample.day(stop - 1),
        "m": stop - start,
        "horizon": horizon,
        "watched_steps": steps,
        "too_small_steps": int(model.too_small[stop : stop + steps].sum()),
        "smooth": settings.smooth,
        "beta": watch.fit.beta,
        "beta_se": watch.beta_se,
        "rho": watch.fit.rho,
        "scale": watch.fit.scale,
        "covariates": [
            {
                "name": covariate.name,
                "lambda": coefficient,
                "lambda_se": None if math.isnan(error) else error,
                "differenced": is_differenced,
            }
            for covariate, coefficient, error, is_differenced in zip(
                sample.covariates, watch.fit.lambdas, errors, differenced, strict=True
            )
        ],
        "critical": watch.critical,
        "critical_value": watch.critical_value,
        "alarm_date": alarm and alarm.alarm_date,
        "alarm_step": watch.turn and watch.turn.alarm_step,
        "break_date": alarm and alarm.break_date,
        "direction": alarm and alarm.direction,
        "statistic": alarm and alarm.statistic,
        "max_statistic": float(watch.statistics.max()),
        "explanation": alarm and alarm_record(alarm, settings)["explanation"],
    }


def segment_series(values: pd.Series, kind: Kind, **options: Choice) -> list[Record]:
    sample = _prepare(values, kind, (), **options)
    model, length = build_model(sample), len(sample.dates)
    check_length(length, sample.levels, model.warm_up)
    return [
        {"date": sample.day(each.index), "order": each.order, "votes": each.votes}
        for each in model.find_breaks(sample.levels, 0, length)
    ]


def _prepare(
    values: pd.Series, kind: Kind, covariates: Sequence[Covariate], **options: Choice
) -> Sample:
    sample = prepare_sample(values, kind, covariates, **options)
    if not len(sample.dates):
        raise UsageError("No date has a value for the series and for every covariate.")
    return sample
