"""Each fault in the data gets one notice from daily runs, and no alarm. All simulated."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.reporting import report_on
from rcacore import scan
from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.setup.readiness import check_readiness
from tests.support.mail import text_of
from tests.support.project import file_series
from tests.support.simulated import price_and_rate, steady, waves

FLAT = steady(np.random.default_rng(0), 150, 200)


def run_daily(project, values, days, lag=0, **keys):
    """The emails after a first load on the first of these days."""
    project.configure(file_series(**keys))
    project.write("ward.csv", values)
    project.run(days[0])
    before = len(project.saved_emails())
    for day in days[1:]:
        project.write("ward.csv", values[: day - pd.Timedelta(days=lag)])
        project.run(day)
    return project.saved_emails()[before:]


def notices(project):
    return project.query("SELECT topic, backfill FROM notice_log ORDER BY notice_id")


@pytest.mark.parametrize(("zeros", "lag"), [(False, 1), (True, 2)])
def test_a_feed_that_turns_weekly_gets_one_email_and_stays_watched(project, zeros, lag):
    values = report_on(FLAT, [6], 70, zeros=zeros)
    days = FLAT.index[[66, *range(71, 101, 2), 104, 105, 111, 112]]
    (message,) = run_daily(project, values, days, lag)
    assert "ward: a notice about the data" in message["Subject"]
    assert "reported weekly, where it was every day" in " ".join(text_of(message).split())
    assert (notices(project), project.alarms()) == ([("schedule", False)], [])
    assert project.query("SELECT DISTINCT status FROM status_log") == [("monitoring",)]
    assert project.run(FLAT.index[140]).series[0]["status"] == "stale"


def test_runs_agree_with_scan_across_a_change_of_schedule(project, each_database):
    values = report_on(waves()[:150], [1, 4], 45, zeros=True)
    run_daily(project, values, values.index[40::11].append(values.index[-1:]))
    result = scan(values, "counts")
    assert [each.direction for each in result.alarms] == ["down", "up"]
    assert [day for day, *_ in project.alarms()] == [str(e.alarm_date) for e in result.alarms]
    assert project.trends() == [(str(each.date), each.trend) for each in result.trends]
    assert notices(project) == [("schedule", False)]


@pytest.mark.parametrize(("filler", "words"), [(0, "missing reports"), (FLAT.iloc[70], "stuck")])
def test_zeros_or_a_stuck_value_are_told_once_and_never_all_clear(project, filler, words):
    values = FLAT.copy()
    values.iloc[71:80] = filler
    (message,) = run_daily(project, values, FLAT.index[70:82], more="stale_after_days = 60")
    assert "not being watched" in message["Subject"]
    assert words in " ".join(text_of(message).split())
    assert (len(notices(project)), project.alarms()) == (1, [])
    assert project.statuses() == {"ward": "monitoring"}


def test_a_newest_value_that_is_always_missing_is_told_once(project):
    weekly = report_on(FLAT, [6])
    project.configure(file_series())
    for stop in range(15, 22):
        project.write("ward.csv", weekly[:stop].mask(np.arange(stop) == stop - 1, 0))
        assert project.run(weekly.index[stop - 1]).series[0]["status"] == "monitoring"
    assert (notices(project), len(project.saved_emails())) == ([("zeros", False)], 1)


def test_a_first_load_mails_only_its_latest_fault(project):
    price = price_and_rate()[0][:200]
    price.iloc[[50, 120]] *= 100
    project.configure(file_series(kind="price"))
    project.write("ward.csv", price)
    for _ in range(2):
        project.run(price.index[-1])
    (message,) = project.saved_emails()
    assert f"The value for {price.index[120]:%F}" in text_of(message)
    assert notices(project) == [("tick", True), ("tick", False)]


@pytest.mark.parametrize(
    ("values", "keys", "mended", "remedy"),
    [
        (waves() / 83, {"kind": "price"}, {"kind": "rate"}, 'kind = "rate"'),
        (FLAT.rolling(7).sum().dropna(), {}, {"source": ", rolling = 7"}, "rolling = 7"),
    ],
)
def test_check_and_run_warn_of_a_config_that_does_not_fit(
    project, caplog, values, keys, mended, remedy
):
    def warnings():
        rows = check_readiness(load_config(project.config_path), send=False)
        return " ".join(row["detail"] for row in rows if row["result"] == "warning")

    run_daily(project, values, values.index[-2:], **keys)
    assert remedy in caplog.text
    assert remedy in warnings()
    assert remedy in project.query("SELECT advice FROM series_status")[0][0]
    assert len(notices(project)) == 1
    project.configure(file_series(**mended))
    assert remedy not in warnings()
    assert project.run(values.index[-1]).series[0]["advice"] is None
