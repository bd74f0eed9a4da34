"""A real SMTP server on loopback, which keeps what it accepts."""

import socket
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def text_of(message):
    """Its plain text, unwrapped."""
    return " ".join(message.get_body(["plain"]).get_content().split())


class Mailbox:
    """`refusals` maps an address to the reply that refuses it; `data_refusal` refuses any text."""

    def __init__(self):
        self.port, self.messages, self.refusals = free_port(), [], {}
        self._controller = self.data_refusal = None

    def start(self, **options):
        self.stop()
        self._controller = Controller(self, hostname="127.0.0.1", port=self.port, **options)
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
        self._controller = None

    def config(self, to=("duty@example.org",), security="none"):
        return (
            f'[email]\nhost = "127.0.0.1"\nport = {self.port}\nsecurity = "{security}"\n'
            f'sender = "rcawatch@example.org"\nto = {list(to)}\n'
        )

    @property
    def subjects(self):
        return [message["Subject"] for message in self.messages]

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        if self.data_refusal:
            return self.data_refusal
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"
