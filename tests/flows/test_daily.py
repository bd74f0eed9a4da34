"""`rcawatch run` as a user runs it: the installed command, through a real Prefect server."""

import json
import time

import pandas as pd
import pytest

from tests.support.mail import free_port, text_of
from tests.support.project import file_series
from tests.support.simulated import areas, price_and_rate, waves
from tests.support.web import FRED_KEY, Reply

STEPS = ["fetch", "store", "monitor", "report", "send"]


@pytest.fixture
def run(installed, prefect_api):
    def invoke(*flags):
        return installed("run", "--format", "json", *flags, PREFECT_API_URL=prefect_api)

    return invoke


def newest_flow_run(server):
    # Another test's deployment may have runs scheduled on this server.
    started = {"start_time": {"is_null_": False}}
    query = {"flow_runs": started, "sort": "START_TIME_DESC", "limit": 1}
    return server.post("/flow_runs/filter", json=query).json()[0]


def task_names(server, flow_run):
    """Prefect records task runs a moment after they end."""
    query = {"flow_runs": {"id": {"any_": [flow_run["id"]]}}, "sort": "EXPECTED_START_TIME_ASC"}
    for _ in range(200):
        task_runs = server.post("/task_runs/filter", json=query).json()
        if len(task_runs) == len(STEPS):
            break
        time.sleep(0.3)
    return [task_run["name"].rpartition("-")[0] for task_run in task_runs]


def web_series(ukhsa, fred, price_path):
    rate = f'{{ type = "fred", id = "DGS10", base_url = "{fred.url}", retries = 0 }}'
    covariates = f"covariates = [{{ source = {rate}, log = true }}]"
    return (
        '[[series]]\nname = "england"\nkind = "counts"\n'
        f'source = {{ type = "ukhsa", base_url = "{ukhsa.url}" }}\n'
        + file_series("homes", price_path, "price", more=covariates)
    )


def test_the_flow_from_the_services_to_the_mailbox(
    run, project, ukhsa, fred, mailbox, prefect_server
):
    price, rate = price_and_rate()
    ukhsa.publish(waves(start="2019-11-01"))
    fred.publish("DGS10", rate, lag_days=1)
    project.configure(mailbox.config(), web_series(ukhsa, fred, project.write("homes.csv", price)))

    assert run("--as-of", "2019-12-20").code == 0
    flow_run = newest_flow_run(prefect_server)
    assert flow_run["state_type"] == "COMPLETED"
    assert prefect_server.get(f"/flows/{flow_run['flow_id']}").json()["name"] == "rcawatch-daily"
    assert task_names(prefect_server, flow_run) == STEPS
    assert (project.folder / "reports" / "index.html").is_file()

    fred.faults[len(fred.requests) + 1] = Reply(400, f'<error message="Bad key {FRED_KEY}."/>')
    outcome = run("--as-of", "2020-01-20")
    assert outcome.code == 1
    england, homes = json.loads(outcome.out)["series"]
    assert (england["last_observation"], england["last_alarm_direction"]) == ("2020-01-20", "down")
    assert homes["status"] == "failed"
    assert "Bad key" in homes["reason"]
    assert mailbox.subjects[-1].startswith("[rcawatch] 2 of 2 series are falling, but 1 can raise")
    alarm = f"(down alarm on {england['last_alarm_date']})"
    assert mailbox.subjects[-1].endswith(f"{alarm}; homes: not being watched (failed)")

    flow_run = newest_flow_run(prefect_server)
    assert flow_run["state_type"] == "FAILED"
    logs = prefect_server.post("/logs/filter", json={}).text
    assert "Bad key" in logs
    stored = str([project.query(f"SELECT * FROM {name}") for name in ("runs", "series", "digests")])
    assert FRED_KEY not in outcome.out + outcome.err + json.dumps(flow_run) + logs + stored


def test_only_a_good_run_calls_the_heartbeat_and_each_has_a_summary(
    run, project, mailbox, hook, prefect_server
):
    project.write("ward.csv", waves())
    contacts = f'heartbeat_url = "{hook.url}"\n{mailbox.config()}'
    project.load("2021-02-20", contacts, file_series("*ward*"))
    mailbox.stop()
    assert (run("--as-of", "2021-03-20").code, len(hook.requests)) == (1, 0)
    query = {"artifacts": {"flow_run_id": {"any_": [newest_flow_run(prefect_server)["id"]]}}}
    (summary,) = prefect_server.post("/artifacts/filter", json=query).json()
    assert summary["data"].startswith("# &#42;ward&#42; is falling, -12&#37; a week")
    assert "1 new alarm as of 2021-03-20" in summary["data"]
    assert "&#42;ward&#42;: down" in summary["data"]
    assert "did not go" in summary["data"]

    mailbox.start()
    assert (run("--as-of", "2021-03-21").code, len(hook.requests)) == (0, 1)
    assert len(mailbox.messages) == 1


def test_two_dask_workers_give_what_one_process_does(
    run, project, new_postgresql_database, monkeypatch
):
    series = file_series(source=', group = "area"')
    project.write("ward.csv", areas(6))
    project.configure(series)
    project.run("2021-08-01")
    alone = project.record()

    monkeypatch.setenv("RCAWATCH_DATABASE_URL", new_postgresql_database())
    project.configure("[dask]\nworkers = 2", series)
    outcome = run("--as-of", "2021-08-01")
    assert (outcome.code, "Working on Dask" in outcome.err) == (0, True)
    assert len(alone[1]) >= 12
    assert project.record() == alone


def test_england_gets_an_alarm_for_the_autumn_2020_wave(run, project, real_data):
    project.configure(file_series("england", real_data / "admissions" / "england.csv"))
    outcome = run()
    assert (outcome.code, "Nothing is being watched" in outcome.err) == (1, True)
    assert any(
        "2020-08-20" <= day <= "2020-09-15" and direction == "up"
        for day, _, direction in project.alarms()
    )


def test_the_regions_are_told_as_rising_in_october_2020(run, project, mailbox, real_data):
    path = real_data / "admissions" / "nhs_regions.csv"
    project.configure(mailbox.config(), file_series("nhs", path, source=', group = "areaName"'))
    assert run("--as-of", "2020-10-22").code == 0
    rising = project.count("series_status WHERE trend = 'rising'")
    assert rising >= 6
    (message,) = mailbox.messages
    for told in (message["Subject"], text_of(message), project.report_path.read_text("utf-8")):
        assert f"{rising} of 7 series are rising" in told


def test_real_rows_from_both_services_end_in_an_email(
    run, project, ukhsa, fred, mailbox, real_data
):
    ukhsa.rows = json.loads((real_data / "replies" / "ukhsa_admissions_rows.json").read_text())
    yields = pd.read_csv(real_data / "fred" / "DGS10.csv", index_col=0, parse_dates=True)["DGS10"]
    fred.publish("DGS10", yields, lag_days=1)
    index = real_data / "prices" / "los_angeles_daily.txt"
    project.configure(mailbox.config(), web_series(ukhsa, fred, index))

    assert run("--as-of", "2004-01-14").code == 0
    alarms = run("--as-of", "2025-11-13").json["alarms"]
    assert project.count("latest_observations WHERE series = 'england'") == len(ukhsa.rows) == 1916
    fresh = next(each for each in alarms if each["series"] == "homes")
    assert (fresh["backfill"], fresh["delivery"]) == (False, "sent")
    told = "{summary} after {break_date} ({direction} alarm on {alarm_date}".format(**fresh)
    assert told in text_of(mailbox.messages[-1])


def test_an_absent_prefect_server_is_explained(installed, project):
    project.configure(file_series())
    outcome = installed("run", PREFECT_API_URL=f"http://127.0.0.1:{free_port()}/api")
    assert outcome.code == 1
    assert "unset PREFECT_API_URL" in outcome.err


def test_a_bad_config_or_date_exits_2_before_prefect_starts(cli, project):
    outcome = cli("run", "--config", project.config_path)
    assert (outcome.code, "rcawatch init" in outcome.err) == (2, True)
    project.configure(file_series())
    project.run("2021-01-08")
    outcome = cli("run", "--config", project.config_path, "--as-of", "2021-01-07")
    assert (outcome.code, "cannot go back" in outcome.err) == (2, True)
