"""A real PostgreSQL server on loopback, in a folder of its own."""

import os
import secrets
import shutil
import subprocess
import uuid
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg

from tests.support.mail import free_port


def find_programs():
    """The folder of `initdb`, which Debian keeps off the PATH."""
    found = [shutil.which("initdb"), *Path("/usr/lib/postgresql").glob("*/bin/initdb")]
    return next((Path(each).parent for each in found if each), None)


@contextmanager
def postgresql_server(programs):
    """Yields a function that makes an empty database, and returns its URL."""
    # PostgreSQL refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else None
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
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        Path(folder, "password").write_text(password)
        if user:
            shutil.chown(folder, user)
            shutil.chown(Path(folder, "password"), user)
        login = ("--username=tester", "--pwfile=password", "--auth=scram-sha-256")
        call("initdb", *login, "--encoding=UTF8", "--no-locale", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -k '' -c fsync=off"
        call("pg_ctl", "start", "--log=log", f"--options={options}")
        try:
            yield new_database
        finally:
            call("pg_ctl", "stop", "--mode=immediate")
