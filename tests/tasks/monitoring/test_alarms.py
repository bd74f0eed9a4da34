import json

import pandas as pd
import pytest

import rcacore
from tests.support.project import file_series
from tests.support.simulated import price_and_rate, waves

COUNTS = waves()
END = COUNTS.index[-1]
EPOCHS = (
    "SELECT train_start, train_end, watched_through, beta, scale, outcome FROM epoch_log ORDER BY 2"
)
TABLES = ("observations", "epochs", "standings", "alarms", "trends", "outbox", "digests")


@pytest.fixture
def ward(project):
    project.configure(file_series())
    project.write("ward.csv", COUNTS)
    return project


def as_rows(alarms):
    return [(str(each.alarm_date), str(each.break_date), each.direction) for each in alarms]


def subjects(project):
    return [message["Subject"] for message in project.saved_emails()]


def run_once_in_a_new_database(project, as_of):
    project.configure('database = "sqlite:///once.db"', project.config_path.read_text())
    project.run(as_of)


@pytest.mark.slow
def test_daily_runs_one_run_and_scan_agree(ward, cli):
    counts = COUNTS[:135]
    ward.write("ward.csv", counts)
    for day in counts.index:
        for alarm in ward.run(day).alarms:
            assert (alarm["alarm_date"], alarm["backfill"]) == (day.date(), False)
    daily = ward.alarms(), ward.query(EPOCHS)
    endings = [subject.partition(" (")[2] for subject in subjects(ward) if "alarm" in subject]
    assert endings == [f"{way} alarm on {day})" for day, _, way in daily[0]]

    run_once_in_a_new_database(ward, counts.index[-1])
    assert (ward.alarms(), ward.query(EPOCHS)) == daily
    scanned = cli("scan", ward.folder / "ward.csv", "--kind", "counts", "--format", "json").json
    dated = [(a["alarm_date"], a["break_date"], a["direction"]) for a in scanned["alarms"]]
    assert (dated, len(dated)) == (daily[0], 2)


def test_only_a_series_that_has_changed_is_judged_again(project):
    project.configure(file_series(source=', group = "area"'))
    for days in (50, 51):
        project.write("ward.csv", {"idle": COUNTS[:50], "busy": COUNTS[:days]})
        project.run(COUNTS.index[days - 1])
    assert project.statuses() == {"ward/busy": "monitoring", "ward/idle": "monitoring"}
    last_judged = project.query("SELECT series, MAX(run_id) FROM epoch_log GROUP BY series")
    assert dict(last_judged) == {"ward/busy": 2, "ward/idle": 1}


def test_an_open_ended_epoch_ends_only_with_an_alarm(ward, each_database):
    options = {"detector": "page", "boundary": "open", "psi": 0.25}
    ward.configure(
        file_series(more="\n".join(f"{key} = {json.dumps(options[key])}" for key in options))
    )
    ward.run(COUNTS.index[29])
    assert ward.query("SELECT reason FROM series_status")[0][0].endswith("2 judged, open-ended.")
    for day in COUNTS.index[39::30]:
        ward.run(day)
    expected = rcacore.scan(COUNTS, "counts", **options).alarms
    assert ward.alarms() == as_rows(expected)
    epochs = ward.query("SELECT outcome, horizon FROM epoch_log ORDER BY train_start")
    assert set(epochs) - {("open", None)} == {("alarm", None)}


@pytest.mark.slow
def test_catching_up_changes_nothing_with_a_covariate_from_fred(project, fred):
    price, rate = price_and_rate()
    fred.publish("RATE", rate, lag_days=1)
    source = f'{{ type = "fred", id = "RATE", base_url = "{fred.url}" }}'
    covariates = f"covariates = [{{ source = {source}, log = true }}]"
    project.configure(file_series(kind="price", more=covariates))
    project.write("ward.csv", price)
    for day in [*pd.date_range(price.index[90], price.index[-1], freq="17D"), price.index[-1]]:
        assert project.run(day).problems == ()
    stepwise = project.alarms(), project.query(EPOCHS)
    (fitted,) = json.loads(project.query("SELECT covariates FROM epoch_log")[0][0])
    assert (fitted["name"], fitted["differenced"]) == ("fred:RATE", True)

    run_once_in_a_new_database(project, price.index[-1])
    assert (project.alarms(), project.query(EPOCHS)) == stepwise
    lagged = rcacore.Covariate("rate", rate, log=True, lag_days=1)
    assert stepwise[0] == as_rows(rcacore.scan(price, "price", covariates=[lagged]).alarms) != []


def test_a_second_run_adds_nothing(ward, each_database):
    ward.run(COUNTS.index[100])
    ward.run(END)
    before = [ward.count(table) for table in TABLES], ward.query("SELECT epoch_id FROM epochs")
    assert all(before[0])
    ward.run(END)
    assert (
        [ward.count(table) for table in TABLES],
        ward.query("SELECT epoch_id FROM epochs"),
    ) == before
    assert len(ward.saved_emails()) == 2


def test_a_first_loads_alarms_are_summarised_and_later_ones_told(ward, each_database):
    ward.run(COUNTS.index[150])
    ward.run(END)
    assert ward.query("SELECT backfill, delivery FROM alarm_log ORDER BY alarm_date") == [
        (True, "summarised"),
        (True, "summarised"),
        (False, "saved"),
    ]
    day, summary = ward.query("SELECT alarm_date, summary FROM alarm_log ORDER BY alarm_date")[1]
    assert [subject.partition(" a week; ")[2] for subject in subjects(ward)] == [
        f"2 past alarms, the latest on {day} ({summary.lower()})",
        f"the rise reversed into a fall (down alarm on {ward.alarms()[2][0]})",
    ]


def test_a_revision_moves_the_open_epoch_but_nothing_closed(ward, each_database):
    ward.run(END)
    alarms, (*closed, still_open) = ward.query("SELECT * FROM alarms"), ward.query(EPOCHS)
    ward.write("ward.csv", COUNTS + COUNTS.index.day % 2)
    ward.run(END)
    assert ward.query("SELECT * FROM alarms") == alarms
    assert ward.query(EPOCHS)[:-1] == closed
    assert ward.query(EPOCHS)[-1] != still_open


def test_changed_settings_close_the_epoch_and_raise_nothing_for_the_past(ward, each_database):
    ward.run(END)
    alarms = ward.alarms()
    ward.configure(file_series(more="alpha = 0.2"))
    ward.run(END)
    assert ward.query("SELECT outcome, reason FROM epoch_log ORDER BY epoch_id")[-2:] == [
        ("settings_changed", "alpha changed from 0.05 to 0.2"),
        ("open", None),
    ]
    assert ward.alarms() == alarms


def test_a_failing_source_is_told_once_and_stops_nothing_else(project, each_database):
    project.configure(file_series("lost", "lost.csv"), file_series())
    project.write("ward.csv", COUNTS)
    for day in COUNTS.index[30:33]:
        (problem,) = project.run(day).problems
    assert project.statuses() == {"lost": "failed", "ward": "monitoring"}
    assert "lost.csv: cannot be read" in problem
    assert project.count("observations") == 33
    (subject,) = subjects(project)
    assert subject.endswith("; lost: not being watched (failed)")

    project.write("lost.csv", COUNTS)
    assert project.run(COUNTS.index[33]).problems == ()
    (project.folder / "lost.csv").unlink()
    project.run(COUNTS.index[34])
    assert sum("lost: not being watched (failed)" in each for each in subjects(project)) == 2


def test_an_alarm_during_an_outage_is_raised_when_the_source_returns(ward):
    ward.run(COUNTS.index[50])
    (ward.folder / "ward.csv").write_text("<html>Gone</html>")
    assert ward.run(COUNTS.index[70]).problems
    ward.write("ward.csv", COUNTS)
    assert [alarm["backfill"] for alarm in ward.run(COUNTS.index[80]).alarms] == [False]


def test_a_series_that_stops_is_stale_and_told_once(project):
    project.configure(file_series())
    project.write("ward.csv", COUNTS[:40])
    seen = [project.run(COUNTS.index[39 + age]).series[0]["status"] for age in (7, 8, 9)]
    assert seen == ["monitoring", "stale", "stale"]
    assert subjects(project)[1:] == ["[rcawatch] ward: not being watched (stale)"]


@pytest.mark.parametrize(
    ("values", "status"),
    [(COUNTS[:10], "training"), (COUNTS[:60] * 0, "too_small"), (-COUNTS[:60], "failed")],
)
def test_a_series_that_cannot_be_watched_says_so(ward, values, status):
    ward.write("ward.csv", values)
    (row,) = ward.run(values.index[-1]).series
    assert (row["status"], row["boundary_share"]) == (status, None)
    assert row["reason"]


def test_a_late_covariate_makes_the_series_wait_and_then_go_stale(project):
    price, rate = price_and_rate()
    covariates = 'covariates = [{ source = { type = "file", path = "rate.csv" } }]'
    project.configure(file_series(kind="price", more=covariates))
    project.write("ward.csv", price)
    project.write("rate.csv", rate[:150])
    (late,), (lost,) = (project.run(price.index[day]).series for day in (151, 170))
    assert (late["status"], lost["status"]) == ("monitoring", "stale")
    assert "Waiting for file:rate.csv" in late["reason"]

    (project.folder / "rate.csv").unlink()
    (failed,) = project.run(price.index[171]).series
    assert failed["status"] == "failed"
    assert "rate.csv" in failed["reason"]


def test_each_group_is_a_series_and_one_that_vanishes_is_suspect(project, each_database):
    project.configure(file_series("nhs", source=', group = "area"'))
    project.write("ward.csv", {"O'Brien; DROP TABLE x": COUNTS, "Île": COUNTS})
    project.run(COUNTS.index[35])
    project.write("ward.csv", {"Île": COUNTS, "wrong": -COUNTS})
    project.run(COUNTS.index[50])
    assert project.statuses() == {
        "nhs/O'Brien; DROP TABLE x": "suspect",
        "nhs/Île": "monitoring",
        "nhs/wrong": "failed",
    }


def test_a_series_taken_out_of_the_config_keeps_its_history(ward):
    ward.run(END)
    ward.configure(file_series("renamed"))
    ward.run(END)
    assert list(ward.statuses()) == ["renamed"]
    assert ward.count("alarm_log WHERE series = 'ward'") == 3


def test_epochs_alarms_and_notices_commit_together(ward):
    ward.run(COUNTS.index[50])
    epochs = ward.query(EPOCHS)
    ward.query(
        "CREATE TRIGGER full_disk BEFORE INSERT ON outbox WHEN NEW.topic = 'alarm' "
        "BEGIN SELECT RAISE(ABORT, 'disk full'); END"
    )
    assert ward.run(END).problems == ("ward: The database failed: disk full",)
    assert (ward.alarms(), ward.query(EPOCHS), ward.count("trends")) == ([], epochs, 1)
    ward.query("DROP TRIGGER full_disk")
    assert [alarm["delivery"] for alarm in ward.run(END).alarms] == ["saved"] * 3
