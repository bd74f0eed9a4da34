"""A colleague who may read the SQLite file and its folder, and write to neither."""

import io
import multiprocessing
import os
import pwd
import shutil
import sqlite3
from contextlib import closing, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from rcawatch.flows.cli.app import main
from rcawatch.tasks.config.places import load_places
from rcawatch.tasks.errors import RcawatchError
from rcawatch.tasks.store.database import connect
from tests.support.outcome import Outcome
from tests.support.project import Project, file_series
from tests.support.simulated import waves

pytestmark = pytest.mark.slow

COUNT = "SELECT COUNT(*) FROM run_log"


@pytest.fixture
def project():
    """Outside pytest's own folder, which no other user may enter."""
    with TemporaryDirectory() as name:
        Path(name).chmod(0o777)
        shared = Project(Path(name, "shared"))
        shared.folder.mkdir()
        shared.configure(file_series())
        shared.write("ward.csv", waves())
        shared.run("2021-08-01")
        yield shared


def command(folder, *arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            main([*map(str, arguments), "--config", str(folder / "rcawatch.toml")])
        except SystemExit as ending:
            return Outcome(ending.code, out.getvalue(), err.getvalue())


def read_everything(folder):
    with closing(sqlite3.connect(folder / "rcawatch.db")) as client:
        runs = client.execute(COUNT).fetchone()
    return runs, use_commands(folder)


def use_commands(folder):
    export = folder.parent / f"{folder.name}.csv"
    outcomes = [command(folder, *each) for each in (["status"], ["alarms"], ["export", export])]
    assert [outcome.code for outcome in outcomes] == [0, 0, 0], outcomes
    return "ward" in outcomes[0].out, "ward" in outcomes[1].out, "ward" in export.read_text()


def try_to_write(folder):
    return command(folder, "ack", 1, "--by", "me"), command(folder, "accept", "ward")


def _as_colleague(action, folder):
    if os.geteuid() == 0:
        # Python itself may lie where only root can read, so a rehearsal imports what is needed.
        action(shutil.copytree(folder, folder.with_name("rehearsal")))
        nobody = pwd.getpwnam("nobody")
        os.setgroups([])
        os.setgid(nobody.pw_gid)
        os.setuid(nobody.pw_uid)
    assert not os.access(folder, os.W_OK)
    return action(folder)


def as_colleague(action, project):
    for path in (project.folder, *project.folder.iterdir()):
        path.chmod(0o555 if path.is_dir() else 0o444)
    with multiprocessing.get_context("forkserver").Pool(1) as pool:
        return pool.apply(_as_colleague, (action, project.folder))


def test_commands_and_sql_clients_read_between_runs(project):
    assert as_colleague(read_everything, project) == ((1,), (True, True, True))


def test_commands_read_after_the_owners_sql_client_has_removed_the_log(project):
    project.query(COUNT)
    assert not list(project.folder.glob("*-wal"))
    assert as_colleague(use_commands, project) == (True, True, True)


def test_a_command_that_writes_names_the_fix(project):
    for outcome in as_colleague(try_to_write, project):
        assert outcome.code != 0
        assert "as its owner" in outcome.err


def test_a_reading_without_the_log_is_refused_if_a_run_overtakes_it(project, monkeypatch):
    project.query(COUNT)
    url = load_places(project.config_path).database_url
    monkeypatch.setattr("rcawatch.tasks.store.sqlite.is_read_only", lambda path: True)

    def read_during_a_run():
        with connect(url):
            monkeypatch.undo()
            project.run("2021-08-02")

    with pytest.raises(RcawatchError, match="changed while it was being read"):
        read_during_a_run()


def test_an_open_sql_client_does_not_block_a_run(project, monkeypatch):
    monkeypatch.setattr("rcawatch.tasks.store.sqlite._BUSY_SECONDS", 0)
    with closing(sqlite3.connect(project.folder / "rcawatch.db")) as client:
        client.execute("BEGIN")
        assert client.execute(COUNT).fetchone() == (1,)
        assert project.run("2021-08-02").problems == ()


def test_the_file_alone_holds_a_finished_run(project):
    copy = shutil.copy(project.folder / "rcawatch.db", project.folder.parent)
    with closing(sqlite3.connect(copy)) as client:
        assert client.execute("SELECT outcome FROM run_log").fetchall() == [("ok",)]


@pytest.mark.skipif(os.geteuid() != 0, reason="Only root can give a file to any group.")
def test_the_log_keeps_the_group_that_the_file_is_shared_with(project):
    group = pwd.getpwnam("nobody").pw_gid
    os.chown(project.folder / "rcawatch.db", -1, group)
    project.run("2021-08-02")
    assert [path.stat().st_gid for path in project.folder.glob("*.db-*")] == [group, group]
