"""Months of runs with random outages, refusals, revisions, config edits and kills.

RCAWATCH_TEST_MONTHS=long plays many more.
"""

import os
import re
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test
from sqlalchemy import Engine, event

from rcawatch.tasks.alerts.send import resend_digests
from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.runtime.run import open_between_runs
from tests.support.mail import Mailbox, text_of
from tests.support.project import Project, file_series
from tests.support.simulated import waves

IS_LONG = os.environ.get("RCAWATCH_TEST_MONTHS") == "long"
COUNTS = {
    "north": waves(1, [(45, 0.05), (30, -0.06), *[(25, 0.06), (25, -0.06)] * 12]),
    "south": waves(2, [(55, 0.0), *[(20, 0.07), (20, -0.07)] * 16]),
}
DAYS = COUNTS["north"].index.date
PEOPLE = [f"{name}@example.org" for name in ("duty", "deputy", "analyst")]
REPLIES = [None, None, "554 5.7.1 Relay access denied", "450 4.2.0 Later", "550 5.1.1 No such user"]
# The call to the database at which a run dies, in every rule, since Hypothesis may use just one.
KILLS = st.integers(0, 80)
UNWATCHED = ("stale", "suspect", "failed")


class Killed(BaseException):
    """Nothing in a run catches it, so the run stops as if its process had gone."""


class Months(RuleBasedStateMachine):
    def __init__(self, seen):
        super().__init__()
        self.folder, self.mailbox, self.seen = TemporaryDirectory(), Mailbox(), seen
        self.project, self.day = Project(Path(self.folder.name)), 40
        self.faults, self.frozen_at = dict.fromkeys(COUNTS), {}
        # By alarm, who was a recipient when it was raised, and has been ever since.
        self.due, self.told_on, self.read, self.owed = {}, {}, 0, set()
        self.mailbox.start()
        self.name_recipients(PEOPLE[:1], None)

    @rule(kill_at=KILLS, people=st.lists(st.sampled_from(PEOPLE), min_size=1, unique=True))
    def name_recipients(self, people, kill_at):
        self.people = people
        tables = (file_series(name, f"{name}.csv") for name in COUNTS)
        self.project.configure(self.mailbox.config(people), *tables)
        self.due = {key: each & set(people) for key, each in self.due.items()}
        self.pass_days(2, kill_at)

    @rule(
        kill_at=KILLS,
        person=st.sampled_from(PEOPLE),
        reply=st.sampled_from(REPLIES),
        is_up=st.sampled_from([True, True, False]),
    )
    def change_the_mail_server(self, person, reply, is_up, kill_at):
        self.mailbox.refusals = {person: reply} if reply else {}
        self.mailbox.start() if is_up else self.mailbox.stop()
        self.pass_days(3, kill_at)

    @rule(
        kill_at=KILLS,
        name=st.sampled_from(list(COUNTS)),
        fault=st.sampled_from([None, "gone", "frozen", "halved", "late"]),
    )
    def change_a_source(self, name, fault, kill_at):
        self.faults[name], self.frozen_at[name] = fault, self.day
        self.pass_days(4, kill_at)

    @rule(days=st.integers(2, 12), kill_at=KILLS)
    def pass_days(self, days, kill_at):
        for _ in range(days):
            self.day += 1
            self.publish()
            if kill_at:
                self.run_until(kill_at)
            summary = self.project.run(DAYS[self.day], report=True)
            self.check_the_news(summary)
            self.check_the_unwatched(summary)
            kill_at = None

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

    def teardown(self):
        """Once everything is mended, nothing is owed."""
        try:
            self.mailbox.refusals.clear()
            self.mailbox.start()
            with open_between_runs(load_config(self.project.config_path)) as run:
                resend_digests(run)
            received = self.alarms_received()
            assert all(received[key, each] == 1 for key, due in self.due.items() for each in due)
            assert set(self.due) == {key for key, _ in received}
            self.seen["alarms"] += len(self.due)
        finally:
            self.mailbox.stop()
            self.folder.cleanup()


@pytest.mark.slow
def test_news_arrives_once_or_shows_as_owed_and_no_series_is_unwatched_in_silence(monkeypatch):
    # Drawing charts would be most of the time.
    monkeypatch.setattr("rcawatch.tasks.alerts.chart.draw_chart", lambda *_: None)
    seen = Counter()
    run_state_machine_as_test(
        lambda: Months(seen),
        settings=settings(
            max_examples=14 if IS_LONG else 4,
            stateful_step_count=40 if IS_LONG else 15,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        ),
    )
    print(seen)
    assert set(+seen) == {"alarms", "kills", "unreached", "unwatched"}
