"""The quick ways of writing rows store what the plain ways do."""

from datetime import date

import numpy as np
from sqlalchemy import delete, insert, select, text, update

from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.runtime.run import open_run
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store import value_rows
from rcawatch.tasks.store.bulk import insert_rows, update_rows
from rcawatch.tasks.store.tables import archived, series
from tests.support.project import file_series

TODAY = date(2024, 1, 31)


def as_stored(connection, table):
    return repr(connection.execute(text(f"SELECT * FROM {table.name} ORDER BY 1, 2, 3")).all())


def test_parts_that_share_their_dates_are_stored_as_any_others(project, monkeypatch):
    def part(length, flagged):
        values = np.where(rng.random(length) < 0.2, np.nan, rng.normal(size=length))
        return Observations(np.arange(length).view("M8[D]"), values, np.arange(length) < flagged)

    def stored(fewest_alike):
        monkeypatch.setattr(value_rows, "_FEWEST_ALIKE", fewest_alike)
        with run.transaction() as connection:
            connection.execute(delete(archived))
            value_rows.insert_values(connection, archived, run.run_id, keys, parts)
            assert len(connection.execute(select(archived)).all()) == sum(map(len, parts))
            return len(value_rows._alike_stretches(parts)), as_stored(connection, archived)

    rng = np.random.default_rng(0)
    shapes = [(5, 0), *[(6, 0)] * 3, *[(6, 2)] * 4, *[(0, 0)] * 3, *[(1, 1)] * 3, (2, 0)]
    parts = [part(*shape) for shape in shapes]
    keys = {"series_id": np.arange(len(parts)), "edition": np.arange(len(parts)).view("M8[D]")}
    project.configure(file_series())
    with open_run(load_config(project.config_path), TODAY) as run:
        _, plainly = stored(100)
        assert stored(3) == (3, plainly)


def test_rows_are_stored_as_sqlalchemy_would_store_them(project, each_database):
    filled = {"noticed": {"zeros": "é"}, "told_record": np.True_, "train_from": TODAY, "growth": 1}
    blank = dict.fromkeys(filled)
    rows = [
        {"series_id": key, "name": str(key), "reason": None, **own}
        for key, own in enumerate([filled, blank, filled])
    ]
    changes = {0: blank, 1: filled | {"told_record": False}, 2: {"noticed": None, "trained": 0}}
    project.configure(file_series())
    with open_run(load_config(project.config_path), TODAY) as run, run.transaction() as connection:
        insert_rows(connection, series, rows)
        quickly = [as_stored(connection, series)]
        update_rows(connection, series, changes)
        quickly.append(as_stored(connection, series))

        connection.execute(delete(series))
        connection.execute(insert(series), rows)
        assert as_stored(connection, series) == quickly[0]
        for key, change in changes.items():
            connection.execute(update(series).where(series.c.series_id == key).values(change))
        assert as_stored(connection, series) == quickly[1]
