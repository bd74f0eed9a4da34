"""Turns caught in files of real counts.

python -m benchmarks.waves [--method NAME] [--least-median N] FILE ...
"""

import statistics
from pathlib import Path

import typer

from benchmarks.turns import delays_of_turns
from rcacore import scan
from rcacore.options import Method
from rcawatch.tasks.offline.files import load_file
from rcawatch.tasks.sources.kinds.file import FileSource


def describe_file(path: Path, value: str | None, least_median: float, method: Method | None) -> str:
    delays: list[int | None] = []
    alarm_count = watched = observed = 0
    data = load_file(FileSource(path=path, value=value), "counts")
    for counts in data.judged.values():
        if counts.median() >= least_median:
            result = scan(counts, "counts", method=method)
            delays += delays_of_turns(counts, result.alarms)
            alarm_count += len(result.alarms)
            watched += sum(len(epoch.watched_dates) for epoch in result.epochs)
            observed += len(counts)
    caught = [delay for delay in delays if delay is not None]
    if not caught:
        return f"0 of {len(delays)} turns"
    return (
        f"{len(caught)} of {len(delays)} turns, median delay {statistics.median(caught):g} days, "
        f"{alarm_count / len(delays):.2f} alarms a turn, in training {1 - watched / observed:.0%}"
    )


def main(
    files: list[Path],
    value: str | None = None,
    least_median: float = 0,
    method: Method | None = None,
) -> None:
    for path in files:
        print(f"{path.name}: {describe_file(path, value, least_median, method)}")


if __name__ == "__main__":
    typer.run(main)
