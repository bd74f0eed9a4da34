"""Which config and which date a run may have."""

import shutil
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.runtime.run import open_run
from rcawatch.tasks.store.tables import utc_now
from tests.support.project import Project, file_series
from tests.support.simulated import waves

TODAY = datetime.now(UTC).date()
COUNTS = waves(start=TODAY - timedelta(52))[:51]


@pytest.fixture
def ward(project):
    project.configure(file_series())
    project.write("ward.csv", COUNTS)
    project.run()
    return project


def beside(project, *tables):
    second = Project(project.folder)
    second.config_path = project.folder / "second.toml"
    second.configure(*tables)
    return second


def test_a_second_config_is_refused_and_not_skipped_until_it_has_its_own_database(
    each_database, ward
):
    second, due_at = beside(ward, file_series("other")), utc_now() - timedelta(minutes=1)
    refusal = pytest.raises(UsageError, match=r"belongs to .*rcawatch\.toml, whose series \(ward\)")
    with refusal, open_run(load_config(second.config_path), None, due_at):
        pass
    assert ward.statuses() == {"ward": "monitoring"}


def test_two_configs_with_their_own_databases_are_independent(ward):
    second = beside(ward, 'database = "sqlite:///second.db"', file_series("other"))
    assert (second.run().problems, ward.run().problems, list(ward.statuses())) == ((), (), ["ward"])


def test_a_config_may_be_renamed_or_its_folder_copied_and_then_edited(ward, tmp_path_factory):
    copy = Project(shutil.copytree(ward.folder, tmp_path_factory.mktemp("copy") / "ward"))
    copy.configure(file_series("other"))
    ward.config_path.unlink()
    for each in (copy, beside(ward, file_series("other"))):
        assert [row["series"] for row in each.run().series] == ["other"]


@pytest.mark.parametrize("zone", ["Pacific/Kiritimati", "Pacific/Pago_Pago"])
def test_the_configs_zone_sets_the_date(project, zone):
    project.configure(f'[schedule]\ntimezone = "{zone}"', file_series())
    before = datetime.now(ZoneInfo(zone)).date()
    assert before <= project.run().run["as_of"] <= datetime.now(ZoneInfo(zone)).date()


def test_a_run_from_a_zone_that_is_a_day_ahead_stops_no_later_one(ward):
    ward.query("UPDATE runs SET as_of = :day", day=str(TODAY + timedelta(1)))
    assert ward.run().run["as_of"] == TODAY + timedelta(1)


def test_a_run_with_a_clock_far_ahead_is_recovered_from(each_database, ward, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(
            "rcawatch.tasks.config.operation.ScheduleConfig.today", lambda _: date(2090, 1, 1)
        )
        assert ward.run().series[0]["status"] == "stale"
    summary = ward.run()
    assert (summary.problems, summary.series[0]["status"]) == ((), "monitoring")
    assert summary.run["as_of"] < date(2090, 1, 1)


def test_a_clock_that_has_fallen_behind_the_data_is_refused(ward, monkeypatch):
    monkeypatch.setattr(
        "rcawatch.tasks.config.operation.ScheduleConfig.today", lambda _: date(2001, 1, 1)
    )
    with pytest.raises(UsageError, match="Correct the clock"):
        ward.run()
