from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import pytest

from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.runtime.run import open_run
from tests.support.project import file_series
from tests.support.simulated import waves

COUNTS = waves()


@pytest.fixture(autouse=True)
def _one_ward(project, each_database):
    project.configure(file_series())
    project.write("ward.csv", COUNTS[:10])


def latest(project):
    rows = project.query("SELECT value FROM latest_observations ORDER BY date")
    return [value for (value,) in rows]


def test_a_revision_is_a_new_row_with_the_run_that_saw_it(project):
    project.run()
    revised = COUNTS[:11].copy()
    revised.iloc[3] += 1
    project.write("ward.csv", revised)
    assert project.run().run["new_observations"] == 2
    assert latest(project) == revised.tolist()
    history = "SELECT run_id, value FROM observations WHERE date = '2021-01-07' ORDER BY 1"
    assert project.query(history) == [(1, COUNTS.iloc[3]), (2, COUNTS.iloc[3] + 1)]


def test_a_withdrawn_value_leaves_the_view_and_can_return(project):
    project.run()
    project.write("ward.csv", COUNTS[:10].drop(COUNTS.index[3]))
    project.run()
    assert len(latest(project)) == 9
    assert project.run().run["new_observations"] == 0
    project.write("ward.csv", COUNTS[:10])
    project.run()
    assert latest(project) == COUNTS[:10].tolist()


def test_a_source_that_serves_a_recent_window_loses_no_history(project):
    project.run()
    project.write("ward.csv", COUNTS[8:15])
    project.run()
    assert latest(project) == COUNTS[:15].tolist()


def test_nothing_after_the_as_of_date_is_stored(project):
    project.run("2021-01-08")
    assert latest(project) == COUNTS[:5].tolist()


@pytest.mark.parametrize("as_of", [date(2021, 1, 7), date.today() + timedelta(days=2)])
def test_a_run_cannot_go_back_or_into_the_future(project, as_of):
    project.run("2021-01-08")
    with pytest.raises(UsageError):
        project.run(as_of)
    assert project.count("run_log") == 1


def test_a_run_that_never_finished_is_marked_by_the_next(project):
    day = date(2021, 1, 8)
    with pytest.raises(SystemExit), open_run(load_config(project.config_path), day):
        raise SystemExit
    project.run(day)
    assert project.query("SELECT outcome FROM run_log ORDER BY run_id") == [
        ("interrupted",),
        ("ok",),
    ]


def test_overlapping_runs_duplicate_nothing(project):
    project.write("ward.csv", COUNTS)
    with ThreadPoolExecutor(3) as pool:
        summaries = list(pool.map(project.run, [COUNTS.index[-1]] * 3))
    assert sorted(len(summary.alarms) for summary in summaries) == [0, 0, 3]
    assert project.count("observations") == len(COUNTS)
    assert len(project.saved_emails()) == 1
