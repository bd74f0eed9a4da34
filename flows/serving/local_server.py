"""A Prefect server on loopback, in a process that cannot outlive the one that started it."""

import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import httpx

from rcawatch.tasks.errors import RcawatchError, UsageError

_HOST, _USUAL_PORT = "127.0.0.1", 4200
_START_SECONDS, _STOP_SECONDS, _POLL_SECONDS = 180, 20, 0.3


@contextmanager
def local_server(port: int | None) -> Iterator[tuple[str, subprocess.Popen[bytes]]]:
    """Start a Prefect server, and give its API's address and its process.

    Without a port, it takes 4200 or else any free one.
    """
    port = _free_port(port)
    api_url = f"http://{_HOST}:{port}/api"
    # -P keeps the user's own modules from hiding ours. In a session of its own, the server does
    # not hear Ctrl-C, and so stays up until the runs have been wound down.
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(port)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        env=os.environ | {"PREFECT_API_URL": api_url},
        start_new_session=True,
    ) as server:
        try:
            _wait_until_up(api_url, server)
            yield api_url, server
        finally:
            with suppress(subprocess.TimeoutExpired):
                server.communicate(timeout=_STOP_SECONDS)
            server.kill()


def _free_port(wanted: int | None) -> int:
    for port in (_USUAL_PORT, 0) if wanted is None else (wanted,):
        with suppress(OSError), socket.create_server((_HOST, port)) as probe:
            return int(probe.getsockname()[1])
    raise UsageError(
        f"Port {wanted} is taken. Give another --port, or set PREFECT_API_URL to the server there."
    )


def _wait_until_up(api_url: str, server: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if httpx.get(f"{api_url}/health", trust_env=False).is_success:
                return
        time.sleep(_POLL_SECONDS)
    raise RcawatchError(
        "The Prefect server did not start. Set PREFECT_HOME to an empty folder that you can "
        "write to, and try again."
    )


def _serve_until_stdin_closes(port: int) -> None:
    """The system closes it if the parent dies, however it dies."""
    from prefect.server.api.server import create_app
    from uvicorn import Config, Server

    server = Server(
        Config(create_app(), _HOST, port, log_level="critical", timeout_graceful_shutdown=3)
    )

    def stop_at_the_end_of_input() -> None:
        os.read(0, 1)
        server.should_exit = True
        time.sleep(_STOP_SECONDS)
        os._exit(1)

    threading.Thread(target=stop_at_the_end_of_input, daemon=True).start()
    server.run()


if __name__ == "__main__":
    _serve_until_stdin_closes(int(sys.argv[1]))
