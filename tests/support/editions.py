"""Simulated feeds whose counts arrive late."""

import numpy as np
import pandas as pd

from benchmarks.late_reports import Lateness, draw_editions
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.observations import Snapshot

SLOW = Lateness(mean_count=0, chance=0.25)


def late_editions(final, first, late=SLOW, seed=0):
    """By their day."""
    return dict(draw_editions(np.random.default_rng(seed), final, late, first))


def snapshot_of(editions):
    snapshot = Snapshot()
    for day, values in editions.items():
        snapshot = snapshot.with_changes(snapshot.changes_in(Observations.from_series(values)), day)
    return snapshot


def write_archive(path, editions, *, changes_only=False):
    """In hubverse's layout."""
    rows = pd.concat(editions, names=["as_of", "date"]).rename("value")
    if changes_only:
        rows = rows[rows != rows.groupby("date").shift()]
    rows.to_csv(path)
    return path
