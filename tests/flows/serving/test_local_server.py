"""The temporary server of `run` and `demo`, and the password that it shares with `serve`'s."""

import os
import stat
import subprocess
import sys
from datetime import date, timedelta

import httpx
import pytest
from prefect.settings import PREFECT_HOME, PREFECT_SERVER_API_AUTH_STRING, temporary_settings

from rcawatch.flows.serving.password import choose_password, password_file
from rcawatch.tasks.errors import RcawatchError
from tests.support.project import file_series
from tests.support.simulated import waves

# This is `rcawatch run`, with a pause in which its server can be examined.
PAUSED_RUN = """
from rcawatch.flows.cli.app import main
from rcawatch.flows.serving.launch import start_prefect
start_prefect()
from prefect import get_client
print(get_client().api_url, flush=True)
input()
main(["run"])
"""


@pytest.mark.slow
def test_a_run_behind_a_proxy_has_a_private_server_that_its_dask_workers_can_use(
    project, dead_proxy, assert_private, tmp_path_factory
):
    project.write("ward.csv", waves(start=date.today() - timedelta(days=100)))
    project.configure("[dask]\nworkers = 1", file_series())
    home = {"PREFECT_HOME": str(tmp_path_factory.mktemp("prefect-home"))}
    with subprocess.Popen(
        [sys.executable, "-c", PAUSED_RUN],
        cwd=project.folder,
        env=os.environ | dead_proxy | home,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as run:
        api_url = httpx.URL(run.stdout.readline().strip())
        assert api_url.port, run.stderr.read()
        assert_private(api_url.port)
        _, messages = run.communicate("\n", timeout=300)
    assert (run.returncode, "Working on Dask" in messages) == (0, True), messages
    assert "Traceback" not in messages
    assert project.count("alarms")
    with pytest.raises(httpx.ConnectError):
        httpx.get(api_url)


def test_the_password_is_new_each_time_unless_the_user_has_set_one():
    assert choose_password() != choose_password()
    with temporary_settings({PREFECT_SERVER_API_AUTH_STRING: "me:my own"}):
        assert choose_password() == "me:my own"


def test_a_password_file_that_was_left_readable_is_replaced_by_a_private_one(tmp_path):
    left = tmp_path / "rcawatch-password-4200"
    left.write_text("old")
    left.chmod(0o644)
    with temporary_settings({PREFECT_HOME: tmp_path}), password_file("new", 4200):
        assert (left.read_text(), stat.S_IMODE(left.stat().st_mode)) == ("new", 0o600)
    assert list(tmp_path.iterdir()) == []


def test_a_home_that_cannot_hold_the_password_is_explained(tmp_path):
    with (
        temporary_settings({PREFECT_HOME: tmp_path / "absent"}),
        pytest.raises(RcawatchError, match="Set PREFECT_HOME"),
        password_file("new", 4200),
    ):
        pass


def test_a_server_that_dies_as_it_starts_is_explained(installed, project):
    project.configure(file_series())
    home = project.folder / "prefect"
    home.mkdir()
    (home / "prefect.db").write_text("This is not a database.")
    outcome = installed("run", PREFECT_HOME=str(home))
    assert (outcome.code, "Set PREFECT_HOME" in outcome.err) == (1, True)


def test_a_users_server_that_wants_a_password_is_explained(installed, project, hook):
    project.configure(file_series())
    hook.status = 401
    outcome = installed("run", PREFECT_API_URL=hook.url)
    assert (outcome.code, "Set PREFECT_API_AUTH_STRING" in outcome.err) == (1, True)
