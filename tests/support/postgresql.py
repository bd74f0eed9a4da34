"""A real PostgreSQL server and a real PgBouncer on loopback, each in a folder of its own."""

import os
import secrets
import shutil
import socket
import subprocess
import time
import uuid
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg
from sqlalchemy import make_url

from tests.support.mail import free_port

# Both refuse to run as root.
USER = "nobody" if os.geteuid() == 0 else None


def find_programs():
    """The folder of `initdb`, which Debian keeps off the PATH."""
    found = [shutil.which("initdb"), *Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    return next((Path(each).parent for each in found if each), None)


def find_pgbouncer():
    return shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")


@contextmanager
def postgresql_server(programs):
    """Yields a function that makes an empty database, and returns its URL."""
    port, password = free_port(), secrets.token_hex(12)
    server = f"postgresql://tester:{password}@127.0.0.1:{port}"

    def new_database():
        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    with TemporaryDirectory() as folder:

        def call(program, *arguments):
            command = [programs / program, "--pgdata=data", *arguments]
            subprocess.run(command, cwd=folder, user=USER, check=True, stdout=subprocess.DEVNULL)

        Path(folder, "password").write_text(password)
        if USER:
            shutil.chown(folder, USER)
            shutil.chown(Path(folder, "password"), USER)
        login = ("--username=tester", "--pwfile=password", "--auth=scram-sha-256")
        call("initdb", *login, "--encoding=UTF8", "--no-locale", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -k '' -c fsync=off"
        call("pg_ctl", "start", "--log=log", f"--options={options}")
        try:
            yield new_database
        finally:
            call("pg_ctl", "stop", "--mode=immediate")


@contextmanager
def transaction_pooler(program, database_url):
    """Yields the URL of that database through PgBouncer, in transaction mode."""
    url, port = make_url(database_url), free_port()
    files = {
        "users": f'"{url.username}" "{url.password}"\n',
        "pgbouncer.ini": (
            f"[databases]\n{url.database} = host={url.host} port={url.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = scram-sha-256\nauth_file = users\npool_mode = transaction\n"
        ),
    }
    with TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        for path in (folder, *Path(folder).iterdir()) if USER else ():
            shutil.chown(path, USER)
        with subprocess.Popen([program, "pgbouncer.ini"], cwd=folder, user=USER) as pooler:
            try:
                while not _is_listening(port):
                    assert pooler.poll() is None, "PgBouncer did not start."
                    time.sleep(0.05)
                yield url.set(port=port).render_as_string(hide_password=False)
            finally:
                pooler.kill()


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
