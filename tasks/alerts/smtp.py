"""Hand one message to an SMTP server."""

import os
import smtplib
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from email.message import EmailMessage
from email.utils import parseaddr

from rcawatch.tasks.config.email import EmailConfig
from rcawatch.tasks.errors import RcawatchError
from rcawatch.tasks.secrets import SMTP_PASSWORD

_FIRST_PERMANENT_CODE = 500
# Permanent by its number, but it is the config that needs mending, so the email must wait.
_LOGIN_REQUIRED = 530


class ServerUnavailableError(RcawatchError):
    """No session could be opened, so no message can go."""


class RefusedError(RcawatchError):
    def __init__(self, code: int, text: bytes | str) -> None:
        words = text if isinstance(text, str) else text.decode(errors="replace")
        super().__init__(f"the server answered {code} {words}")
        self.is_permanent = code >= _FIRST_PERMANENT_CODE and code != _LOGIN_REQUIRED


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
        raise RefusedError(*next(iter(error.recipients.values()))) from None
    except smtplib.SMTPDataError as error:
        raise RefusedError(error.smtp_code, error.smtp_error) from None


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
