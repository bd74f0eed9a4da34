"""The verdict on drift and kind is carried from run to run, and is `scan`'s. All simulated."""

from datetime import date

import numpy as np
import pytest

from benchmarks.designs import draw_counts
from rcawatch.tasks.monitoring import examination
from rcawatch.tasks.monitoring.judge import Judge
from rcawatch.tasks.monitoring.rules import Rules
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.observations import Snapshot
from rcawatch.tasks.store.series import Progress
from tests.support.project import file_series


def drifting(seed, step=0.06, days=1000):
    return draw_counts(np.random.default_rng(seed), np.zeros(days), 30_000, step, 400)


def find(values, examined=None, **options):
    stored = Snapshot(Observations.from_series(values))
    judge = Judge(Rules("counts", options=options))
    return judge.find(stored, date(2030, 1, 1), Progress(examined=examined))


@pytest.fixture
def measured(monkeypatch):
    """The length of each sample whose drift is measured."""
    lengths, measure = [], examination.measure_drift

    def counting(sample, *others, **named):
        lengths.append(len(sample.dates))
        return measure(sample, *others, **named)

    monkeypatch.setattr(examination, "measure_drift", counting)
    return lengths


def test_a_long_series_is_examined_once_in_four_weeks_and_series_take_turns(measured):
    turns = set()
    for seed in range(5):
        values = drifting(seed)
        examined = find(values[:944]).examined
        measured.clear()
        for count in range(945, 1001):
            examined = find(values[:count], examined).examined
        assert np.diff(measured).tolist() == [28]
        turns.add(measured[0])
    assert len(turns) > 2


def test_revising_the_last_four_weeks_costs_no_examination(measured):
    values = drifting(0)
    examined = find(values).examined
    values.iloc[-28:] += 10
    assert find(values, examined).examined is examined
    assert len(measured) == 1


@pytest.mark.parametrize("seed", range(4))
def test_a_carried_verdict_is_that_of_a_fresh_start_after_any_revision(seed):
    rng, values, examined = np.random.default_rng(seed), drifting(seed, days=400), None
    verdicts = set()
    for count in range(20, 400, 9):
        if rng.random() < 0.3:
            start = rng.integers(count)
            values.iloc[start:] = (values.iloc[start:] * rng.uniform(0.6, 1.6)).round()
        carried, fresh = find(values[:count], examined), find(values[:count])
        examined = carried.examined
        assert (examined, carried.standing["advice"]) == (fresh.examined, fresh.standing["advice"])
        verdicts.add(examined["drift"])
    assert len(verdicts) > 2


def test_taking_the_advice_ends_it_at_once():
    values = drifting(0)
    warned = find(values)
    assert "wander" in warned.standing["advice"]
    assert find(values, warned.examined, wander=0.3).standing["advice"] is None


def test_a_run_takes_the_verdict_from_the_database(project, each_database, measured):
    values = drifting(0)
    project.configure(file_series())
    advice = []
    for revised in (values, values + (values.index == values.index[-1])):
        project.write("ward.csv", revised)
        project.run(values.index[-1], send=False)
        advice += project.query("SELECT advice, last_value FROM series_status")
    assert len(measured) == 1
    assert advice == [(find(values).standing["advice"], values.iloc[-1] + up) for up in (0, 1)]
