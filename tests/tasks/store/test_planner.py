from rcawatch.tasks.store import planner
from tests.support.project import file_series
from tests.support.simulated import areas


def test_postgresql_is_told_of_the_tables_that_a_run_has_filled(
    project, new_postgresql_database, monkeypatch
):
    monkeypatch.setenv("RCAWATCH_DATABASE_URL", new_postgresql_database())
    monkeypatch.setattr(planner, "_FEWEST_PAGES", 0)
    project.configure(file_series(source=', group = "area"'))
    project.write("ward.csv", series := areas(3))
    assert project.run(series["area 000"].index[-1]).problems == ()
    sampled = {name for (name,) in project.query("SELECT tablename FROM pg_stats")}
    assert {"series", "snapshots", "epochs", "alarms", "trends"} <= sampled
