"""Runs that nobody starts, in a folder that has someone's own `tasks` and `flows`."""

import os
import re
import stat
import subprocess
import sys
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from uuid import uuid4

import httpx
import pytest
from prefect.client.schemas import FlowRun
from prefect.states import Crashed

from rcawatch.flows.daily import daily
from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.runtime.run import SupersededError, open_run
from rcawatch.tasks.store.tables import utc_now
from tests.support.mail import free_port
from tests.support.paths import ROOT
from tests.support.project import file_series
from tests.support.simulated import waves

SCRIPTS = Path(sys.executable).parent
DEPLOYMENTS = ROOT / "deployments"


@pytest.fixture
def environment(project, mailbox, hook, tmp_path_factory):
    """For a project whose next run finds one alarm, and then calls the heartbeat."""
    counts = waves(start=datetime.now(UTC).date() - timedelta(days=76))
    schedule = '[schedule]\ncron = "* * * * *"\ntimezone = "Europe/London"'
    project.write("ward.csv", counts)
    contacts = f'heartbeat_url = "{hook.url}"\n{schedule}\n{mailbox.config()}'
    project.load(counts.index[50], contacts, file_series())
    (project.folder / "flows").mkdir()
    for name in ("tasks.py", "flows/__init__.py"):
        (project.folder / name).write_text("raise SystemExit('This module is the user\\'s own.')")
    return os.environ | {"PREFECT_HOME": str(tmp_path_factory.mktemp("prefect-home"))}


@pytest.mark.slow
def test_serve_runs_on_its_schedule_in_private_and_stops_cleanly(
    project, mailbox, hook, environment, dead_proxy, assert_private, tmp_path_factory
):
    home, shared = Path(environment["PREFECT_HOME"]), tmp_path_factory.mktemp("shared")
    # Like another user's folder, this cannot be written into, and it stops root too.
    (shared / "runner_storage").touch()
    environment |= dead_proxy | {"TMPDIR": str(shared)}
    port, log = free_port(), project.folder / "serve.log"
    command = [SCRIPTS / "rcawatch", "serve", "--port", str(port)]
    with (
        log.open("w") as output,
        subprocess.Popen(
            command, cwd=project.folder, env=environment, stdout=output, stderr=output
        ) as serving,
    ):
        try:
            deadline = time.monotonic() + 300
            while not re.search("Flow run .* Finished in state", log.read_text()):
                assert serving.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.3)
            kept_in = Path(re.search("its password is in (.+)", log.read_text())[1])
            assert stat.S_IMODE(kept_in.stat().st_mode) == 0o600
            name, secret = kept_in.read_text().split(":")
            assert_private(port, (name, secret))
            # The UI comes from the user's own folder, so the install need not be writable.
            (home / "rcawatch-ui" / "v2" / "index.html").write_text("The user's copy")
            page = httpx.get(f"http://127.0.0.1:{port}/v2/", follow_redirects=True)
            assert page.text == "The user's copy"
        finally:
            serving.terminate()
    assert serving.returncode == 0
    assert not re.search("Traceback|ERROR", log.read_text())
    written = [*home.glob("*.*"), *project.folder.rglob("*.*")]
    assert {log, home / "prefect.db"} <= set(written)
    assert not [path for path in written if path.is_file() and secret.encode() in path.read_bytes()]
    assert not kept_in.exists()
    assert hook.requests
    (subject,) = mailbox.subjects
    assert "down alarm" in subject
    with pytest.raises(httpx.ConnectError):
        httpx.get(f"http://127.0.0.1:{port}/")


def test_a_worker_runs_the_deployment(
    project, mailbox, hook, environment, prefect_server, prefect_api
):
    environment |= {
        "PREFECT_API_URL": prefect_api,
        "RCAWATCH_CONFIG": str(project.config_path),
        "DO_NOT_TRACK": "1",
    }

    def prefect(*arguments):
        command = [SCRIPTS / "prefect", "--no-prompt", *arguments]
        subprocess.run(command, cwd=project.folder, env=environment, check=True, timeout=300)

    prefect("work-pool", "create", "rcawatch", "--type", "process")
    prefect("deploy", "--all", "--prefect-file", DEPLOYMENTS / "prefect.yaml")
    deployment = prefect_server.get("/deployments/name/rcawatch-daily/daily").json()
    assert deployment["schedules"][0]["schedule"]["cron"] == "0 7 * * *"
    flow_run = prefect_server.post(
        f"/deployments/{deployment['id']}/create_flow_run", json={"state": {"type": "SCHEDULED"}}
    ).json()
    prefect("worker", "start", "--pool", "rcawatch", "--run-once")
    assert prefect_server.get(f"/flow_runs/{flow_run['id']}").json()["state_type"] == "COMPLETED"
    assert hook.requests
    assert len(mailbox.messages) == 1


def test_a_late_run_is_skipped_only_after_a_good_one(project):
    project.configure(file_series())
    config, due_at = load_config(project.config_path), utc_now()
    assert project.run().problems
    with open_run(config, None, due_at):
        pass
    project.write("ward.csv", waves(start=datetime.now(UTC).date() - timedelta(days=50)))
    assert not project.run().problems
    with pytest.raises(SupersededError), open_run(config, None, due_at):
        pass
    assert project.count("run_log") == 3


def test_a_killed_run_is_told_and_an_interrupted_one_is_not(project, mailbox):
    project.configure(mailbox.config(), file_series())
    flow_run = FlowRun(flow_id=uuid4(), parameters={"config": str(project.config_path)})
    (on_crash,) = daily.on_crashed_hooks
    on_crash(daily, flow_run, Crashed(message="Execution was aborted by an interrupt signal."))
    assert mailbox.subjects == []
    on_crash(daily, flow_run, Crashed(message="Process exited with status code: -9."))
    assert mailbox.subjects == ["[rcawatch] The run failed, and nothing is being watched"]
