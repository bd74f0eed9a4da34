"""Who is told what: recipients by series, channels, long digests and outright failures."""

import json

import pytest

from tests.support.mail import text_of
from tests.support.project import file_series
from tests.support.simulated import areas, waves

COUNTS = waves()
QUIET_DAY, ALARM_DAY = COUNTS.index[[50, 80]]
TOKEN = "hook-token-123"
CHANNEL = '[[channels]]\nname = "chat"\nurl_env = "CHAT_URL"\n'


@pytest.fixture
def chat(hook, monkeypatch):
    monkeypatch.setenv("CHAT_URL", f"{hook.url.replace('http', 'json')}/{TOKEN}")
    return hook


def test_a_series_or_a_group_can_have_its_own_recipients(project, mailbox):
    routed = 'group_to = { "area 001" = ["local@example.org"] }'
    project.configure(
        mailbox.config(),
        file_series("own", more='to = ["owner@example.org"]'),
        file_series("areas", "areas.csv", source=', group = "area"', more=routed),
    )
    project.write("ward.csv", COUNTS)
    project.write("areas.csv", areas(2))
    project.run(QUIET_DAY)
    project.run(ALARM_DAY)
    names = "own:", "areas/area 000:", "areas/area 001:"
    assert {
        message["To"]: tuple(name for name in names if name in text_of(message))
        for message in mailbox.messages
    } == {
        "owner@example.org": names[:1],
        "duty@example.org": names[1:],
        "local@example.org": names[2:],
    }


def test_a_channel_is_retried_alone_and_its_url_stays_secret(project, mailbox, chat, caplog):
    project.write("ward.csv", COUNTS)
    project.load(QUIET_DAY, mailbox.config() + CHANNEL, file_series("@everyone"))
    chat.status = 503
    (problem,) = project.run(ALARM_DAY).problems
    assert "chat did not go: the service answered 503" in problem
    chat.status, refused = 200, len(chat.posts)
    assert project.run(ALARM_DAY).problems == project.run(ALARM_DAY).problems == ()

    (post,) = map(json.loads, chat.posts[refused:])
    assert "everyone: falling, -19% a week; the rise" in post["title"]
    assert "Since: " in post["message"]
    assert "@everyone" not in post["title"] + post["message"]
    assert len(mailbox.messages) == 1
    stored = [project.query(f"SELECT * FROM {name}") for name in ("runs", "digests")]
    assert TOKEN not in problem + caplog.text + str(stored)


def test_two_hundred_alarms_make_one_ranked_digest(project, mailbox):
    series = {
        f"{rate:.4f}": waves(seed, ((50, -0.02), (31, rate)))
        for seed, rate in enumerate([0.05 + n / 10_000 for n in range(199)] + [0.2])
    }
    project.write("ward.csv", series)
    project.load(COUNTS.index[49], mailbox.config(), file_series(source=', group = "area"'))
    project.run(ALARM_DAY)

    (message,) = mailbox.messages
    assert message["Subject"].startswith(
        "[rcawatch] 200 of 200 series are rising; 200 now rising: ward/0.2000, "
    )
    text, html = text_of(message), message.get_body(["html"]).get_content()
    assert all(name in text for name in series)
    assert text.index("1. ward/0.2000") < text.index("200. ward/") < text.index("NOTES")
    assert [part.get_content_type() for part in message.walk()].count("image/png") == 3
    # Gmail cuts a longer one short.
    assert len(html.encode()) < 102_000


def test_a_run_that_cannot_start_tells_everyone_once_a_day(ask, project, mailbox, chat):
    project.configure(mailbox.config(), CHANNEL, file_series(more="horizen = 3"))
    assert [ask("run").code, ask("run").code] == [2, 2]
    (message,) = mailbox.messages
    assert message["Subject"] == "[rcawatch] The run failed, and nothing is being watched"
    assert "horizen" in text_of(message)
    assert len(chat.posts) == 1


def test_a_broken_database_is_told_of(ask, project, mailbox):
    project.configure(mailbox.config(), file_series())
    (project.folder / "rcawatch.db").write_text("This is no database. " * 100)
    assert ask("run").code == 1
    assert "not a database" in text_of(mailbox.messages[0])
