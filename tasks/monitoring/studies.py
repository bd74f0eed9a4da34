"""What `scan`, `monitor` and `segment` compute on a file, as records ready to print."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from typing import Unpack

import numpy as np

from rcacore import Covariate, monitor, segment
from rcacore.covariates import apply_differences, choose_differences
from rcacore.cusum import Detector
from rcacore.cycle import Restart, run_cycle
from rcacore.dated import last_date
from rcacore.errors import DataError
from rcacore.sample import Sample, prepare_sample
from rcacore.settings import Options
from tasks.errors import UsageError, explain
from tasks.monitoring.files import FileData
from tasks.monitoring.status import Standing, assess
from tasks.store.views import Record


def scan_file(
    data: FileData, covariates: Sequence[Covariate], as_of: date | None, **options: Unpack[Options]
) -> tuple[list[Record], list[Record]]:
    """The alarms, and each series' status on `as_of` or else on the file's last date."""
    ends = {name: last_date(values) for name, values in data.series.items()}
    as_of = as_of or max(end for end in ends.values() if end)
    alarms: list[Record] = []
    statuses = []
    for name, values in data.series.items():
        try:
            sample = prepare_sample(values, data.kind, covariates, **options)
            result = run_cycle(sample, Restart())
        except DataError as error:
            if len(data.series) == 1:
                raise
            standing = Standing("failed", explain(error))
        else:
            alarms += [{"series": name} | asdict(alarm) for alarm in result.alarms]
            standing = assess(sample, result, last_observation=ends[name], as_of=as_of)
        statuses.append({"series": name} | asdict(standing) | {"last_observation": ends[name]})
    return alarms, statuses


def monitor_window(
    data: FileData,
    covariates: Sequence[Covariate],
    first: date,
    last: date,
    detector: Detector,
    **options: Unpack[Options],
) -> Record:
    if last < first:
        raise UsageError(f"--train ends on {last}, before it starts. Give the earlier date first.")
    sample = _prepare(data, covariates, **options)
    settings = sample.settings
    start, stop = sample.count_before(first), sample.count_through(last)
    if start == stop:
        raise UsageError(
            f"There is no value from {first} to {last}. Give --train dates between "
            f"{sample.day(0)} and {sample.day(-1)}."
        )
    differenced = choose_differences(sample.covariates, sample.levels[start:stop])
    result = monitor(
        sample.y[start:],
        stop - start,
        horizon=settings.horizon,
        x=apply_differences(sample.levels, differenced)[start:],
        detector=detector,
        psi=settings.psi,
        alpha=settings.alpha,
        critical=settings.critical,
    )
    statistics, step = result.statistic_path, result.alarm_step
    return {
        "train_start": sample.day(start),
        "train_end": sample.day(stop - 1),
        "m": result.m,
        "horizon": result.horizon,
        "watched_steps": len(statistics),
        "smooth": settings.smooth,
        "beta": result.beta,
        "scale": result.scale,
        "covariates": [
            {"name": covariate.name, "lambda": coefficient, "differenced": is_differenced}
            for covariate, coefficient, is_differenced in zip(
                sample.covariates, result.lambdas, differenced, strict=True
            )
        ],
        "critical": result.critical,
        "critical_value": result.critical_value,
        "alarm_date": None if step is None else sample.day(stop - 1 + step),
        "alarm_step": step,
        "direction": result.direction,
        "statistic": None if step is None else float(statistics[step - 1]),
        "max_statistic": float(np.max(statistics)),
    }


def segment_file(data: FileData, **options: Unpack[Options]) -> list[Record]:
    sample = _prepare(data, (), **options)
    return [
        {"date": sample.day(each.index), "order": each.order, "votes": each.votes}
        for each in segment(sample.y, alpha=sample.settings.alpha).breaks
    ]


def _prepare(data: FileData, covariates: Sequence[Covariate], **options: Unpack[Options]) -> Sample:
    sample = prepare_sample(data.only_series(), data.kind, covariates, **options)
    if not len(sample.dates):
        raise UsageError("No date has a value for the series and for every covariate.")
    return sample
