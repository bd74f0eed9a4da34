import pytest

from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.errors import UsageError
from tests.support.project import file_series
from tests.support.simulated import waves

STRIKE = "2021-03-15..2021-03-24"


@pytest.fixture
def ward(project):
    """Steady counts, of which a third were reported during a strike."""
    counts = waves(phases=((120, 0),))
    counts["2021-03-15":"2021-03-24"] //= 3
    return project.write("ward.csv", counts)


def test_excluded_dates_are_stored_but_not_judged(project, ward, cli):
    project.configure(file_series(more=f'exclude = [2021-02-01, "{STRIKE}"]'))
    project.run("2021-05-03")
    assert project.alarms() == []
    assert project.count("latest_observations") == 120
    assert project.statuses() == {"ward": "monitoring"}
    assert cli("scan", ward, "--format", "json").json["alarms"]
    assert not cli("scan", ward, "--exclude", STRIKE, "--format", "json").json["alarms"]


def test_a_new_exclusion_closes_the_epoch_with_its_reason(project, ward):
    project.configure(file_series())
    project.run("2021-03-14")
    project.configure(file_series(more=f'exclude = ["{STRIKE}"]'))
    project.run("2021-05-03")
    assert project.query("SELECT reason FROM epoch_log WHERE outcome = 'settings_changed'") == [
        ("exclude changed",)
    ]
    assert project.alarms() == []


def test_a_long_exclusion_is_not_an_all_clear(project, ward):
    project.configure(file_series(more='exclude = ["2021-03-15..9999-12-31"]'))
    project.run("2021-05-03")
    assert project.statuses() == {"ward": "stale"}


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ('["Christmas"]', "is not a date like"),
        ('["2021-03-24..2021-03-15"]', "earlier date first"),
        ('["2021-03-24.."]', "is not a date like"),
        ("2021-03-24", "must be a list"),
    ],
)
def test_a_bad_exclusion_names_the_fix(project, given, advice):
    project.configure(file_series(more=f"exclude = {given}"))
    with pytest.raises(UsageError, match=advice):
        load_config(project.config_path)
