"""Time the whole flow on many simulated daily series, beside the least that any pipeline must do.

That floor is to read the file and insert its rows into an SQLite table with no key. Each
measurement has a process of its own, and leaves out Prefect's start-up.

    python -m benchmarks.scale [SERIESxYEARS ...]
"""

import os
import resource
import sqlite3
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from datetime import date, timedelta
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.designs import epidemic
from rcawatch.flows.serving.launch import configure_prefect, launch_daily, start_prefect
from rcawatch.flows.serving.local_server import local_server
from rcawatch.tasks.secrets import DATABASE_URL, HEARTBEAT_URL

_SIZES = ("1000x3", "10000x3")
CONFIG = """[[series]]
name = "simulated"
kind = "counts"
source = { type = "file", path = "counts.csv", group = "area" }
"""
_YESTERDAY = date.today() - timedelta(days=1)


def write_file(folder: Path, count: int, days: int, kept: slice) -> None:
    """Of the days from that many ago up to today, those that are `kept`."""
    rng = np.random.default_rng(0)
    dates = pd.date_range(end=date.today(), periods=days + 1).strftime("%Y-%m-%d").tolist()
    with (folder / "counts.csv").open("w") as file:
        file.write("area,date,value\n")
        for area in range(count):
            rows = zip(dates[kept], epidemic(rng, days + 1)[kept].tolist(), strict=True)
            file.writelines(f"area-{area:05},{day},{value:.0f}\n" for day, value in rows)


def read_and_insert(folder: Path) -> float:
    start = time.perf_counter()
    rows = pd.read_csv(folder / "counts.csv")
    with closing(sqlite3.connect(folder / "floor.db")) as database, database:
        database.execute("CREATE TABLE floor (area, date, value)")
        columns = (rows[name].tolist() for name in rows)
        database.executemany("INSERT INTO floor VALUES (?, ?, ?)", zip(*columns, strict=True))
    return time.perf_counter() - start


def run_flow(folder: Path, as_of: date) -> float:
    start_prefect()
    start = time.perf_counter()
    if problems := launch_daily(folder / "rcawatch.toml", as_of).problems:
        raise RuntimeError(problems)
    return time.perf_counter() - start


def _with_memory(work: Callable[..., float], *arguments: object) -> tuple[float, float]:
    """Seconds, and the process's peak in GB, which Linux counts in kB."""
    return work(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def measure(work: Callable[..., float], *arguments: object) -> tuple[float, float]:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_with_memory, work, *arguments).result()


def compare(count: int, years: int) -> None:
    with TemporaryDirectory() as name:
        folder, days = Path(name), round(365.25 * years)
        (folder / "rcawatch.toml").write_text(CONFIG)
        write_file(folder, count, days, slice(days))
        results = {"floor": measure(read_and_insert, folder)}
        results["first load"] = measure(run_flow, folder, _YESTERDAY)
        write_file(folder, count, days, slice(days + 1))
        results["one new day"] = measure(run_flow, folder, date.today())
        results["no change"] = measure(run_flow, folder, date.today())
        disk = (folder / "rcawatch.db").stat().st_size
        report = sum(path.stat().st_size for path in (folder / "reports").rglob("*.*"))
    print(f"{count:,} series of {years} years: database {disk / 1e6:,.0f} MB,", end=" ")
    print(f"reports {report / 1e6:,.0f} MB")
    for step, (seconds, memory) in results.items():
        floors = seconds / results["floor"][0]
        print(f"  {step:<12} {seconds:6.1f} s {floors:5.2f} floors {memory:5.2f} GB", flush=True)


@contextmanager
def own_prefect() -> Iterator[None]:
    """A Prefect server for the benchmark alone, and none of the user's addresses."""
    with TemporaryDirectory() as home:
        os.environ["PREFECT_HOME"] = home
        for name in (DATABASE_URL, HEARTBEAT_URL):
            os.environ.pop(name, None)
        configure_prefect({})
        with local_server():
            yield


def main() -> None:
    with own_prefect():
        for size in sys.argv[1:] or _SIZES:
            compare(*map(int, size.split("x")))


if __name__ == "__main__":
    main()
