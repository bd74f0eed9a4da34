"""What `monitor` and `segment` compute on a file, as records ready to print."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any, TypedDict

import pandas as pd

from rcacore import Covariate
from rcacore.cycle.alarm import describe_alarm
from rcacore.data.covariates import apply_differences
from rcacore.data.transforms import Kind
from rcacore.models.building import build_model
from rcacore.models.methods import STANDARDISED
from rcacore.models.sample import Sample
from rcacore.options import Choice
from rcacore.paper.regression import Regression, check_rank
from rcacore.paper.segmentation import check_length
from rcacore.paper.training import check_window
from rcacore.reporting.screening import screen_sample
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.wording.alarms import word_alarm

CovariateEffect = TypedDict(
    "CovariateEffect",
    {"name": str, "lambda": float, "lambda_se": float | None, "differenced": bool},
)


class MonitoredWindow(TypedDict):
    """The output of `monitor`, which docs/commands.md describes."""

    method: str
    detector: str
    boundary: str
    psi: float
    alpha: float
    train_start: date
    train_end: date
    m: int
    horizon: int | None
    watched_steps: int
    too_small_steps: int
    smooth: int
    beta: float
    beta_se: float | None
    rho: float | None
    scale: float
    covariates: list[CovariateEffect]
    critical: str
    critical_value: float
    alarm_date: date | None
    alarm_step: int | None
    break_date: date | None
    direction: str | None
    statistic: float | None
    max_statistic: float
    explanation: str | None


class DatedBreak(TypedDict):
    date: date
    order: int
    votes: int


def monitor_window(
    values: pd.Series,
    kind: Kind,
    covariates: Sequence[Covariate],
    first: date,
    last: date,
    **options: Choice,
) -> MonitoredWindow:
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
    differenced = sample.differenced(start, stop)
    model, horizon = build_model(sample), settings.horizon_after(stop - start)
    check_window(
        stop - start, len(sample.dates) - start, len(covariates) + (settings.method == "calibrated")
    )
    if stop < model.warm_up:
        raise UsageError(
            f"The noise is measured on at least {model.warm_up} values, but {stop} are known by "
            f"{last}. End the training later."
        )
    x = apply_differences(sample.undifferenced, differenced)
    check_rank(Regression(sample.y, x)[start:stop], [each.name for each in sample.covariates])
    evidence = model.watch(x, start, stop, horizon or len(sample.dates))
    alarm, steps = describe_alarm(sample, stop, evidence), len(evidence.statistics)
    errors = evidence.lambdas_se or [math.nan] * len(covariates)
    used: dict[str, Any] = STANDARDISED | settings.by_key()
    return {
        "method": settings.method,
        "detector": used["detector"],
        "boundary": used["boundary"],
        "psi": used["psi"],
        "alpha": settings.alpha,
        "train_start": sample.day(start),
        "train_end": sample.day(stop - 1),
        "m": stop - start,
        "horizon": horizon,
        "watched_steps": steps,
        "too_small_steps": int(model.too_small[stop : stop + steps].sum()),
        "smooth": settings.smooth,
        "beta": evidence.fit.beta,
        "beta_se": evidence.beta_se,
        "rho": evidence.fit.rho,
        "scale": evidence.fit.scale,
        "covariates": [
            {
                "name": covariate.name,
                "lambda": coefficient,
                "lambda_se": None if math.isnan(error) else error,
                "differenced": is_differenced,
            }
            for covariate, coefficient, error, is_differenced in zip(
                sample.covariates, evidence.fit.lambdas, errors, differenced, strict=True
            )
        ],
        "critical": evidence.critical,
        "critical_value": evidence.critical_value,
        "alarm_date": alarm.alarm_date if alarm else None,
        "alarm_step": evidence.crossing.alarm_step if evidence.crossing else None,
        "break_date": alarm.break_date if alarm else None,
        "direction": alarm.direction if alarm else None,
        "statistic": alarm.statistic if alarm else None,
        "max_statistic": float(evidence.statistics.max()),
        "explanation": word_alarm(alarm, settings).explanation if alarm else None,
    }


def segment_series(values: pd.Series, kind: Kind, **options: Choice) -> list[DatedBreak]:
    sample = _prepare(values, kind, (), **options)
    model, length = build_model(sample), len(sample.dates)
    check_length(length, sample.undifferenced, model.warm_up)
    return [
        {"date": sample.day(each.index), "order": each.order, "votes": each.votes}
        for each in model.find_breaks(sample.undifferenced, 0, length)
    ]


def _prepare(
    values: pd.Series, kind: Kind, covariates: Sequence[Covariate], **options: Choice
) -> Sample:
    sample = screen_sample(values, kind, covariates, **options)[1]
    if not len(sample.dates):
        raise UsageError("No date has a value for the series and for every covariate.")
    return sample
