"""A window's edition is stored without loading the older values, and to the same effect."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.ingest import editions
from rcawatch.tasks.ingest.fetch import Edition
from rcawatch.tasks.ingest.intake import Intake
from rcawatch.tasks.runtime.batches import Batch
from rcawatch.tasks.runtime.run import open_run
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store import observations
from tests.support.project import file_series


def contents(snapshot):
    arrays = [*vars(snapshot.revisions).values()]
    for each in (snapshot.newest, snapshot.first_reports):
        arrays += [each.dates, each.values, each.is_provisional]
    return [each.tobytes() for each in arrays]


def windows(rng, frequency):
    """Simulated editions that move on, revise, withdraw, and now and then reach back or rebase."""
    dates = pd.date_range("2001-01-01", periods=2500, freq=frequency)[:1300]
    truth, end = pd.Series(rng.poisson(200, len(dates)).astype(float), dates), 300
    while (end := end + int(rng.integers(0, 30))) < len(truth):
        truth.iloc[end - rng.integers(1, 50, 4)] += rng.integers(1, 9, 4)
        if rng.random() < 0.05:
            truth *= 2
        length = 300 if rng.random() < 0.05 else 60
        edition = truth[end - length : end].drop(dates[end - rng.integers(2, 40)])
        flags = [False] * (len(edition) - 2) + [True] * 2
        yield dates[end].date() + timedelta(1), Observations.from_series(edition, flags)


@pytest.mark.parametrize("frequency", ["D", "W"])
def test_the_record_is_what_the_whole_history_gives(project, each_database, frequency, monkeypatch):
    monkeypatch.setattr(observations, "_FEWEST_PUT_APART", 40)
    spared, receive = [], editions._receive

    def watched(edition, row, stored, *others):
        spared.append(stored.lacks_older)
        return receive(edition, row, stored, *others)

    monkeypatch.setattr(editions, "_receive", watched)
    project.configure(file_series())
    config, whole = load_config(project.config_path), Intake("counts")
    for day, observed in windows(np.random.default_rng(3), frequency):
        whole = whole.receive(day, observed)
        with open_run(config, day) as run:
            edition = Edition("ward", config.series[0], None, observed)
            assert editions.store_editions(Batch(run, [edition])) == []
            with run.engine.connect() as connection:
                stored = observations.load_snapshots(connection, [1])[1]
                assert observations.count_values(connection) == {"ward": len(stored.newest)}
        assert contents(stored) == contents(whole.snapshot)
    assert 5 < sum(spared) < len(spared)


def test_an_edition_that_only_adds_is_taken_as_any_other():
    rng, dates = np.random.default_rng(0), pd.date_range("2001-01-01", periods=400)
    truth, intake, added = pd.Series(rng.poisson(50, 400).astype(float), dates), Intake("counts"), 0
    for end in 100 + rng.integers(-1, 4, 100).cumsum():
        edition = truth[:end].copy()
        edition.iloc[-1] += rng.choice([0, 0, 0, 0, 1, np.nan])
        observed = Observations.from_series(edition, [False] * (end - 1) + [rng.random() < 0.1])
        slow = intake.take(dates[end].date(), observed, None)
        added += intake._only_added(observed) is not None
        intake = intake.receive(dates[end].date(), observed)
        assert (contents(intake.snapshot), intake.span) == (contents(slow.snapshot), slow.span)
        assert intake.changes.dates.tolist() == slow.changes.dates.tolist()
    assert 20 < added < 80
