"""Run a step's batches: one after another in this process, or side by side on Dask."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

from prefect import Task
from rich.console import Console
from rich.progress import track

from rcawatch.tasks.config.schema import Config
from rcawatch.tasks.errors import explain
from rcawatch.tasks.runtime.batches import Batch
from rcawatch.tasks.runtime.progress import logging_progress
from rcawatch.tasks.setup.readiness import require_dask

if TYPE_CHECKING:
    from prefect_dask.task_runners import DaskTaskRunner

logger = logging.getLogger(__name__)

_Result = TypeVar("_Result")

_WORKER_WAIT_SECONDS = 120


class Workers:
    def __init__(self, dask: "DaskTaskRunner | None" = None, problems: Sequence[str] = ()) -> None:
        self._dask, self.problems = dask, list(problems)

    def map(self, step: Task[..., list[_Result]], batches: Sequence[Batch[Any]]) -> list[_Result]:
        """The batches' results, end to end."""
        results: Iterable[Any]
        if self._dask is None:
            results = map(step, batches)
        else:
            futures = [self._dask.submit(step, {"batch": batch}) for batch in batches]
            results = (future.result() for future in futures)
        console = Console(stderr=True)
        is_quiet = len(batches) < 2 or not console.is_terminal
        shown = track(
            results, step.name.capitalize(), len(batches), console=console, disable=is_quiet
        )
        if not console.is_terminal:
            shown = logging_progress(shown, len(batches), f"The {step.name} step", "batches")
        return [each for result in shown for each in result]


@contextmanager
def open_workers(config: Config) -> Iterator[Workers]:
    """Connect to the config's workers, if it has any.

    If the cluster does not answer, the series are still judged, here, and the run says so.
    """
    if config.dask is None:
        yield Workers()
        return
    with ExitStack() as stack:
        try:
            require_dask(config)
            workers = Workers(stack.enter_context(_connect(config)))
        except Exception as error:
            workers = Workers(problems=[f"This run did without Dask. {explain(error)}"])
        yield workers


@contextmanager
def _connect(config: Config) -> Iterator["DaskTaskRunner"]:
    from prefect_dask.task_runners import DaskTaskRunner

    assert config.dask is not None
    if config.dask.address:
        runner = DaskTaskRunner(address=config.dask.address)
    else:
        # Each worker is one process, since the work holds Python's lock.
        local = {"n_workers": config.dask.workers, "threads_per_worker": 1, "memory_limit": 0}
        quiet = {"dashboard_address": None, "silence_logs": logging.CRITICAL}
        runner = DaskTaskRunner(cluster_kwargs=local | quiet)
    with runner:
        runner.client.wait_for_workers(config.dask.workers or 1, timeout=_WORKER_WAIT_SECONDS)
        logger.info("Working on Dask")
        yield runner
