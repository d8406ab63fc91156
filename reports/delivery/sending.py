"""Sending queued mail by SMTP. No database transaction is open while talking to the server."""

import logging
import smtplib
import ssl
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from compliance.notices.models import Delivery
from compliance.notices.new_notices import NEWS_FOR
from compliance.notices.receipts import office_of, record_delivery
from compliance.review.models import Escalation
from compliance.trail.chain import record
from pitaudit.refusals import Refused
from reports.delivery.alerts import alert_still_owed
from reports.delivery.mail_messages import compose, one_line
from reports.delivery.models import Mail, MailServer
from reports.delivery.server.configuration import mail_server, settings_hash
from reports.delivery.server.smtp import Connection, LoginRefused

log = logging.getLogger(__name__)

FIRST_RETRY = timedelta(seconds=10)
LONGEST_RETRY = timedelta(minutes=10)
# A claim outlasts the slowest exchange with the server plus the longest wait for SQLite's write lock.
CLAIM = timedelta(minutes=15)
_SMTP = "django.core.mail.backends.smtp.EmailBackend"


class NotSent(Exception):
    """A mail could not be sent. The message is shown to users."""

    @property
    def permanent(self) -> bool:
        """Whether trying again would get the same answer. In SMTP, a code in the 500s says so."""
        cause = _as_response(self.__cause__)
        if isinstance(cause, smtplib.SMTPResponseException):
            return cause.smtp_code >= 500
        return isinstance(cause, LoginRefused | smtplib.SMTPNotSupportedError)


class ServerDown(NotSent):
    """The mail server could not be used at all, so other mail would fail too."""


def send_due() -> None:
    down: ServerDown | None = None
    server = mail_server()
    for mail in Mail.objects.filter(next_attempt_at__lte=timezone.now()).select_related("casino", "recipient"):
        if not claim(mail):
            continue
        if not _still_owed(mail):
            _claimed(mail).delete()  # It is queued again if it is needed again.
        elif down:  # Skip the attempt: each could take the whole time-out.
            _failed(mail, down, server)
        else:
            try:
                send_message(compose(mail))
            except NotSent as why:
                down = why if isinstance(why, ServerDown) else None
                _failed(mail, why, server)
            except Exception:
                log.exception("Mail %s could not be made.", mail.pk)
                _failed(mail, NotSent("The message could not be made. The server’s log says why."), server)
            else:
                _sent(mail)


def forget_refused_mail_not_owed() -> None:
    """Drop refused mail that is no longer owed, as when its recipient has left. No further attempt would notice."""
    refused = Mail.objects.filter(queued_at__gt=timezone.now() - NEWS_FOR).exclude(refused_under="")
    for mail in refused.select_related("casino", "recipient"):
        if not _still_owed(mail):
            _claimed(mail).delete()


def claim(mail: Mail) -> bool:
    """Try to claim a mail for sending; only one worker succeeds. If it dies, the claim expires and another retries."""
    now = timezone.now()
    due = _claimed(mail).filter(next_attempt_at__lte=now)
    mail.attempts += 1
    return bool(due.update(attempts=mail.attempts, next_attempt_at=now + CLAIM, failure="", refused_under=""))


def send_message(message: EmailMessage) -> None:
    if not message.recipients():  # Django would send nothing, and raise nothing.
        raise NotSent("The recipient has no mail address.")
    server = mail_server()
    # `EMAIL_URL` can name another of Django's backends, such as the one that writes to files.
    ours = server and (server.pk or settings.EMAIL_BACKEND == _SMTP)
    connection = Connection(server) if server and ours else get_connection()
    if server:
        message.from_email = server.sender
    try:
        try:
            connection.open()
        except smtplib.SMTPAuthenticationError as error:
            raise ServerDown(f"The mail server refused the sign-in: {_reason(error)}.") from error
        except (OSError, ValueError, Refused) as error:  # All of smtplib's errors are OSErrors.
            raise ServerDown(f"The mail server could not be used: {_reason(error)}.") from error
        try:
            connection.send_messages([message])
        except (OSError, ValueError) as error:
            raise NotSent(f"The mail server did not take the message: {_reason(error)}.") from error
    finally:
        with suppress(OSError):  # An error on closing does not undo a message that the server accepted.
            connection.close()


def _as_response(error: BaseException | None) -> BaseException | None:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return smtplib.SMTPResponseException(*next(iter(error.recipients.values())))
    return error


def _reason(error: Exception) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        words = f"its certificate is not trusted ({error.verify_message})"
    elif isinstance(error, ssl.SSLError) and "WRONG_VERSION_NUMBER" in str(error):
        words = "it does not use TLS from the start on this port. Try STARTTLS"
    elif isinstance(answer := _as_response(error), smtplib.SMTPResponseException):
        said = answer.smtp_error
        words = f"{answer.smtp_code} {said.decode(errors='replace') if isinstance(said, bytes) else said}"
    else:
        words = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return one_line(words)[:300].rstrip(".")


def _claimed(mail: Mail) -> QuerySet[Mail]:
    return Mail.objects.filter(pk=mail.pk, attempts=mail.attempts, sent_at=None)


def _still_owed(mail: Mail) -> bool:
    notice = mail.notice
    if not mail.recipient.email:
        return False
    if not (notice or mail.summary):
        return alert_still_owed(mail)
    if office_of(mail.recipient, mail.casino) != mail.office or (notice and notice.superseded):
        return False
    if notice and mail.kind == Mail.Kind.REMINDER:
        return timezone.now() < notice.due_by and not notice.acknowledged_by(mail.office)
    return True


@transaction.atomic
def _failed(mail: Mail, why: NotSent, server: MailServer | None) -> None:
    now = timezone.now()
    wait = min(FIRST_RETRY * 2 ** min(mail.attempts - 1, 10), LONGEST_RETRY)
    refused_under = settings_hash(server, mail.recipient.email) if server and why.permanent else ""
    given_up = bool(refused_under) or now - mail.queued_at > NEWS_FOR
    outcome = {"failure": str(why), "refused_under": refused_under, "next_attempt_at": None if given_up else now + wait}
    if _claimed(mail).update(**outcome) and (given_up or mail.attempts == 1):
        about = mail.notice or mail.summary or mail.escalation
        how = "was refused" if refused_under else "failed for the last time" if given_up else "failed"
        log.log(
            logging.ERROR if given_up else logging.WARNING,
            "Mail %s %s. Settings > Notices says why.",
            mail.pk,
            how,
        )
        summary = f"{about or mail.get_kind_display()}: mail to {mail.recipient} {how}. {why}"
        record("mail.failed", summary, by=None, casino=mail.casino, subject=about)


@transaction.atomic
def _sent(mail: Mail) -> None:
    now = timezone.now()
    Mail.objects.filter(pk=mail.pk).update(sent_at=now, next_attempt_at=None, failure="")
    recipient = f"{mail.recipient} <{mail.recipient.email}>"
    if mail.escalation:
        Escalation.objects.filter(pk=mail.escalation.pk, mailed_at=None).update(mailed_at=now)
        summary = f"{mail.escalation} mailed to {recipient}"
        record("escalation.mailed", summary, by=None, casino=mail.casino, subject=mail.escalation)
    elif mail.case_escalation:
        case = mail.case_escalation.case
        record("case.mailed", f"Case {case.number}: mailed to {recipient}", by=None, casino=mail.casino, subject=case)
    elif mail.kind == Mail.Kind.FINDINGS:
        record("mail.sent", f"New High findings mailed to {recipient}", by=None, casino=mail.casino)
    elif not mail.notice:
        record(
            "summary.sent", f"{mail.summary} mailed to {recipient}", by=None, casino=mail.casino, subject=mail.summary
        )
    elif mail.kind == Mail.Kind.REMINDER:
        summary = f"Reminded {recipient} to acknowledge notice {mail.notice.number}"
        record("notice.reminded", summary, by=None, casino=mail.casino, subject=mail.notice)
    else:
        by_mail = Delivery.Method.MAIL
        record_delivery(Delivery(notice=mail.notice, office=mail.office, method=by_mail, recipient=recipient, at=now))
