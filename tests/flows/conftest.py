import os
import subprocess
import sys
import time
from pathlib import Path

import httpx
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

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
def dead_proxy():
    """The variables of a machine on which everything goes through a proxy, which is down."""
    address = f"http://127.0.0.1:{free_port()}"
    return {"http_proxy": address, "https_proxy": address, "no_proxy": "", "NO_PROXY": ""}


@pytest.fixture
def assert_private():
    """Check that the Prefect server on a port of loopback lets no stranger in."""

    def check(port, login=None):
        def status(auth, **headers):
            url = f"http://127.0.0.1:{port}/api/deployments/filter"
            return httpx.post(url, auth=auth, headers=headers).status_code

        assert (status(None), status(("rcawatch", "a guess"))) == (401, 401)
        for origin in ("https://example.org", "null", f"http://127.0.0.1:{port + 1}"):
            assert status(login, origin=origin) == 403
        assert status(login, host=f"example.org:{port}") == 403
        for own in (f"127.0.0.1:{port}", f"localhost:{port}"):
            assert status(login, host=own, origin=f"http://{own}") == (200 if login else 401)

        events = f"ws://127.0.0.1:{port}/api/events/in"
        with pytest.raises(InvalidStatus, match="403"):
            connect(events, subprotocols=["prefect"], origin="https://example.org")
        with connect(events, subprotocols=["prefect"]) as stream:
            stream.send('{"type": "auth", "token": null}')
            with pytest.raises(ConnectionClosed):
                stream.recv(timeout=60)

    return check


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
