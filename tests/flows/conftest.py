import os
import subprocess
import sys
import time
from pathlib import Path

import httpx
import pytest

from tests.support.mail import free_port
from tests.support.outcome import Outcome

SCRIPTS = Path(sys.executable).parent


@pytest.fixture(scope="session")
def prefect_server(tmp_path_factory):
    """A client for a real Prefect server on loopback."""
    home, port = tmp_path_factory.mktemp("prefect"), free_port()
    quiet = {"PREFECT_SERVER_ANALYTICS_ENABLED": "false", "DO_NOT_TRACK": "1"}
    command = ["server", "start", "--host", "127.0.0.1", "--port", str(port), "--no-ui"]
    with (
        (home / "log").open("w") as log,
        subprocess.Popen(
            [SCRIPTS / "prefect", *command],
            env=os.environ | quiet | {"PREFECT_HOME": str(home)},
            stdout=log,
            stderr=log,
        ) as server,
        httpx.Client(base_url=f"http://127.0.0.1:{port}/api") as client,
    ):
        try:
            deadline = time.monotonic() + 180
            while not _answers(client):
                assert server.poll() is None, (home / "log").read_text()
                assert time.monotonic() < deadline, "The Prefect server did not start."
                time.sleep(0.3)
            yield client
        finally:
            server.terminate()


@pytest.fixture
def prefect_api(prefect_server):
    """Its address, as PREFECT_API_URL takes it."""
    return str(prefect_server.base_url).rstrip("/")


def _answers(client):
    try:
        return client.get("/health").is_success
    except httpx.TransportError:
        return False


@pytest.fixture
def installed(tmp_path, tmp_path_factory):
    """Run the installed command in its own process, from the project's folder."""
    home = tmp_path_factory.mktemp("prefect-client")

    def invoke(*arguments, **environment):
        done = subprocess.run(
            [SCRIPTS / "rcawatch", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | {"PREFECT_HOME": str(home)} | environment,
            capture_output=True,
            text=True,
            timeout=400,
            check=False,
        )
        assert "Traceback" not in done.stdout + done.stderr
        return Outcome(done.returncode, done.stdout, done.stderr)

    return invoke
