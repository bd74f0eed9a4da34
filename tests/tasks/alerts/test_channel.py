"""Services that are slow to answer, or that take only short messages."""

import json
import time

import pytest
from apprise.plugins.discord import NotifyDiscord

from rcawatch.tasks.alerts.channel import open_channel, post
from rcawatch.tasks.config.contacts import ChannelConfig
from tests.support.web import Reply

CHAT = ChannelConfig(name="chat", url_env="CHAT_URL")
DISCORD = f"discord://{'1' * 18}/{'t' * 68}"


@pytest.mark.slow
def test_a_webhook_that_answers_in_five_seconds_has_taken_the_message(hook, monkeypatch):
    monkeypatch.setenv("CHAT_URL", hook.url.replace("http", "json"))
    hook.answer = lambda *_: time.sleep(5) or Reply()
    post(CHAT, "Rising", "The ward is rising.")
    assert len(hook.posts) == 1


def test_a_digest_too_long_for_discord_arrives_whole_in_parts(hook, monkeypatch):
    monkeypatch.setenv("CHAT_URL", DISCORD)
    monkeypatch.setattr(NotifyDiscord, "notify_url", hook.url)
    hook.answer = lambda *_: Reply(
        200 if len(json.loads(hook.posts[-1])["content"]) <= 2000 else 400
    )
    lines = [f"Ward {number} is rising, by a tenth a week." for number in range(120)]
    post(CHAT, "Rising", "\n".join(lines))
    received = "\n".join(json.loads(each)["content"] for each in hook.posts).splitlines()
    assert [line for line in received if line.startswith("Ward")] == lines


def test_the_options_in_a_url_are_obeyed(monkeypatch):
    monkeypatch.setenv("CHAT_URL", f"{DISCORD}?rto=2&cto=3&overflow=truncate")
    (service,) = open_channel(CHAT)
    assert (service.request_timeout, service.overflow_mode) == ((3, 2), "truncate")
