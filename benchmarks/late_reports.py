"""How often the nowcast's band holds the final count, on simulated feeds and real editions.

python -m benchmarks.late_reports [--seed N] [--edition COLUMN] [FILE ...]
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
import typer

from benchmarks import designs
from rcacore.data.frequency import CADENCES, infer_frequency
from rcacore.nowcast.delay import learn_delay
from rcacore.nowcast.expected import Nowcast, expect_counts
from rcawatch.tasks.ingest.intake import Intake
from rcawatch.tasks.offline.files import load_file
from rcawatch.tasks.sources.kinds.file import FileSource
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.observations import Snapshot

_HISTORY, _EDITIONS, _UNSCORED = 60, 100, 21
# By whether the series is daily.
_SETTLED_AFTER = {True: timedelta(days=56), False: timedelta(weeks=12)}


@dataclass(frozen=True)
class Lateness:
    """Each case that is still out is reported at each step with this `chance`.

    That is multiplied by `weekend` on a Saturday or Sunday, and by a lognormal of deviation
    `jitter` on every day.
    """

    mean_count: float
    chance: float
    weekend: float = 1
    jitter: float = 0
    step_days: int = 1


FEEDS = {
    "daily, 300": Lateness(300, 0.3),
    "daily, 15": Lateness(15, 0.3),
    "daily, 3,000": Lateness(3000, 0.5),
    "slow weekends": Lateness(300, 0.3, weekend=0.3),
    "erratic": Lateness(300, 0.3, weekend=0.3, jitter=0.3),
    "weekly": Lateness(500, 0.7, jitter=0.1, step_days=7),
}


def draw_editions(
    rng: np.random.Generator, final: pd.Series, late: Lateness, first: int
) -> Iterator[tuple[date, pd.Series]]:
    """An edition on each of the dates of `final`, from position `first` on."""
    out = final.to_numpy().astype(np.intp)
    for at, day in enumerate(pd.DatetimeIndex(final.index)):
        is_slow = late.step_days == 1 and day.day_of_week >= 5
        chance = late.chance * (late.weekend if is_slow else 1) * rng.lognormal(0, late.jitter)
        out[: at + 1] -= rng.binomial(out[: at + 1], min(chance, 1))
        if at >= first:
            yield day.date(), (final - out).iloc[: at + 1]


def band_coverage(rng: np.random.Generator, late: Lateness, paths: int) -> tuple[float, float]:
    """The share of bands that hold the final count: of all, and of those for the newest date."""
    held = []
    for _ in range(paths):
        counts = rng.binomial(
            10 * designs.epidemic(rng, _HISTORY + _EDITIONS).astype(np.intp), late.mean_count / 3000
        )
        dates = pd.date_range("2024-01-06", periods=len(counts), freq=f"{late.step_days}D")
        snapshot = Snapshot()
        for number, (day, edition) in enumerate(
            draw_editions(rng, pd.Series(counts, dates), late, _HISTORY)
        ):
            snapshot = snapshot.with_changes(
                snapshot.changes_in(Observations.from_series(edition)), day
            )
            known, nowcast = snapshot.newest, _nowcast(snapshot, 7 // late.step_days)
            if nowcast and number >= _UNSCORED:
                final = counts[len(known) - len(nowcast.dates) : len(known)]
                held.append((nowcast.low <= final) & (final <= nowcast.high))
    return float(np.concatenate(held).mean()), float(np.mean([each[-1] for each in held]))


def real_coverage(path: Path, edition: str) -> float:
    """The share of bands that hold the count as it stood once the longest delay had passed."""
    held = []
    for archive in load_file(FileSource(path=path, edition=edition), "counts").archives.values():
        intake = Intake("counts")
        editions = dict(intake.sound_editions(archive, date.min))
        for day, own in editions.items():
            intake = intake.receive(day, own)
            week = CADENCES[infer_frequency(own.dates)].per_week
            settled_on = day + _SETTLED_AFTER[week > 1]
            later = next((each for when, each in editions.items() if when >= settled_on), None)
            if later and not intake.held and (nowcast := _nowcast(intake.snapshot, week)):
                final = later.on(nowcast.dates).values
                held.append(((nowcast.low <= final) & (final <= nowcast.high))[~np.isnan(final)])
    return float(np.concatenate(held).mean())


def _nowcast(snapshot: Snapshot, week: int) -> Nowcast | None:
    known = snapshot.newest
    delay = learn_delay(snapshot.revisions, known.dates, known.values)
    return expect_counts(delay, known.dates, known.values, week)


def main(
    files: Annotated[list[Path] | None, typer.Argument()] = None,
    edition: str = "as_of",
    seed: int = 0,
    paths: int = 30,
) -> None:
    rng = np.random.default_rng(seed)
    for name, late in FEEDS.items():
        overall, newest = band_coverage(rng, late, paths)
        print(f"{name}: {overall:.1%} of all, {newest:.1%} of the newest")
    for path in files or ():
        print(f"{path.name}: {real_coverage(path, edition):.1%} of all")


if __name__ == "__main__":
    typer.run(main)
