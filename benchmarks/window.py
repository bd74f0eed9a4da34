"""Time a new day from a source that serves only the last 60 days, with 3 and 30 years stored.

python -m benchmarks.window [SERIES]
"""

import sys
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.scale import CONFIG, measure, own_prefect, run_flow, write_file
from rcawatch.tasks.config.places import load_places
from rcawatch.tasks.ingest.acceptance import accept_editions
from rcawatch.tasks.store.database import open_for_run

_WINDOW, _DAYS_TIMED = 60, 3


def new_day(count: int, years: int) -> float:
    """The least of a few days' seconds."""
    with TemporaryDirectory() as name:
        folder, days = Path(name), round(365.25 * years)
        (folder / "rcawatch.toml").write_text(CONFIG)

        def run(days_ago: int, served: int) -> float:
            end = days + 1 - days_ago
            write_file(folder, count, days, slice(max(end - served, 0), end))
            return measure(run_flow, folder, date.today() - timedelta(days_ago))[0]

        run(_DAYS_TIMED + 2, served=days + 1)
        # The first window drops the history, so it is held and its run fails, until it is accepted.
        with suppress(RuntimeError):
            run(_DAYS_TIMED + 1, _WINDOW)
        url = load_places(folder / "rcawatch.toml").database_url
        with open_for_run(url) as engine, engine.begin() as connection:
            accept_editions(connection, "simulated")
        run(_DAYS_TIMED, _WINDOW)
        return min(run(days_ago, _WINDOW) for days_ago in reversed(range(_DAYS_TIMED)))


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 1000
    with own_prefect():
        short, long = new_day(count, 3), new_day(count, 30)
    print(f"A new day of {count:,} series: {short:.1f} s with 3 years stored,", end=" ")
    print(f"{long:.1f} s with 30, which is {long / short:.2f} times as long")


if __name__ == "__main__":
    main()
