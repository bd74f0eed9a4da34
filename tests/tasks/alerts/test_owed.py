"""News is owed until somebody has it, and follows the config."""

from datetime import timedelta

import pytest

from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.runtime.run import open_run
from rcawatch.tasks.store.runs import insert_run
from tests.support.mail import text_of
from tests.support.project import file_series
from tests.support.simulated import waves

COUNTS = waves()
DAYS = COUNTS.index.date
DUTY, DEPUTY, TYPO = "duty@example.org", "deputy@example.org", "dutty@example.org"
# The first day on which the peak has had its alarm and its fall.
TOLD = 70


@pytest.fixture
def tell(project, mailbox):
    project.write("ward.csv", COUNTS)
    project.load(DAYS[55], "", file_series())
    return lambda *to: project.configure(mailbox.config(to), file_series())


def alarmed(mailbox):
    return [each["To"] for each in mailbox.messages if "down alarm" in each["Subject"]]


@pytest.mark.parametrize(
    ("reply", "delivery"),
    [
        ("554 5.7.1 Relay access denied", "pending"),
        ("550 5.7.1 Sender address rejected: user unknown", "pending"),
        ("553 5.1.8 Domain of sender not found", "pending"),
        ("552 5.2.2 Mailbox full", "pending"),
        ("550 5.4.5 Daily sending quota exceeded", "pending"),
        ("550 Relaying to unknown hosts is denied", "pending"),
        ("550 5.1.1 Recipient address rejected", "rejected"),
        ("550 No such user", "rejected"),
    ],
)
def test_only_a_fault_in_the_address_is_final(tell, project, mailbox, reply, delivery):
    tell(DUTY)
    mailbox.refusals[DUTY] = reply
    project.run(DAYS[TOLD])
    assert project.query("SELECT delivery FROM alarm_log") == [(delivery,)]
    mailbox.refusals.clear()
    problems = project.run(DAYS[TOLD]).problems
    assert (alarmed(mailbox), bool(problems)) == (
        ([], True) if delivery == "rejected" else ([DUTY], False)
    )


def test_a_refusal_of_the_message_itself_is_tried_again(tell, project, mailbox):
    tell(DUTY)
    mailbox.data_refusal = "550 5.7.1 Daily limit reached"
    assert project.run(DAYS[TOLD]).problems
    mailbox.data_refusal = None
    assert (project.run(DAYS[TOLD]).problems, alarmed(mailbox)) == ((), [DUTY])


def test_resend_sends_what_was_rejected_once_and_mends_the_page(
    each_database, tell, project, mailbox, ask
):
    tell(DUTY)
    mailbox.refusals[DUTY] = "550 5.1.1 No such user"
    project.run(DAYS[TOLD], report=True)
    assert ask("resend").code == 1
    mailbox.refusals.clear()
    assert [row["delivery"] for row in ask("resend", "--format=json").json["digests"]] == ["sent"]
    assert (ask("resend").out, alarmed(mailbox)) == ("Nothing is owed.\n", [DUTY])
    assert "reached nobody" not in project.report_path.read_text("utf-8")
    assert project.count("run_log") == 2


@pytest.mark.parametrize("reply", ["450 4.1.2 Domain not found", "550 5.1.1 No such user"])
@pytest.mark.parametrize("others", [(), (DEPUTY,)])
def test_a_corrected_address_gets_what_the_mistyped_one_was_owed(
    each_database, tell, project, mailbox, reply, others
):
    mailbox.refusals[TYPO] = reply
    tell(TYPO, *others)
    assert project.run(DAYS[TOLD]).problems
    tell(DUTY, *others)
    assert project.run(DAYS[TOLD + 1]).problems == project.run(DAYS[TOLD + 2]).problems == ()
    assert alarmed(mailbox) == [*others, DUTY]
    assert f"it was found on {DAYS[TOLD]}" in text_of(mailbox.messages[-1])
    assert project.query("SELECT delivery FROM alarm_log") == [("sent",)]
    assert project.query("SELECT delivery FROM delivery_log WHERE recipient = :to", to=TYPO) == [
        ("cancelled",)
    ]


def test_the_news_of_a_series_that_has_left_the_config_still_reaches_somebody(
    tell, project, mailbox
):
    mailbox.refusals[TYPO] = "450 4.1.2 Domain not found"
    tell(TYPO)
    project.run(DAYS[TOLD])
    project.write("other.csv", waves(phases=[(100, 0)]))
    project.configure(mailbox.config([DUTY]), file_series("other", "other.csv"))
    assert (project.run(DAYS[TOLD]).problems, alarmed(mailbox)) == ((), [DUTY])


def test_a_long_outage_leads_the_page_and_the_status_and_the_email_says_it_is_late(
    tell, project, mailbox, ask
):
    tell(DUTY)
    mailbox.stop()
    unreached = f"News of ward has reached nobody, since {DAYS[TOLD]}."
    for day in (TOLD, TOLD + 25):
        assert project.run(DAYS[day], report=True).problems
        page = project.report_path.read_text("utf-8")
        assert 0 < page.find(unreached) < page.find("<h1>")
    assert ask("status").out.startswith(unreached)

    mailbox.start()
    assert project.run(DAYS[TOLD + 25], report=True).problems == ()
    late = mailbox.messages[0]
    assert late["Subject"].startswith(f"[rcawatch] Late, from {DAYS[TOLD]}: ")
    for form in ("plain", "html"):
        text = late.get_body([form]).get_content()
        assert ("25 days late" in text, "today" in text) == (True, False)
    assert [each.get_content_type() for each in late.walk()].count("image/png") == 1
    assert "reached nobody" not in project.report_path.read_text("utf-8") + ask("status").out


def test_a_dead_source_is_told_each_week_and_to_a_new_recipient_at_once(tell, project, mailbox):
    tell(DUTY)
    project.write("ward.csv", COUNTS[:56])
    told = []
    for day in range(62, 82):
        tell(DUTY if day < 73 else DEPUTY)
        problems = project.run(DAYS[day]).problems
        assert ("Nothing is being watched" in "".join(problems)) == (day > 62)
        told += [(day, each["To"]) for each in mailbox.messages[len(told) :]]
    assert told == [(63, DUTY), (70, DUTY), (73, DEPUTY), (80, DEPUTY)]


@pytest.mark.parametrize("values", [COUNTS[:10], COUNTS[:56] // 500])
def test_a_series_that_trains_or_is_too_small_is_no_problem(project, values):
    project.configure(file_series(), file_series("old", "old.csv"))
    project.write("ward.csv", values)
    project.write("old.csv", COUNTS.shift(-300, "D"))
    summary = project.run(values.index[-1])
    assert (summary.problems, summary.series[0]["status"]) == ((), "stale")


def test_a_recent_alarm_is_news_in_a_first_load_and_goes_to_its_group(project, mailbox):
    more = f'group_to = {{ London = ["{DEPUTY}"] }}'
    project.configure(mailbox.config([DUTY]), file_series(source=', group = "area"', more=more))
    project.write("ward.csv", {"LONDON": COUNTS})
    alarms = project.run(DAYS[130]).alarms
    assert [each["backfill"] for each in alarms] == [True, False]
    assert DAYS[130] - alarms[1]["alarm_date"] > timedelta(2)
    assert {m["To"] for m in mailbox.messages if "(up alarm on" in m["Subject"]} == {DUTY, DEPUTY}


def test_a_group_that_is_spelt_anew_is_the_same_series(project):
    project.configure(file_series(source=', group = "area"'))
    for name, day in (("London", 55), ("LONDON", TOLD)):
        project.write("ward.csv", {name: COUNTS})
        summary = project.run(DAYS[day])
    assert [(each["series"], each["backfill"]) for each in summary.alarms] == [
        ("ward/London", False)
    ]
    assert list(project.statuses()) == ["ward/London"]


def test_the_run_after_a_killed_one_says_so_once_but_not_after_an_interrupt(tell, project, mailbox):
    tell(DUTY)
    with (
        pytest.raises(KeyboardInterrupt),
        open_run(load_config(project.config_path), DAYS[56]) as run,
    ):
        raise KeyboardInterrupt
    project.run(DAYS[56])
    assert mailbox.messages == []
    with run.engine.begin() as connection:
        insert_run(connection, DAYS[57])
    for _ in range(2):
        project.run(DAYS[58])
    assert mailbox.subjects == [f"[rcawatch] the run of {DAYS[57]} was killed"]
