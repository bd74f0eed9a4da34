"""Runs that are killed, or started together, each in a process of its own."""

import multiprocessing
import os
import random
import re
import signal
from itertools import count

import pytest
from sqlalchemy import Engine, event

from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.errors import RcawatchError
from rcawatch.tasks.runtime.run import open_run
from rcawatch.tasks.store.runs import insert_run
from tests.support.project import Project, file_series
from tests.support.simulated import areas, waves

DAYS = waves().index[[50, 75, 140, 200]]
DUTY, DEPUTY = "duty@example.org", "deputy@example.org"
KILLS = 20

PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(["tests.support.project", "rcawatch.tasks.alerts.chart"])


def run_until(folder, day, environment, last_call):
    """Dies at that call to the database, if it gets so far."""
    os.environ.clear()
    os.environ.update(environment)
    calls = count(1)

    def die_if_due(*_):
        if next(calls) == last_call:
            os.kill(os.getpid(), signal.SIGKILL)

    for name in ("before_cursor_execute", "commit"):
        event.listen(Engine, name, die_if_due)
    assert Project(folder).run(day).problems == ()


def start(project, day, last_call=None):
    arguments = project.folder, day, dict(os.environ), last_call
    process = PROCESSES.Process(target=run_until, args=arguments)
    process.start()
    return process


def exit_code(process):
    process.join(200)
    return process.exitcode


def told(mailbox):
    """Each message once, however often it came, and without the word of a kill."""
    by_id = {
        each["Message-ID"]: (
            each["To"],
            re.sub(r";? the run of \S+ was killed", "", each["Subject"]),
        )
        for each in mailbox.messages
    }
    return sorted(each for each in by_id.values() if each[1] != "[rcawatch]")


@pytest.fixture
def undisturbed(project, mailbox, each_database, monkeypatch, request, tmp_path_factory):
    """The record and the emails of plain runs, in another database. `project` is left unrun."""
    other = Project(tmp_path_factory.mktemp("undisturbed"))
    for each in (project, other):
        each.configure(mailbox.config(to=(DUTY, DEPUTY)), file_series(source=', group = "area"'))
        each.write("ward.csv", areas(2))
    with monkeypatch.context() as patch:
        if each_database == "postgresql":
            url = request.getfixturevalue("new_postgresql_database")()
            patch.setenv("RCAWATCH_DATABASE_URL", url)
        for day in DAYS:
            other.run(day)
        expected = other.record(), told(mailbox)
        assert other.count("trend_log WHERE delivery = 'sent'") >= 6
    assert len(mailbox.messages) >= 6
    mailbox.messages.clear()
    return expected


@pytest.mark.slow
def test_killed_runs_end_as_undisturbed_ones_do(project, mailbox, undisturbed):
    rng, kills = random.Random(0), 0
    for day in DAYS:
        # Each try gets further than the last, until one finishes.
        last_call = 0
        while code := exit_code(start(project, day, last_call := last_call + rng.randint(6, 22))):
            assert code == -signal.SIGKILL
            kills += 1
    assert kills >= KILLS
    assert (project.record(), told(mailbox)) == undisturbed
    assert project.query("SELECT DISTINCT delivery FROM delivery_log") == [("sent",)]


@pytest.mark.slow
def test_runs_started_together_tell_each_piece_of_news_once(project, mailbox, undisturbed):
    for day in DAYS:
        assert list(map(exit_code, [start(project, day), start(project, day)])) == [0, 0]
    assert (project.record(), told(mailbox)) == undisturbed
    assert len(mailbox.messages) == len(undisturbed[1])


def test_a_run_that_has_been_taken_over_can_write_nothing(project, each_database):
    project.configure(file_series())
    with open_run(load_config(project.config_path), None) as run:
        with run.engine.begin() as connection:
            insert_run(connection, run.as_of)
        with pytest.raises(RcawatchError, match="taken over"), run.transaction():
            pass
