"""The spellings of a database's URL, and a password that holds a raw @."""

import socket

import pytest

from rcawatch.tasks.config.places import Places
from rcawatch.tasks.secrets import read_secret, redact
from tests.support.project import file_series

# Each is made of pieces that no message holds by chance.
PASSWORDS = ["Qx7@Zk9Wv", "Qx7@Zk", "Qx7@Zk9@Wv", "Qx7@Zk9/Wv", "Qx7@Zk:Wv", "Qx7@Zk/Wv?Jq=Yb"]
PIECES = "Qx", "Zk", "Wv", "Jq", "Yb"


@pytest.fixture
def no_names(monkeypatch):
    """What is taken for a host is not really looked up."""

    def refuse(*_, **__):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    monkeypatch.setattr(socket, "getaddrinfo", refuse)


def shown(text):
    return [piece for piece in PIECES if piece.lower() in text.lower()]


@pytest.mark.parametrize("password", PASSWORDS)
def test_a_raw_at_in_the_password_is_never_shown(ask, project, monkeypatch, no_names, password):
    monkeypatch.setenv("RCAWATCH_DATABASE_URL", f"postgresql://me:{password}@127.0.0.1/watch")
    project.configure(file_series())
    outcome = ask("status")
    assert shown(outcome.out + outcome.err) == []
    # The last is a valid URL too, of the host Zk, so it is tried.
    assert (outcome.code, "%40" in outcome.err) == (2, True) or password == PASSWORDS[-1]


@pytest.mark.parametrize("password", PASSWORDS)
def test_nor_is_one_in_a_sources_password(project, monkeypatch, no_names, password):
    monkeypatch.setenv("WARDS_URL", f"postgresql://me:{password}@127.0.0.1/wards")
    project.configure(
        '[[series]]\nname = "ward"\nkind = "counts"',
        'source = { type = "sql", url_env = "WARDS_URL", query = "SELECT 1" }',
    )
    summary = project.run()
    assert [each["status"] for each in summary.series] == ["failed"]
    assert shown(str(summary)) == []


def test_an_at_in_a_channels_url_blanks_no_address(monkeypatch):
    monkeypatch.setenv("CHAT_URL", "mailtos://me:hunter22@example.org/duty@example.org")
    read_secret("CHAT_URL")
    assert redact("duty@example.org, hunter22") == "duty@example.org, ***"


@pytest.mark.parametrize(
    ("text", "username", "password"),
    [
        ("postgres://me:secret@host/watch", "me", "secret"),
        ("postgresql://me:a%40b@host/watch", "me", "a@b"),
        ("postgresql://me@server:secret@host/watch", "me@server", "secret"),
        ("postgresql://me:secret@host/watch?application_name=a@b", "me", "secret"),
    ],
)
def test_sound_urls_are_taken(tmp_path, monkeypatch, text, username, password):
    monkeypatch.setenv("RCAWATCH_DATABASE_URL", text)
    url = Places(tmp_path, "", "").database_url
    assert url[:4] == ("postgresql+psycopg", username, password, "host")
