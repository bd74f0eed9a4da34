"""Work goes in batches of series, each of which is one task and one transaction."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Generic, TypeVar

from sqlalchemy import Connection

from rcawatch.tasks.runtime.run import Run

# These bound a batch's memory, and how long it keeps SQLite from other writers.
_MOST_SERIES, _MOST_VALUES = 500, 2_000_000
_OBJECTS_BETWEEN_COLLECTIONS = 100_000

_Item = TypeVar("_Item")
_Part = TypeVar("_Part")


# Not a dataclass, which Prefect would search for futures, item by item.
class Batch(Generic[_Item]):
    def __init__(self, run: Run, items: Sequence[_Item]) -> None:
        self.run, self.items = run, items

    def write(
        self, parts: Sequence[_Part], save: Callable[[Connection, Sequence[_Part]], None]
    ) -> list[tuple[_Part, Exception]]:
        """Save them together. Returns those that the database refuses, which stop no others."""
        try:
            with self.run.transaction() as connection:
                save(connection, parts)
        except Exception as error:
            with self.run.transaction():
                pass  # If even this fails, the fault is no one series', and it ends the run.
            if len(parts) <= 1:
                return [(part, error) for part in parts]
        else:
            return []
        half = len(parts) // 2
        return self.write(parts[:half], save) + self.write(parts[half:], save)


@contextmanager
def rarer_collection() -> Iterator[None]:
    """Bulk work makes millions of objects, and Python's search for cycles would cost a tenth."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def split_into_batches(
    run: Run, items: Sequence[_Item], sizes: Sequence[int]
) -> list[Batch[_Item]]:
    """Divide a step's work.

    `sizes` counts each item's values. Every worker gets a batch, if there are enough items.
    """
    workers = run.config.dask and run.config.dask.workers
    most = min(_MOST_SERIES, -(-len(items) // (workers or 1)))
    batches: list[list[_Item]] = []
    values = 0
    for item, size in zip(items, sizes, strict=True):
        if not batches or len(batches[-1]) == most or values + size > _MOST_VALUES:
            batches.append([])
            values = 0
        batches[-1].append(item)
        values += size
    return [Batch(run, each) for each in batches]
