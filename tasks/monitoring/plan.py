"""Which series a run checks, and which of them have nothing sound to judge."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from rcawatch.tasks.config.schema import SeriesConfig
from rcawatch.tasks.ingest.fetch import Failure
from rcawatch.tasks.monitoring.judge import Findings
from rcawatch.tasks.monitoring.status import suspect_standing
from rcawatch.tasks.monitoring.upgrades import VERSION
from rcawatch.tasks.runtime.batches import Batch, split_into_batches
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.holds import held_reasons
from rcawatch.tasks.store.observations import count_values
from rcawatch.tasks.store.planner import refresh_statistics
from rcawatch.tasks.store.records import Standing, bare_standing
from rcawatch.tasks.store.series import group_names


@dataclass(frozen=True)
class Job:
    """A series that a run is to check.

    `fingerprint` changes with its entry, and with the release. `obstacle` is set if it or a
    covariate has no sound edition from this run. Its trend goes on while `is_sound` itself.
    """

    name: str
    entry: SeriesConfig
    fingerprint: str
    obstacle: Standing | None
    is_sound: bool


@dataclass(frozen=True, eq=False)
class SeriesUpdate:
    """What a run has to store of one series. It has no `findings` if it could not be judged.

    It `is_trend_only` if a covariate's fault has stopped its alarms.
    """

    job: Job
    standing: Standing
    findings: Findings | None = None
    is_trend_only: bool = False


def batch_jobs(run: Run, failures: Sequence[Failure]) -> list[Batch[Job]]:
    with run.engine.begin() as connection:
        refresh_statistics(connection)
        held, groups = held_reasons(connection), group_names(connection)
        sizes = count_values(connection)
    causes = {failure.name: failure.cause for failure in failures}
    for failure in failures:
        if failure.entry not in (None, failure.name):
            groups.setdefault(failure.entry or "", set()).add(failure.name)
    jobs = [
        Job(
            name,
            entry,
            fingerprint,
            _obstacle(name, entry, causes, held),
            is_sound=not (name in causes or name in held or entry.name in causes),
        )
        for entry, fingerprint in ((each, _fingerprint(each)) for each in run.config.series)
        for name in _series_names(entry, groups.get(entry.name, ()))
    ]
    return split_into_batches(run, jobs, [sizes.get(job.name, 0) for job in jobs])


def _fingerprint(entry: SeriesConfig) -> str:
    return hashlib.sha256(f"{VERSION} {entry!r}".encode(errors="replace")).hexdigest()[:16]


def _series_names(entry: SeriesConfig, groups: Iterable[str]) -> list[str]:
    """An entry's groups, or the entry itself if it has none, so that it is never absent."""
    return (sorted(groups) if entry.source.is_grouped else None) or [entry.name]


def _obstacle(
    name: str, entry: SeriesConfig, causes: Mapping[str, str], held: Mapping[str, str]
) -> Standing | None:
    needed = [name, *(covariate.source.label for covariate in entry.covariates)]
    for each in (entry.name, *needed):
        if each in causes:
            return bare_standing("failed", causes[each])
    return next(
        (suspect_standing(name, each, held[each], entry.kind) for each in needed if each in held),
        None,
    )
