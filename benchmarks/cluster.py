"""Time simulated weekly series of two years, on PostgreSQL with two Dask workers.

Each size gets a new database on the server, which is dropped afterwards. The times include
starting the workers.

    python -m benchmarks.cluster postgresql://USER@HOST/postgres [SERIES ...]
"""

import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg
from sqlalchemy import make_url

from benchmarks.scale import CONFIG, measure, own_prefect, run_flow, write_file
from rcawatch.tasks.secrets import DATABASE_URL

_SIZES, _DAYS = (10_000, 100_000), 7 * 104


@contextmanager
def new_database(server: str) -> Iterator[None]:
    name = f"rcawatch_benchmark_{secrets.token_hex(4)}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        os.environ[DATABASE_URL] = make_url(server).set(database=name).render_as_string(False)
        try:
            yield
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def time_runs(server: str, count: int) -> dict[str, tuple[float, float]]:
    results = {}
    with TemporaryDirectory() as name, new_database(server):
        folder = Path(name)
        (folder / "rcawatch.toml").write_text(f"{CONFIG}\n[dask]\nworkers = 2\n")
        for step, days_ago in {"first load": 7, "one new week": 0}.items():
            write_file(folder, count, _DAYS, slice(0, _DAYS + 1 - days_ago, 7))
            results[step] = measure(run_flow, folder, date.today() - timedelta(days_ago))
    return results


def main() -> None:
    if not sys.argv[1:]:
        sys.exit(__doc__)
    first: dict[str, float] = {}
    with own_prefect():
        for count in list(map(int, sys.argv[2:])) or _SIZES:
            for step, (seconds, memory) in time_runs(sys.argv[1], count).items():
                times = seconds / first.setdefault(step, seconds)
                print(f"{count:>7,} series, {step:<12} {seconds:6.1f} s", end=" ")
                print(f"{times:5.2f} times, {memory:.2f} GB beside the workers", flush=True)


if __name__ == "__main__":
    main()
