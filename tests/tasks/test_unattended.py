"""Months of runs with random outages, refusals, revisions, config edits and kills.

RCAWATCH_TEST_MONTHS=long plays three years.
"""

import os
import re
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from itertools import count
from random import Random

import pytest
from sqlalchemy import Engine, event

from rcawatch.tasks.alerts.send import resend_digests
from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.runtime.run import open_between_runs
from tests.support.mail import text_of
from tests.support.project import file_series
from tests.support.simulated import waves

IS_LONG = os.environ.get("RCAWATCH_TEST_MONTHS") == "long"
COUNTS = {
    "north": waves(1, [(45, 0.05), (30, -0.06), *[(25, 0.06), (25, -0.06)] * 12]),
    "south": waves(2, [(55, 0.0), *[(20, 0.07), (20, -0.07)] * 16]),
}
DAYS = COUNTS["north"].index.date
PEOPLE = [f"{name}@example.org" for name in ("duty", "deputy", "analyst")]
REPLIES = [None, None, "554 5.7.1 Relay access denied", "450 4.2.0 Later", "550 5.1.1 No such user"]
FAULTS = [None, None, "gone", "frozen", "halved", "late"]
UNWATCHED = ("stale", "suspect", "failed")


class Killed(BaseException):
    """Nothing in a run catches it, so the run stops as if its process had gone."""


class Months:
    """A project, its mail server and its sources, with a model of what readers must have had."""

    def __init__(self, project, mailbox, seed):
        self.project, self.mailbox, self.rng = project, mailbox, Random(seed)
        self.day, self.seen, self.faults, self.frozen_at = 40, Counter(), dict.fromkeys(COUNTS), {}
        # `due` has, by alarm, who was a recipient when it was raised and has been ever since.
        self.due, self.told_on, self.read, self.owed = {}, {}, 0, set()
        self.name_recipients()

    def play(self, days):
        changes = self.name_recipients, self.change_the_mail_server, self.change_a_source
        for _ in range(days):
            self.day += 1
            if self.rng.random() < 0.3:
                self.rng.choice(changes)()
            self.publish()
            if self.rng.random() < 0.2:
                self.run_until(self.rng.randint(1, 80))
            summary = self.project.run(DAYS[self.day], report=True)
            self.check_the_news(summary)
            self.check_the_unwatched(summary)

    def name_recipients(self):
        self.people = self.rng.sample(PEOPLE, self.rng.randint(1, len(PEOPLE)))
        tables = (file_series(name, f"{name}.csv") for name in COUNTS)
        self.project.configure(self.mailbox.config(self.people), *tables)
        self.due = {key: each & set(self.people) for key, each in self.due.items()}

    def change_the_mail_server(self):
        replies = {each: self.rng.choice(REPLIES) for each in PEOPLE}
        self.mailbox.refusals = {each: reply for each, reply in replies.items() if reply}
        self.rng.choice([self.mailbox.start, self.mailbox.start, self.mailbox.stop])()

    def change_a_source(self):
        name = self.rng.choice(list(COUNTS))
        self.faults[name], self.frozen_at[name] = self.rng.choice(FAULTS), self.day

    def publish(self):
        for name, fault in self.faults.items():
            values = COUNTS[name][
                : (self.frozen_at[name] if fault == "frozen" else self.day) + 1
            ].copy()
            values.iloc[-6:] //= 3 if fault == "late" else 1
            path = self.project.write(f"{name}.csv", values // 2 if fault == "halved" else values)
            if fault == "gone":
                path.unlink()

    def run_until(self, last_call):
        calls = count(1)

        def die_if_due(*_):
            if next(calls) == last_call:
                self.seen["kills"] += 1
                raise Killed

        event.listen(Engine, "before_cursor_execute", die_if_due)
        with suppress(Killed):
            self.project.run(DAYS[self.day])
        event.remove(Engine, "before_cursor_execute", die_if_due)

    def alarms_received(self):
        # A kill can repeat a message, with the same Message-ID.
        messages = {each["Message-ID"]: each for each in self.mailbox.messages}.values()
        return Counter(
            (int(key), each["To"])
            for each in messages
            for key in re.findall(r", id (\d+)\)", text_of(each))
        )

    def check_the_news(self, summary):
        for (key,) in self.project.query("SELECT alarm_id FROM alarm_log WHERE NOT backfill"):
            self.due.setdefault(key, set(self.people))
        received = self.alarms_received()
        assert set(received.values()) <= {1}
        query = "SELECT recipient FROM delivery_log WHERE delivery IN ('pending', 'rejected')"
        owed = {each for (each,) in self.project.query(query)}
        assert owed <= set(self.people)
        assert {p for key, due in self.due.items() for p in due if (key, p) not in received} <= owed
        if set(self.due) - {key for key, _ in received}:
            self.seen["unreached"] += 1
            assert summary.problems
            assert "has reached nobody" in self.project.report_path.read_text("utf-8")
        self.owed = owed

    def check_the_unwatched(self, summary):
        today, page = DAYS[self.day], self.project.report_path.read_text("utf-8")
        for message in self.mailbox.messages[self.read :]:
            for name in re.findall(
                "north|south", text_of(message).partition("NOT BEING WATCHED")[2]
            ):
                self.told_on[name, message["To"]] = today
        self.read = len(self.mailbox.messages)
        unwatched = [each["series"] for each in summary.series if each["status"] in UNWATCHED]
        for name in COUNTS:
            is_old = self.faults[name] == "frozen" and self.day - self.frozen_at[name] > 7
            assert name in unwatched or not (is_old or self.faults[name] == "gone")
        for name in unwatched:
            self.seen["unwatched"] += 1
            assert "being judged" in re.search("<h1>(.*)</h1>", page)[1]
            for person in set(self.people) - self.owed:
                assert today - self.told_on[name, person] <= timedelta(days=7)
        assert summary.problems or len(unwatched) < len(COUNTS)

    def check_that_mending_delivers_everything(self):
        self.mailbox.refusals.clear()
        self.mailbox.start()
        with open_between_runs(load_config(self.project.config_path)) as run:
            resend_digests(run)
        received = self.alarms_received()
        assert all(received[key, each] == 1 for key, due in self.due.items() for each in due)
        assert set(self.due) == {key for key, _ in received}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3 if IS_LONG else 2))
def test_news_arrives_once_or_shows_as_owed_and_no_series_is_unwatched_in_silence(
    project, mailbox, monkeypatch, seed
):
    # Drawing charts would be most of the time.
    monkeypatch.setattr("rcawatch.tasks.alerts.chart.draw_chart", lambda *_: None)
    months = Months(project, mailbox, seed)
    months.play(365 if IS_LONG else 120)
    months.check_that_mending_delivers_everything()
    assert set(months.seen) == {"kills", "unreached", "unwatched"}
