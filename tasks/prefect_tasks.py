"""The steps as Prefect tasks. The rest of this package knows nothing of Prefect."""

from prefect import task
from prefect.cache_policies import NO_CACHE

from rcawatch.tasks.alerts.send import send_emails
from rcawatch.tasks.monitoring.daily import monitor_series
from rcawatch.tasks.report.page import write_report
from rcawatch.tasks.run import Run
from rcawatch.tasks.sources.fetch import Edition, Failure, fetch_editions
from rcawatch.tasks.store.editions import store_editions

# Every task reads or changes the outside world, so none may be cached. Their inputs and results
# stay in this process: Prefect neither hashes nor stores them.


@task(name="fetch", cache_policy=NO_CACHE, persist_result=False)
def fetch(run: Run) -> list[Edition | Failure]:
    return fetch_editions(run.config, run.as_of)


@task(name="store", cache_policy=NO_CACHE, persist_result=False)
def store(run: Run, fetched: list[Edition | Failure]) -> list[Failure]:
    return store_editions(run, fetched)


@task(name="monitor", cache_policy=NO_CACHE, persist_result=False)
def monitor(run: Run, failures: list[Failure]) -> list[str]:
    return monitor_series(run, failures)


@task(name="report", cache_policy=NO_CACHE, persist_result=False)
def report(run: Run) -> list[str]:
    return write_report(run)


@task(name="send", cache_policy=NO_CACHE, persist_result=False)
def send(run: Run) -> list[str]:
    return send_emails(run)
