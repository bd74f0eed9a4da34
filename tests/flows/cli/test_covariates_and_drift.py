"""What users are told of covariates and of drift: by `check`, `scan`, mail, the report and SQL."""

import json

import numpy as np
import pandas as pd
import pytest

from benchmarks import designs
from rcacore import Covariate, scan
from tests.support.mail import text_of
from tests.support.project import file_series
from tests.support.simulated import waves

DAYS = pd.date_range("2021-01-04", periods=240)


def covariate(name, more=""):
    return f'covariates = [{{ source = {{ type = "file", path = "{name}.csv" }}{more} }}]'


def driven(project, own, pushed):
    """From day 200 growth shifts by `own`, and the covariate adds `pushed` to that."""
    rng, is_late = np.random.default_rng(0), np.arange(240) >= 200
    moves = rng.normal(0, 1, 240) + is_late * pushed / 0.02
    level = np.cumsum(0.02 * moves + own * is_late)
    project.write("mobility.csv", pd.Series(moves.cumsum(), DAYS))
    return project.write("ward.csv", pd.Series(rng.poisson(5000 * np.exp(level)), DAYS))


@pytest.fixture
def check(ask):
    def invoke(name):
        outcome = ask("check", "--format", "json")
        (row,) = (each for each in json.loads(outcome.out)["checks"] if each["check"] == name)
        return outcome.code, row["result"], row["detail"]

    return invoke


@pytest.mark.parametrize(
    ("kind", "own", "pushed", "share"),
    [("counts", 0.05, 0.05, 0.5), ("counts", 0.08, -0.02, 0), ("price", 0.05, 0.05, 0.5)],
)
def test_an_alarm_gives_the_share_that_was_simulated(cli, project, kind, own, pushed, share):
    flags = "--kind", kind, "--covariate", project.folder / "mobility.csv", "--difference", "true"
    found = cli("scan", driven(project, own, pushed), *flags, "--format", "json").json["alarms"]
    alarm = next(each for each in found if each["alarm_date"] > f"{DAYS[200]:%F}")
    assert "mobility" in alarm["covariates"]
    assert alarm["explained_share"] == pytest.approx(share, abs=0.15)
    assert ("paces leave out" in alarm["explanation"]) == (kind == "counts")
    assert alarm["pace_after"].endswith("net of covariates") == (kind == "counts")


def test_mail_chat_the_report_and_sql_name_the_covariate(project, mailbox, hook, monkeypatch):
    monkeypatch.setenv("CHAT_URL", hook.url.replace("http", "json"))
    contacts = f'{mailbox.config()}\n[[channels]]\nname = "chat"\nurl_env = "CHAT_URL"'
    driven(project, 0.05, 0.05)
    project.load(DAYS[199], contacts, file_series(more=covariate("mobility")))
    project.run(DAYS[215], report=True)
    ((name, share),) = project.query("SELECT covariates, explained_share FROM alarm_log")
    assert name.endswith("mobility.csv")
    ((standing, recent),) = project.query("SELECT covariates, explained_share FROM series_status")
    assert (standing, recent > 0.5) == (name, True)

    (message,) = mailbox.messages
    told = (
        text_of(message).split("NOTES")[0],
        message.get_body("html").get_content().split("Notes")[0],
        json.loads(hook.posts[-1])["message"],
        project.report_path.read_text("utf-8").split("<footer>")[0],
    )
    words = f"Alarms allow for {name}, explaining about {5 * round(20 * share)}% of this change"
    assert [words in " ".join(each.split()) for each in told] == [True] * 4


def test_check_says_which_is_differenced_and_warns_of_a_late_start(check, project):
    project.configure(file_series(more=covariate("rain")))
    project.write("ward.csv", waves())
    rain = pd.Series(np.random.default_rng(3).normal(size=240), DAYS)
    for values, form in ((rain, "is not differenced"), (rain.cumsum(), "is differenced")):
        project.write("rain.csv", values)
        code, result, detail = check("covariates of ward")
        assert (code, result, form in detail) == (0, "ok", True)
    project.write("rain.csv", rain[90:])
    code, result, detail = check("covariates of ward")
    assert (code, result) == (0, "warning")
    assert f"nothing before {DAYS[90]:%F}, which leaves out 90 values" in detail
    project.write("rain.csv", rain[230:])
    assert check("covariates of ward")[1] == "warning"


def test_an_echo_is_warned_of_and_hides_no_trend(check, project):
    project.configure(file_series(more=covariate("cases", ", log = true")), file_series("plain"))
    project.write("ward.csv", waves())
    project.write("cases.csv", waves(1).rolling(3, min_periods=1).mean())
    assert "echoes the series" in check("covariates of ward")[2]
    project.run(DAYS[219], report=True)
    plain, own = (
        project.query("SELECT date, trend FROM trend_log WHERE series = :name", name=name)
        for name in ("plain", "ward")
    )
    assert (own, len(own) > 3) == (plain, True)
    assert "echoes the series" in project.report_path.read_text("utf-8")


def test_englands_cases_echo_its_admissions_and_leave_its_trends(cli, check, project, real_data):
    admissions = real_data / "admissions" / "england_2024.csv"
    cases = admissions.with_name("england_2024_cases_mean.csv")
    plain, own = (
        cli("scan", admissions, "--kind", "counts", *flags, "--format", "json").json
        for flags in ((), ("--log-covariate", cases))
    )
    assert (own["trends"], len(own["trends"]) > 10) == (plain["trends"], True)
    more = covariate(cases.with_suffix("").as_posix(), ", log = true")
    project.configure(file_series(path=admissions, more=more))
    _, result, detail = check("covariates of ward")
    assert (result, "echoes the series" in detail) == ("warning", True)


def test_too_much_drift_is_told_with_a_value_that_ends_the_warning(ask, check, project):
    counts = designs.draw_counts(np.random.default_rng(2), np.zeros(700), 3000, 0.05, 400)
    project.write("ward.csv", counts)
    project.configure(file_series())
    code, result, detail = check("drift of ward")
    assert (code, result) == (0, "warning")
    project.run(counts.index[-1], report=True)
    assert project.query("SELECT advice FROM series_status") == [(detail,)]
    told = text_of(project.saved_emails()[0]), project.report_path.read_text("utf-8")
    assert [detail in " ".join(each.split()) for each in (*told, ask("status").out)] == [True] * 3

    wander = float(detail.split("set wander = ")[1].split(";")[0])
    assert wander == pytest.approx(0.05 * 7**0.5, rel=0.25)
    project.configure(file_series(more=f"wander = {wander}"))
    assert check("drift of ward")[1] == "ok"
    project.run(counts.index[-1])
    assert project.query("SELECT advice FROM series_status") == [(None,)]


@pytest.mark.parametrize("fault", ["lost", "rewritten", "unloggable"])
def test_a_covariates_fault_stops_the_alarms_but_hides_no_wave(project, fault):
    counts, rain = waves(), pd.Series(np.random.default_rng(3).uniform(5, 9, 240), DAYS)
    project.configure(file_series(more=covariate("rain", ", log = true")))

    def publish(days, own):
        project.write("ward.csv", counts[:days])
        path = project.write("rain.csv", own[:days])
        if fault == "lost" and own is not rain:
            path.unlink()
        return project.run(DAYS[days - 1])

    publish(110, rain)
    epochs = project.query("SELECT * FROM epochs")
    faulty = 3 * rain if fault == "rewritten" else rain.mask(DAYS[115] < DAYS, 0)
    (row,) = publish(150, faulty).series
    assert (row["status"], row["trend"]) == (
        "suspect" if fault == "rewritten" else "failed",
        "rising",
    )
    assert ("rain" in row["reason"], project.query("SELECT * FROM epochs")) == (True, epochs)
    assert "rising" in project.saved_emails()[-1]["Subject"]

    publish(151, rain)
    whole = scan(counts[:151], "counts", covariates=[Covariate("rain", rain, log=True)])
    assert [each[0] for each in project.alarms()] == [str(each.alarm_date) for each in whole.alarms]
    assert project.trends() == [(str(each.date), each.trend) for each in whole.trends]
