"""What `scan` finds in a file: each series' history, as the pipeline would have stored it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from rcacore import Covariate, DataError
from rcacore.cycle.epochs import Restart, run_cycle
from rcacore.data.frequency import infer_frequency
from rcacore.models.methods import resolve_settings
from rcacore.models.sample import build_sample
from rcacore.options import Choice
from rcawatch.tasks.errors import explain
from rcawatch.tasks.monitoring.status import assess
from rcawatch.tasks.monitoring.trends import scan_trend
from rcawatch.tasks.offline.files import FileData
from rcawatch.tasks.report.writing import Heading, write_page
from rcawatch.tasks.store.history import History
from rcawatch.tasks.store.observations import Snapshot
from rcawatch.tasks.store.packing import pack_steps
from rcawatch.tasks.store.series import Standing
from rcawatch.tasks.store.views import Record
from rcawatch.tasks.wording.alarms import alarm_record


def scan_file(
    data: FileData, covariates: Sequence[Covariate], as_of: date, **options: Choice
) -> list[History]:
    """Each series as the pipeline would have left it on that date, in the order of their names."""
    histories = {name: _failed(name, data, cause) for name, cause in data.faults.items()}
    for name, judged in data.series.items():
        dates, values = judged.observed.dates, judged.observed.values
        settings = resolve_settings(data.kind, infer_frequency(dates), len(covariates), **options)
        try:
            sample = build_sample(dates, values, covariates, settings)
            result = run_cycle(sample, Restart())
        except DataError as error:
            if len(data.series) + len(data.faults) == 1:
                raise
            histories[name] = _failed(name, data, explain(error))
            continue
        trends, trend_fields = scan_trend(judged.observed, settings)
        standing, _ = assess(sample, result, judged, trend_fields, as_of=as_of)
        histories[name] = History(
            _status(name, data, standing) | {"settings": vars(settings)},
            Snapshot(judged.known),
            [(e.train_start, e.train_end, e.horizon, pack_steps(e)) for e in result.epochs],
            [
                {"series": name, "method": settings.method}
                | alarm_record(alarm, settings)
                | {"told_on": alarm.alarm_date}
                for alarm in result.alarms
            ],
            [{"series": name} | each for each in trends],
        )
    return [histories[name] for name in sorted(histories)]


def write_scan_report(path: Path, heading: Heading, histories: Sequence[History]) -> None:
    # As in the report of a first load.
    unstored: Record = dict.fromkeys(
        ["alarm_id", "unsupported_since", "acknowledged_by", "acknowledgement"]
    )
    unstored |= {"backfill": True, "is_this_week": True}
    loaded = (
        replace(
            each,
            alarms=[own | unstored for own in each.alarms],
            trends=[own | unstored for own in each.trends],
        )
        for each in histories
    )
    write_page(path, heading, loaded)


def _status(name: str, data: FileData, standing: Standing) -> Record:
    return {"series": name, **vars(standing), "kind": data.kind, "credit": None}


def _failed(name: str, data: FileData, cause: str) -> History:
    return History(_status(name, data, Standing("failed", cause)))
