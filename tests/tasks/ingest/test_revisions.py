"""Editions as they really arrive: provisional, revised, cut short or wrong."""

import shutil

import numpy as np
import pandas as pd
import pytest

from tests.support.project import file_series
from tests.support.simulated import price_and_rate, waves

COUNTS = waves()
DAYS = COUNTS.index


@pytest.fixture
def ward(project):
    project.configure(file_series())
    project.write("ward.csv", COUNTS[:110])
    project.run(DAYS[109])
    return project


def publish(project, values, day):
    project.write("ward.csv", values)
    (row,) = project.run(DAYS[day]).series
    return row


def latest(project):
    return [
        value for (value,) in project.query("SELECT value FROM latest_observations ORDER BY date")
    ]


def told(project, word):
    return sum(word in message["Subject"] for message in project.saved_emails())


@pytest.mark.parametrize(
    ("edition", "reason"),
    [
        (COUNTS[:112] // 2, "rewrites 82 (typically by -50%) of the 82 settled"),
        (COUNTS[:112].mask((DAYS[:112] > DAYS[50]), COUNTS[:112] * 2), "rewrites 31"),
        (COUNTS[:112].drop(DAYS[10:60]), "drops 50 of"),
        (COUNTS[90:112], "drops 80 of"),
        (COUNTS[:70], "ends on 2021-03-14, without the 12 settled"),
    ],
)
def test_a_bad_edition_is_held_back_and_told_once_until_a_sound_one(ward, edition, reason):
    epochs = ward.query("SELECT * FROM epoch_log")
    for day in (111, 112):
        row = publish(ward, edition, day)
        assert (row["status"], reason in row["reason"]) == ("suspect", True)
    assert (latest(ward), ward.query("SELECT * FROM epoch_log")) == (list(COUNTS[:110]), epochs)
    assert publish(ward, COUNTS[:114], 113)["status"] == "monitoring"
    assert (told(ward, "suspect"), ward.query("SELECT outcome FROM hold_log")) == (
        1,
        [("replaced",)],
    )


@pytest.mark.parametrize(
    "edition",
    [
        COUNTS[:112] + 1,
        COUNTS[:112] * 1.03,
        COUNTS[:112].mask(DAYS[:112] > DAYS[85], COUNTS[:112] * 1.2),
        COUNTS[:112].drop(DAYS[10:20]),
        COUNTS[60:170],
    ],
)
def test_ordinary_revisions_and_a_moving_window_are_not_held_back(ward, edition):
    assert publish(ward, edition, DAYS.get_loc(edition.index[-1]))["status"] != "suspect"
    assert latest(ward)[-1] == edition.iloc[-1]


def test_accepting_takes_the_held_edition_and_keeps_the_old_values(each_database, ward, cli):
    publish(ward, COUNTS[:112] * 2, 111)
    accept = ("accept", "ward", "--config", ward.config_path)
    assert cli(*accept, "--format", "json").json["series"][0]["changed_values"] == 112
    assert latest(ward) == list(COUNTS[:112] * 2)
    assert (cli(*accept).code, ward.query("SELECT outcome FROM hold_log")) == (2, [("accepted",)])
    first_day = ward.query(
        "SELECT value FROM observation_log WHERE date = '2021-01-04' ORDER BY as_of"
    )
    assert first_day == [(COUNTS.iloc[0],), (2 * COUNTS.iloc[0],)]

    assert publish(ward, COUNTS[:113] * 2, 112)["status"] == "monitoring"
    assert publish(ward, COUNTS[:114], 113)["status"] == "suspect"
    cli(*accept)
    publish(ward, COUNTS[:115] * 3, 114)
    assert told(ward, "suspect") == 3


@pytest.mark.parametrize(("days", "held"), [((111, 112, 113, 114), 2), ((116, 123, 130), 1)])
def test_a_revision_of_counts_that_the_next_editions_keep_is_taken_with_one_notice(
    each_database, ward, days, held
):
    statuses = [publish(ward, COUNTS[: day + 1] * 2, day)["status"] for day in days]
    assert [each == "suspect" for each in statuses] == [True] * held + [False] * 2
    assert latest(ward) == list(COUNTS[: days[-1] + 1] * 2)
    assert (told(ward, "suspect"), told(ward, "a notice about the data")) == (1, 1)
    assert ward.query("SELECT outcome FROM hold_log ORDER BY hold_id")[-1] == ("accepted",)
    assert ward.count("latest_nowcasts") == 0


def test_a_bad_edition_that_is_only_read_again_is_not_taken(ward):
    days = (111, 112, 113, 120)
    assert {publish(ward, COUNTS[:112] // 2, day)["status"] for day in days} == {"suspect"}


def test_a_rebased_price_waits_for_accept_however_long_it_is_kept(project):
    project.configure(file_series(kind="price"))
    publish(project, COUNTS[:110], 109)
    days = range(110, 130, 4)
    assert {publish(project, COUNTS[: day + 1] * 2, day)["status"] for day in days} == {"suspect"}


def test_a_feed_that_always_restates_its_past_is_soon_taken_as_it_is(ward):
    rng = np.random.default_rng(0)
    restated = (
        (COUNTS[: day + 1] * rng.normal(1, 0.08, day + 1)).round() for day in range(110, 122)
    )
    statuses = [publish(ward, each, len(each) - 1)["status"] for each in restated]
    assert "suspect" not in statuses[4:]
    assert publish(ward, COUNTS[:123] // 2, 122)["status"] == "suspect"


def test_a_turn_during_a_hold_is_told_when_it_ends(ward):
    assert publish(ward, COUNTS[:135] // 2, 134)["status"] == "suspect"
    assert told(ward, "up alarm") == 0
    publish(ward, COUNTS[:136], 135)
    assert told(ward, "up alarm") == 1


def test_a_group_that_vanishes_is_suspect_at_once_and_accepting_retires_it(project, cli):
    project.configure(file_series("nhs", source=', group = "area"'))
    project.write("ward.csv", {"north": COUNTS, "south": COUNTS})
    project.run(DAYS[50])
    project.write("ward.csv", {"north": COUNTS})
    project.run(DAYS[51])
    assert project.statuses() == {"nhs/north": "monitoring", "nhs/south": "suspect"}
    assert "retired" in cli("accept", "nhs", "--config", project.config_path).out
    project.run(DAYS[52])
    assert list(project.statuses()) == ["nhs/north"]
    assert project.count("latest_observations WHERE series = 'nhs/south'") == 51


@pytest.fixture
def priced(project):
    price, rate = price_and_rate()
    covariates = 'covariates = [{ source = { type = "file", path = "rate.csv" } }]'
    project.configure(file_series(kind="price", more=covariates))
    project.write("ward.csv", price)
    return price.index, rate


def test_a_rewritten_covariate_holds_its_series(project, priced, cli):
    days, rate = priced
    for day, edition in ((150, rate), (151, rate * 100)):
        project.write("rate.csv", edition)
        (row,) = project.run(days[day]).series
    assert (row["status"], row["reason"].endswith("accept file:rate.csv")) == ("suspect", True)
    assert cli("accept", "file:rate.csv", "--config", project.config_path).code == 0
    assert project.run(days[152]).series[0]["status"] == "monitoring"


def test_a_discontinued_covariate_is_named(project, priced):
    days, rate = priced
    project.write("rate.csv", rate[:150])
    (row,) = project.run(days[250]).series
    assert row["status"] == "stale"
    assert (
        f"file:rate.csv looks discontinued: it has had no value since {days[149]:%F}"
        in row["reason"]
    )


LOW_TAIL = COUNTS[:50] * ([1] * 42 + [0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2])


def support(project):
    return project.query("SELECT direction, support FROM alarm_log ORDER BY alarm_date")


def test_an_alarm_that_revised_data_undoes_stays_on_record_and_is_marked(each_database, project):
    project.configure(file_series())
    publish(project, COUNTS[:40], 39)
    publish(project, LOW_TAIL, 49)
    raised = project.query("SELECT * FROM alarms")
    assert support(project) == [("down", "supported")]

    project.write("ward.csv", COUNTS)
    project.run(DAYS[51], report=True)
    assert (support(project), project.query("SELECT * FROM alarms")) == (
        [("down", "unsupported")],
        raised,
    )
    page = (project.folder / "reports/index.html").read_text()
    assert f"Revised data has not supported this alarm since {DAYS[51]:%F}" in page

    # Its readers were told that it was withdrawn, so the fall's return is a new alarm.
    publish(project, LOW_TAIL, 52)
    assert (support(project), told(project, "withdrawn: the down alarm")) == (
        [("down", "supported")] * 2,
        1,
    )


@pytest.mark.parametrize(
    ("kind", "more"),
    [("counts", ""), ("counts", 'method = "paper"'), ("price", ""), ("level", "")],
)
def test_a_slight_revision_of_old_values_leaves_every_alarm_supported(project, kind, more):
    project.configure(file_series(kind=kind, more=more))
    publish(project, COUNTS, -1)
    project.configure(file_series(kind=kind, more=f"{more}\nalpha = 0.001"))
    publish(project, COUNTS + (DAYS.day == 5), -1)
    assert {verdict for _, verdict in support(project)} == {"supported"}


def test_first_reports_that_run_low_raise_no_alarm_if_held_back(project):
    project.configure(file_series("trusting"), file_series("careful", more="hold_back = 8"))
    for values, day in ((COUNTS[:40], 39), (LOW_TAIL, 49)):
        project.write("ward.csv", values)
        careful, _ = project.run(DAYS[day]).series
    assert project.query("SELECT series FROM alarm_log") == [("trusting",)]
    assert careful["reason"].endswith("Not judged yet: 8 values, held back.")
    assert project.count("latest_observations WHERE series = 'careful'") == 50


def test_provisional_rows_are_stored_and_judged_once_they_settle(each_database, project, ukhsa):
    source = f'source = {{ type = "ukhsa", base_url = "{ukhsa.url}" }}'
    project.configure(f'[[series]]\nname = "england"\nkind = "counts"\n{source}')
    ukhsa.publish(LOW_TAIL[:42])
    ukhsa.publish(LOW_TAIL[42:], in_reporting_delay_period=True)
    assert project.run(DAYS[49]).alarms == []
    assert project.count("latest_observations WHERE provisional") == 8
    assert project.run(DAYS[100]).series[0]["status"] == "monitoring"

    ukhsa.rows.clear()
    ukhsa.publish(LOW_TAIL)
    assert [alarm["direction"] for alarm in project.run(DAYS[100]).alarms] == ["down"]
    assert project.count("latest_observations WHERE provisional") == 0


def test_a_series_whose_values_never_settle_goes_stale(project):
    project.configure(file_series(source=', provisional = "draft"'))
    frame = pd.DataFrame({"n": COUNTS, "draft": DAYS[40] < DAYS})
    frame.to_csv(project.folder / "ward.csv", index_label="date")
    assert [project.run(DAYS[day]).series[0]["status"] for day in (77, 78)] == [
        "monitoring",
        "stale",
    ]


def play(project, editions, more=""):
    project.configure(file_series("real", "now.csv", source=more))
    for path in sorted(editions.iterdir()):
        shutil.copyfile(path, project.folder / "now.csv")
        yield path.stem, project.run(path.stem)


@pytest.mark.slow
def test_englands_two_bad_editions_are_held_back_and_no_value_is_lost(project, real_data):
    editions = real_data / "vintages" / "england"
    runs = dict(play(project, editions))
    held = [day for day, summary in runs.items() if summary.series[0]["status"] == "suspect"]
    assert held == ["2023-08-01", "2023-10-19"]
    assert [runs[day].alarms for day in held] == [[], []]
    log = pd.DataFrame(project.query("SELECT as_of, date, value FROM observation_log ORDER BY 1"))
    for day in runs.keys() - held:
        known = log[log[0] <= day].groupby(1)[2].last()
        assert list(known) == list(pd.read_csv(editions / f"{day}.csv")["newAdmissions"])


@pytest.mark.slow
def test_no_weekly_us_edition_is_held_back(project, real_data):
    runs = dict(play(project, real_data / "vintages" / "us_weekly", ', group = "state"'))
    assert [(len(each.series), each.problems) for each in runs.values()] == [(53, ())] * 7
    assert project.count("hold_log") == 0
