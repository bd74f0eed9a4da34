import pytest

from tests.support.project import file_series
from tests.support.simulated import waves

COUNTS = waves()


@pytest.fixture(autouse=True)
def _configured(project):
    project.configure(file_series("north"), file_series("south"))
    project.write("ward.csv", COUNTS)


@pytest.mark.parametrize("command", ["status", "alarms"])
def test_before_the_first_run_there_is_no_all_clear(ask, project, command):
    outcome = ask(command)
    assert (outcome.code, outcome.out) == (2, "")
    assert "rcawatch run" in outcome.err
    assert not (project.folder / "rcawatch.db").exists()


def test_status_and_alarms_read_alike_on_both_databases(ask, project, each_database):
    project.run(COUNTS.index[-1])
    north, _ = ask("status", "--format", "json").json["series"]
    assert (north["status"], north["last_observation"]) == ("monitoring", "2021-08-11")
    assert 0 <= north["boundary_share"] < 1

    assert len(ask("alarms", "--format", "json").json["alarms"]) == 6
    filters = ("--series", "south", "--since", "2021-06-01")
    (alarm,) = ask("alarms", *filters, "--format", "json").json["alarms"]
    assert (alarm["series"], alarm["direction"]) == ("south", "down")
    assert alarm["backfill"] is True
    assert alarm["raised_at"].endswith("Z")
    assert ask("alarms", "--series", "west").code == 2


def test_status_warns_when_the_last_run_failed_or_is_old(ask, project):
    project.run(COUNTS.index[50])
    assert ask("status").err == ""
    (project.folder / "ward.csv").unlink()
    project.run(COUNTS.index[51])
    project.query("UPDATE runs SET started_at = '2021-02-24 06:00:00'")
    outcome = ask("status")
    assert "failed: north, south:" in outcome.err
    assert "over two days old" in outcome.err
    assert "cannot be read" in outcome.out
