"""Hand one message to an SMTP server."""

import os
import re
import smtplib
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from email.message import EmailMessage
from email.utils import parseaddr

from rcawatch.tasks.config.contacts import EmailConfig
from rcawatch.tasks.errors import RcawatchError, RefusedError
from rcawatch.tasks.secrets import SMTP_PASSWORD

_FIRST_FAILURE_CODE = 400
# Only a fault in the recipient's address is final. Relays, senders and quotas are refused with
# the same numbers, and pass once mended. These are RFC 3463's codes for a bad mailbox.
_BAD_MAILBOX = re.compile(r"5\.(?:1\.(?:[1236]|10)|2\.1)\b")
# For a server that gives no such code.
_BAD_MAILBOX_NUMBERS = (550, 551, 553)
_BAD_MAILBOX_WORDS = re.compile(
    r"(?!\d\.\d)(?!.*(?:relay|sender)).*(?:no such|unknown|not exist|not found|invalid)",
    re.I | re.S,
)


class ServerUnavailableError(RcawatchError):
    """No session could be opened, so no message can go."""


@contextmanager
def smtp_session(config: EmailConfig) -> Iterator[smtplib.SMTP]:
    try:
        session = _open(config)
    except (OSError, UnicodeError) as error:
        # A UnicodeError would quote part of the password.
        cause = error if isinstance(error, OSError) else "the host or login is not plain ASCII"
        raise ServerUnavailableError(
            f"no session with {config.host}:{config.port_number} ({cause}). "
            f"Check [email] and {SMTP_PASSWORD}"
        ) from None
    try:
        yield session
    finally:
        # A bad answer to QUIT does not undo the delivery.
        with suppress(OSError):
            session.quit()
        session.close()


def submit(session: smtplib.SMTP, message: EmailMessage) -> None:
    try:
        session.send_message(message)
    except smtplib.SMTPRecipientsRefused as error:
        raise _recipient_refusal(*next(iter(error.recipients.values()))) from None
    except smtplib.SMTPDataError as error:
        raise _refusal(error.smtp_code, error.smtp_error) from None
    except smtplib.SMTPSenderRefused as error:
        raise _sender_refusal(error.smtp_code, error.smtp_error) from None


def try_addresses(session: smtplib.SMTP, sender: str, recipient: str) -> None:
    """Raise what sending would, as far as the server tells before it is given a message."""
    try:
        session.ehlo_or_helo_if_needed()
        if (answer := session.mail(sender))[0] >= _FIRST_FAILURE_CODE:
            raise _sender_refusal(*answer)
        if (answer := session.rcpt(recipient))[0] >= _FIRST_FAILURE_CODE:
            raise _recipient_refusal(*answer)
    finally:
        with suppress(OSError):
            session.rset()


def _words(text: bytes | str) -> str:
    return text if isinstance(text, str) else text.decode(errors="replace")


def _refusal(code: int, text: bytes | str, *, is_permanent: bool = False) -> RefusedError:
    return RefusedError(f"the server answered {code} {_words(text)}", is_permanent=is_permanent)


def _recipient_refusal(code: int, text: bytes | str) -> RefusedError:
    words = _words(text)
    is_final = _BAD_MAILBOX.match(words) or (
        code in _BAD_MAILBOX_NUMBERS and _BAD_MAILBOX_WORDS.match(words)
    )
    return _refusal(code, words, is_permanent=bool(is_final))


def _sender_refusal(code: int, text: bytes | str) -> RefusedError:
    return RefusedError(f"{_refusal(code, text)}. Check the sender in [email], and {SMTP_PASSWORD}")


def _open(config: EmailConfig) -> smtplib.SMTP:
    # smtplib checks no certificate and has no time limit unless it is told to.
    context, timeout = ssl.create_default_context(), config.timeout_seconds
    session: smtplib.SMTP
    if config.security == "tls":
        session = smtplib.SMTP_SSL(
            config.host, config.port_number, timeout=timeout, context=context
        )
    else:
        session = smtplib.SMTP(config.host, config.port_number, timeout=timeout)
    try:
        if config.security == "starttls":
            session.starttls(context=context)
        password = os.environ.get(SMTP_PASSWORD)
        if password and config.security != "none":
            session.login(config.username or parseaddr(config.sender)[1], password)
    except BaseException:
        session.close()
        raise
    return session
