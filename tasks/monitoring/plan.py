"""Which series a run checks, and which of them have nothing sound to judge."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from rcawatch.tasks.config.schema import SeriesConfig
from rcawatch.tasks.ingest.fetch import Failure
from rcawatch.tasks.monitoring.status import suspect_standing
from rcawatch.tasks.runtime.batches import Batch, split_into_batches
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.holds import held_reasons
from rcawatch.tasks.store.observations import count_values
from rcawatch.tasks.store.series import Standing, group_names


@dataclass(frozen=True)
class Job:
    """`obstacle` is set if the series or a covariate has no sound edition from this run."""

    name: str
    entry: SeriesConfig
    obstacle: Standing | None


def batch_jobs(run: Run, failures: Sequence[Failure]) -> list[Batch[Job]]:
    with run.engine.connect() as connection:
        held, groups = held_reasons(connection), group_names(connection)
        sizes = count_values(connection)
    causes = {failure.name: failure.cause for failure in failures}
    for failure in failures:
        if failure.entry not in (None, failure.name):
            groups.setdefault(failure.entry or "", set()).add(failure.name)
    jobs = [
        Job(name, entry, _obstacle(name, entry, causes, held))
        for entry in run.config.series
        for name in _series_names(entry, groups.get(entry.name, ()))
    ]
    return split_into_batches(run, jobs, [sizes.get(job.name, 0) for job in jobs])


def _series_names(entry: SeriesConfig, groups: Iterable[str]) -> list[str]:
    """An entry's groups, or the entry itself if it has none, so that it is never absent."""
    return (sorted(groups) if entry.source.is_grouped else None) or [entry.name]


def _obstacle(
    name: str, entry: SeriesConfig, causes: Mapping[str, str], held: Mapping[str, str]
) -> Standing | None:
    needed = [name, *(covariate.source.label for covariate in entry.covariates)]
    for each in (entry.name, *needed):
        if each in causes:
            return Standing("failed", causes[each])
    return next((suspect_standing(name, each, held[each]) for each in needed if each in held), None)
