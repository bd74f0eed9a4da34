"""A Prefect server on loopback, for this user only, that cannot outlive the process that starts it.

Prefect's own temporary server is not used, since any user or web page can reach it.
"""

import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field

import httpx

from rcawatch.flows.serving.guard import refusing_other_sites
from rcawatch.flows.serving.password import choose_password
from rcawatch.tasks.errors import RcawatchError, UsageError
from rcawatch.tasks.secrets import read_secret

_HOST, _USUAL_PORT, _ANY_PORT = "127.0.0.1", 4200, 0
_STOP_SECONDS = 20
_CLIENT_PASSWORD = "PREFECT_API_AUTH_STRING"
_TEMPORARY, _LASTING = "temporary", "lasting"


@dataclass(frozen=True)
class LocalServer:
    """A server that is up, and how to reach it."""

    process: subprocess.Popen[bytes]
    port: int
    password: str = field(repr=False)

    @property
    def address(self) -> str:
        return f"http://{_HOST}:{self.port}"


@contextmanager
def local_server(port: int | None = None, *, is_temporary: bool = False) -> Iterator[LocalServer]:
    """Start a Prefect server, and send it the runs of this process and of those that it starts.

    Without a port, it takes 4200 or else any free one. A temporary server leaves 4200 alone, has
    no UI, and runs no schedules.
    """
    password = choose_password()
    with ExitStack() as stack:
        # The port is ours from here on, so nobody can slip in and be sent the password.
        with _listen(_ANY_PORT if is_temporary else port) as listener:
            port = int(listener.getsockname()[1])
            stack.enter_context(_pointing_prefect_at(f"http://{_HOST}:{port}/api", password))
            process = stack.enter_context(_server_process(listener, password, is_temporary))
        server = LocalServer(process, port, password)
        _wait_until_up(server)
        yield server


def _listen(wanted: int | None) -> socket.socket:
    for port in (_USUAL_PORT, _ANY_PORT) if wanted is None else (wanted,):
        with suppress(OSError):
            return socket.create_server((_HOST, port))
    raise UsageError(
        f"Port {wanted} is taken. Give another --port, or set PREFECT_API_URL to the server there."
    )


@contextmanager
def _pointing_prefect_at(api_url: str, password: str) -> Iterator[None]:
    from prefect.settings import PREFECT_API_AUTH_STRING, PREFECT_API_URL, temporary_settings

    # The environment is for other processes. This one has already read it.
    os.environ.update({"PREFECT_API_URL": api_url, _CLIENT_PASSWORD: password})
    read_secret(_CLIENT_PASSWORD)
    with temporary_settings({PREFECT_API_URL: api_url, PREFECT_API_AUTH_STRING: password}):
        yield


@contextmanager
def _server_process(
    listener: socket.socket, password: str, is_temporary: bool
) -> Iterator[subprocess.Popen[bytes]]:
    from prefect.settings import get_current_settings

    settings = get_current_settings()
    # Prefect copies its UI before serving it, by default into the install, which may be read-only.
    ui_folder = settings.server.ui.static_directory or str(settings.home / "rcawatch-ui")
    own = {
        "PREFECT_SERVER_API_AUTH_STRING": password,
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": ui_folder,
    }
    kind = _TEMPORARY if is_temporary else _LASTING
    # -P keeps the user's own modules from hiding ours. In a session of its own, the server does
    # not hear Ctrl-C, and so stays up until the runs have been wound down.
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(listener.fileno()), kind],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        pass_fds=[listener.fileno()],
        env=os.environ | own,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            with suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=_STOP_SECONDS)
            process.kill()


def _wait_until_up(server: LocalServer) -> None:
    from prefect.settings import get_current_settings

    # The request waits on the open port until the server answers it, or dies.
    patience = get_current_settings().server.ephemeral.startup_timeout_seconds
    try:
        health = httpx.get(f"{server.address}/api/health", timeout=patience, trust_env=False)
        health.raise_for_status()
    except httpx.HTTPError:
        raise RcawatchError(
            "The Prefect server did not start. Set PREFECT_HOME to an empty folder that you can "
            "write to, and try again."
        ) from None


def _serve_until_stdin_closes(listener: socket.socket, is_temporary: bool) -> None:
    """The system closes it if the parent dies, however it dies."""
    from prefect.server.api.server import create_app
    from uvicorn import Config, Server

    app = create_app(ephemeral=is_temporary)
    guarded = refusing_other_sites(app, listener.getsockname()[1])
    server = Server(Config(guarded, log_level="critical", timeout_graceful_shutdown=3))

    def stop_at_the_end_of_input() -> None:
        os.read(0, 1)
        server.should_exit = True
        time.sleep(_STOP_SECONDS)
        os._exit(1)

    threading.Thread(target=stop_at_the_end_of_input, daemon=True).start()
    server.run([listener])


if __name__ == "__main__":
    _serve_until_stdin_closes(socket.socket(fileno=int(sys.argv[1])), sys.argv[2] == _TEMPORARY)
