import ssl

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from tests.support.mail import text_of
from tests.support.project import file_series
from tests.support.simulated import waves

COUNTS = waves()
QUIET_DAY, ALARM_DAY = COUNTS.index[[50, 75]]
PASSWORD = "correct-horse"
DUTY, DEPUTY = "duty@example.org", "deputy@example.org"


@pytest.fixture
def watch(project, mailbox):
    """Load a history with no alarm, so that the next run has one fresh alarm a series."""

    def load(names=("ward",), **email):
        project.write("ward.csv", COUNTS)
        project.load(QUIET_DAY, mailbox.config(**email), *map(file_series, names))

    return load


@pytest.fixture
def secure(mailbox, tmp_path, monkeypatch):
    def restart(security, *, trusted=True):
        authority = trustme.CA()
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        authority.issue_cert("127.0.0.1").configure_cert(context)
        (authority if trusted else trustme.CA()).cert_pem.write_to_path(tmp_path / "ca.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        monkeypatch.setenv("RCAWATCH_SMTP_PASSWORD", PASSWORD)
        # aiosmtpd does not see that a connection was encrypted from its first byte.
        tls = {"ssl_context": context, "auth_require_tls": False}
        mailbox.start(
            **(tls if security == "tls" else {"tls_context": context, "auth_required": True}),
            authenticator=lambda *call: AuthResult(
                success=call[-1].password.decode() == PASSWORD, handled=False
            ),
        )

    return restart


def delivery(project):
    return project.query("SELECT DISTINCT delivery FROM alarm_log")[0][0]


def test_each_recipient_gets_one_digest_once(project, mailbox, watch, each_database):
    watch(names=("north", "south"), to=(DUTY, DEPUTY, DUTY.upper()))
    assert mailbox.messages == []
    project.run(ALARM_DAY)
    project.run(ALARM_DAY)
    assert sorted(message["To"].lower() for message in mailbox.messages) == [DEPUTY, DUTY]
    subject = "[rcawatch] 2 of 2 series are falling; 2 now falling: north, south"
    assert mailbox.subjects == [subject] * 2
    alarm_date, break_date, _ = project.alarms()[0]
    body = text_of(mailbox.messages[0])
    assert "2 NOW FALLING 1. north: falling since " in body
    told = f"The rise reversed into a fall after {break_date} (down alarm on {alarm_date}"
    assert body.count(told) == 2
    assert delivery(project) == "sent"


def test_an_email_outlives_an_outage_with_its_message_id(project, mailbox, watch, each_database):
    watch()
    mailbox.stop()
    (problem,) = project.run(ALARM_DAY).problems
    assert "The next run tries again" in problem
    assert delivery(project) == "pending"
    stored = project.query("SELECT message_id FROM delivery_log WHERE delivery = 'pending'")

    mailbox.start()
    assert project.run(ALARM_DAY).problems == project.run(ALARM_DAY).problems == ()
    assert [(message["Message-ID"],) for message in mailbox.messages] == stored


def test_a_run_that_ends_before_sending_loses_no_email(project, mailbox, watch):
    watch()
    project.run(ALARM_DAY, send=False)
    assert (mailbox.messages, delivery(project)) == ([], "pending")
    project.run(ALARM_DAY)
    assert len(mailbox.messages) == 1


@pytest.mark.parametrize(
    ("reply", "outcome", "received"),
    [("450 Try later", "sent", [DEPUTY, DUTY]), ("550 No such user", "rejected", [DEPUTY])],
)
def test_a_refusal_affects_its_recipient_alone(project, mailbox, watch, reply, outcome, received):
    watch(to=(DUTY, DEPUTY))
    mailbox.refusals[DUTY] = reply
    (problem,) = project.run(ALARM_DAY).problems
    assert reply in problem
    mailbox.refusals.clear()
    project.run(ALARM_DAY)
    assert [message["To"] for message in mailbox.messages] == received
    assert delivery(project) == outcome


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_mail_goes_over_tls_with_the_environments_password(
    project, mailbox, watch, secure, security
):
    secure(security)
    watch(security=security)
    assert project.run(ALARM_DAY).problems == ()
    assert len(mailbox.messages) == 1


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_an_untrusted_certificate_gets_no_mail(project, mailbox, watch, secure, security):
    secure(security, trusted=False)
    watch(security=security)
    assert "CERTIFICATE_VERIFY_FAILED" in project.run(ALARM_DAY).problems[0]
    assert (mailbox.messages, delivery(project)) == ([], "pending")


def test_starttls_never_falls_back_to_clear_text(project, mailbox, watch):
    watch(security="starttls")
    assert project.run(ALARM_DAY).problems
    assert mailbox.messages == []


@pytest.mark.parametrize("password", ["wrong-horse", "wröng-horse", ""])
def test_a_failed_login_keeps_the_email_and_the_secret(
    project, watch, secure, monkeypatch, password
):
    secure("starttls")
    watch(security="starttls")
    monkeypatch.setenv("RCAWATCH_SMTP_PASSWORD", password)
    (problem,) = project.run(ALARM_DAY).problems
    assert "horse" not in problem
    assert delivery(project) == "pending"


@pytest.mark.parametrize(
    "name", ["a\r\nBcc: x@example.org", "=?utf-8?q?a=0ABcc:_x@example.org?=", "Île-de-France"]
)
def test_a_name_stays_text_in_the_headers(project, mailbox, watch, name):
    watch(names=(name,))
    assert project.run(ALARM_DAY).problems == ()
    (message,) = mailbox.messages
    assert message["Bcc"] is None
    assert name[-9:] in message["Subject"]


def test_what_was_saved_as_a_file_is_not_sent_once_email_is_set_up(project, mailbox):
    project.configure(file_series())
    project.write("ward.csv", COUNTS)
    project.run(ALARM_DAY)
    (saved,) = project.saved_emails()
    assert saved["Message-ID"] == project.query("SELECT message_id FROM delivery_log")[0][0]
    project.configure(mailbox.config(), file_series())
    project.run(ALARM_DAY)
    assert mailbox.messages == []


def test_an_alarm_is_explained_in_the_same_words_by_email_and_in_sql(watch, project, mailbox):
    watch()
    project.run(ALARM_DAY)
    ((change, explanation),) = project.query("SELECT change, explanation FROM alarm_log")
    assert explanation in text_of(mailbox.messages[-1])
    assert change in ("slowed", "reversed")
    assert "Before: +33% a week (95% interval +26% to +39%), doubling every 17 days" in explanation
