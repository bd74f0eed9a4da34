"""The steps as Prefect tasks. Their work is in plain functions, which know nothing of it."""

from prefect import task
from prefect.cache_policies import NO_CACHE

from rcawatch.tasks.alerts.send import send_digests
from rcawatch.tasks.ingest.editions import store_editions
from rcawatch.tasks.ingest.fetch import Edition, Failure, Fetched
from rcawatch.tasks.ingest.matching import fetch_for_run
from rcawatch.tasks.monitoring.plan import Job
from rcawatch.tasks.monitoring.step import monitor_series
from rcawatch.tasks.report.step import write_report
from rcawatch.tasks.runtime.batches import Batch
from rcawatch.tasks.runtime.run import Run

# Every task reads or changes the outside world, so none may be cached. Prefect neither hashes nor
# stores their inputs and results.


@task(name="fetch", cache_policy=NO_CACHE, persist_result=False)
def fetch(run: Run) -> Fetched:
    return fetch_for_run(run)


@task(name="store", cache_policy=NO_CACHE, persist_result=False)
def store(batch: Batch[Edition]) -> list[Failure]:
    return store_editions(batch)


@task(name="monitor", cache_policy=NO_CACHE, persist_result=False)
def monitor(batch: Batch[Job]) -> list[Failure]:
    return monitor_series(batch)


@task(name="report", cache_policy=NO_CACHE, persist_result=False)
def report(run: Run) -> list[str]:
    return write_report(run)


@task(name="send", cache_policy=NO_CACHE, persist_result=False)
def send(run: Run) -> list[str]:
    return send_digests(run)
