"""Trends in the pipeline: what is stored, and who is told of it."""

import logging

import numpy as np
import pandas as pd
import pytest

from rcacore import DataError
from rcawatch.tasks.monitoring.judge import Judge
from tests.support.mail import text_of
from tests.support.project import file_series
from tests.support.simulated import price_and_rate, waves

COUNTS = waves()
DAYS = COUNTS.index
TRENDS = "SELECT date, trend, growth, growth_low, growth_high FROM trend_log ORDER BY trend_id"
CALLS = (
    "SELECT trend, delivery FROM trend_log WHERE trend <> 'unclear' AND NOT backfill ORDER BY date"
)


def stored(project):
    return [(str(day), *rest) for day, *rest in project.query(TRENDS)]


def play(project, days):
    for day in days:
        assert project.run(day).problems == ()


def standing(project):
    (row,) = project.query("SELECT status, trend, pace FROM series_status")
    return row


@pytest.mark.slow
def test_daily_runs_one_run_and_scan_give_the_same_trends(project, cli, each_database):
    path = project.write("ward.csv", COUNTS[:135].drop(DAYS[[40, 41, 66]]))
    project.configure(file_series())
    play(project, DAYS[20:135])
    daily = stored(project)
    assert [row[1] for row in daily if row[1] != "unclear"] == ["rising", "falling", "rising"]
    assert project.count("trend_log WHERE told_on <> date") == 0

    project.configure(file_series("once"))
    project.run(DAYS[134])
    assert stored(project) == daily * 2
    scanned = cli("scan", path, "--kind", "counts", "--format", "json").json["trends"]
    keys = "date", "trend", "growth", "growth_low", "growth_high"
    assert [tuple(row[key] for key in keys) for row in scanned] == daily


def test_a_series_keeps_its_trend_while_it_retrains_and_says_when_alarms_resume(project):
    project.configure(file_series())
    project.write("ward.csv", COUNTS)
    (row,) = project.run(DAYS[72]).series
    assert (row["status"], row["trend"]) == ("training", "falling")
    last_day = pd.Timestamp(row["reason"].removeprefix("Alarms resume after ")[:10])
    statuses = [project.run(last_day + pd.Timedelta(days=n)).series[0]["status"] for n in (-1, 0)]
    assert statuses == ["training", "monitoring"]


def test_old_or_missing_data_has_no_trend(project):
    project.configure(file_series())
    project.write("ward.csv", COUNTS[:50])
    project.run(DAYS[49])
    assert standing(project)[:2] == ("monitoring", "rising")
    project.run(DAYS[60])
    assert standing(project) == ("stale", None, None)
    (project.folder / "ward.csv").unlink()
    project.run(DAYS[61])
    assert standing(project) == ("failed", None, None)

    project.write("ward.csv", COUNTS[:58])
    project.run(DAYS[62])
    assert standing(project)[:2] == ("monitoring", "rising")
    assert len(project.trends()) == 1


def test_a_late_covariate_holds_back_the_alarms_but_not_the_trend(project):
    price, rate = price_and_rate()
    covariates = 'covariates = [{ source = { type = "file", path = "rate.csv" } }]'
    project.configure(file_series(kind="price", more=covariates), file_series("own", kind="price"))
    project.write("ward.csv", price)
    project.write("rate.csv", rate[:200])
    own, waiting = project.run(price.index[-1]).series
    assert waiting["status"] == "stale"
    assert (waiting["trend"], waiting["growth"]) == ("rising", own["growth"])


def test_a_fault_in_the_trend_is_not_hidden_behind_a_covariates(project, monkeypatch, caplog):
    def fail(*_):
        raise DataError("The trend is broken.")

    price, _ = price_and_rate()
    covariates = 'covariates = [{ source = { type = "file", path = "absent.csv" } }]'
    project.configure(file_series(kind="price", more=covariates))
    project.write("ward.csv", price)
    monkeypatch.setattr(Judge, "find", fail)
    monkeypatch.setattr(logging.getLogger("rcawatch"), "propagate", True)
    (stopped,) = project.run(price.index[-1]).series
    assert "absent.csv" in stopped["reason"]
    assert "ward: its trend could not be followed: The trend is broken." in caplog.text
    assert "Traceback" not in caplog.text


def test_a_revision_adds_a_row_and_rewrites_none(project):
    project.configure(file_series())
    project.write("ward.csv", COUNTS[:61])
    project.run(DAYS[60])
    before = stored(project)
    project.write("ward.csv", (COUNTS[:61] * np.append(np.ones(51), 0.9 ** np.arange(10))).round())
    project.run(DAYS[61])
    *kept, (day, trend, *_) = stored(project)
    assert (kept, day, trend) == (before, f"{DAYS[60]:%Y-%m-%d}", "falling")


@pytest.mark.parametrize(
    ("notify", "alarms", "calls"),
    [
        ("all", ["sent", "sent"], ["sent", "sent"]),
        ("rises", ["muted", "sent"], ["muted", "sent"]),
        ("alarms", ["sent", "sent"], ["muted", "muted"]),
        ("trends", ["muted", "muted"], ["sent", "sent"]),
    ],
)
def test_notify_chooses_what_is_mailed(project, mailbox, notify, alarms, calls):
    project.write("ward.csv", COUNTS)
    project.load(DAYS[50], mailbox.config(), file_series(more=f'notify = "{notify}"'))
    play(project, DAYS[[75, 135]])
    assert [
        way for (way,) in project.query("SELECT delivery FROM alarm_log ORDER BY alarm_id")
    ] == alarms
    assert project.query(CALLS) == list(zip(("falling", "rising"), calls, strict=True))
    assert len(mailbox.messages) == 2 - (notify == "rises")


@pytest.mark.slow
def test_a_trend_is_not_mailed_to_those_whom_an_alarm_has_just_told(project, mailbox):
    """The alarm at the peak is already clear of zero, and the one at the trough is not."""
    project.write("ward.csv", COUNTS)
    project.load(DAYS[60], mailbox.config(), file_series())
    play(project, [*DAYS[61:72], *DAYS[120:132]])
    clear = "SELECT growth_after_low > 0 OR growth_after_high < 0 FROM alarm_log ORDER BY alarm_id"
    assert project.query(clear) == [(True,), (False,)]
    assert project.query(CALLS) == [("falling", "muted"), ("rising", "sent")]
    assert len(mailbox.messages) == 3


def test_someone_who_missed_the_alarm_is_told_the_trend(project, mailbox):
    project.write("ward.csv", COUNTS)
    project.load(DAYS[60], mailbox.config(), file_series())
    project.run(DAYS[63])
    project.configure(mailbox.config(to=("duty@example.org", "new@example.org")), file_series())
    project.run(DAYS[70])
    assert [each["To"] for each in mailbox.messages] == ["duty@example.org", "new@example.org"]
    assert "ward: falling" in mailbox.subjects[1]


def test_an_alarm_of_over_a_week_ago_mutes_nothing(project, mailbox):
    project.write("ward.csv", COUNTS)
    project.load(DAYS[60], mailbox.config(), file_series())
    play(project, DAYS[[63, 71]])
    assert project.query(CALLS) == [("falling", "sent")]


@pytest.mark.slow
def test_a_long_rise_is_recalled_once_for_each_milestone(project, mailbox, each_database):
    counts = waves(phases=((40, 0.0), (40, -0.05), (115, 0.04)))
    project.write("ward.csv", counts)
    project.load(counts.index[80], mailbox.config(), file_series(more='notify = "trends"'))
    play(project, counts.index[84::4])
    called = project.trends()[-1]
    assert called[1] == "rising"
    assert [subject.partition("; it has ")[2] for subject in mailbox.subjects] == [
        "",
        f"quadrupled since {called[0]}",
        "passed its record",
        f"grown 16-fold since {called[0]}",
    ]
    assert len(project.query(CALLS)) == 1


def test_a_weekly_summary_goes_once_a_week_even_if_its_day_is_missed(project, mailbox):
    flat = waves(phases=((70, 0.0),))
    project.write("ward.csv", flat)
    project.load("2021-02-15", mailbox.config(), file_series())
    project.run("2021-02-17")
    assert mailbox.messages == []

    project.configure('weekly_summary = "wednesday"', project.config_path.read_text())
    sent = []
    for day in ("02-17", "02-17", "02-23", "02-24", "03-05", "03-09"):
        project.run(f"2021-{day}")
        sent.append(len(mailbox.messages))
    assert sent == [1, 1, 1, 2, 3, 3]
    assert set(mailbox.subjects) == {"[rcawatch] ward: no clear trend; weekly summary"}


def test_every_view_of_a_day_ranks_and_counts_alike(project, mailbox, ask):
    rates = {"flat": 0.0, "slow": 0.03, "fast": 0.07, "down": -0.04}
    project.write(
        "ward.csv",
        {name: waves(n, ((50, 0.0), (30, rate))) for n, (name, rate) in enumerate(rates.items())},
    )
    project.load(DAYS[49], mailbox.config(), file_series("w", source=', group = "area"'))
    project.run(DAYS[79], report=True)

    (message,) = mailbox.messages
    sentence = "2 of 4 series are rising and 1 is falling"
    assert message["Subject"] == (
        f"[rcawatch] {sentence}; 2 now rising: w/fast, w/slow; 1 now falling: w/down"
    )
    page = project.report_path.read_text("utf-8")
    for view in (text_of(message), page, ask("status").out):
        assert f"{sentence}." in view
        assert view.index("w/fast") < view.index("w/slow") < view.index("w/down")
    assert ("2 NOW RISING" in text_of(message), text_of(message).count(". w/fast:")) == (True, 1)
    assert "false alarm" not in page.partition("<footer>")[0]
