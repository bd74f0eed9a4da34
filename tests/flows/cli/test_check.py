import json

import pytest

from tests.support.mail import free_port
from tests.support.project import file_series
from tests.support.simulated import waves


@pytest.fixture
def check(ask):
    """The exit code, and what is wrong with each thing that failed."""

    def invoke(*flags):
        outcome = ask("check", "--format", "json", *flags)
        rows = json.loads(outcome.out)["checks"]
        return outcome.code, {row["check"]: row["detail"] for row in rows if row["result"] != "ok"}

    return invoke


def test_a_sound_setup_passes_and_is_left_as_it_was(check, project, mailbox, each_database):
    project.configure(mailbox.config(), file_series())
    project.write("ward.csv", waves())
    assert check() == (0, {})
    assert sorted(path.name for path in project.folder.iterdir()) == ["rcawatch.toml", "ward.csv"]
    assert mailbox.messages == []
    assert check("--send") == (0, {})
    assert mailbox.subjects == ["[rcawatch] A test"]


def test_every_fault_is_named_at_once(check, project, mailbox, monkeypatch):
    url = f"postgresql://me:hunter22@127.0.0.1:{free_port()}/watch"
    monkeypatch.setenv("RCAWATCH_DATABASE_URL", url)
    mailbox.refusals["duty@example.org"] = "550 No such user"
    routed = 'group_to = { Lodnon = ["london@example.org"] }'
    project.configure(
        'reports = "ward.csv"',
        mailbox.config(),
        '[[channels]]\nname = "chat"\nurl_env = "UNSET_CHAT_URL"',
        file_series("lost", "lost.csv"),
        file_series(source=', group = "area"', more=routed),
    )
    project.write("ward.csv", {"London": waves()})
    code, faults = check()
    expected = {
        "database": "refused",
        "reports": "not a folder",
        "source of lost": "lost.csv",
        "source of ward": "ward/Lodnon",
        "email": "550 No such user",
        "channel chat": "UNSET_CHAT_URL is not set",
    }
    assert (code, faults.keys()) == (1, expected.keys())
    assert [name for name, words in expected.items() if words not in faults[name]] == []
    assert "hunter22" not in str(faults)
