"""Trying mail out: a test message, the drill, and whether mail is known to work."""

from dataclasses import dataclass
from datetime import datetime

from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from compliance.notices.new_notices import NEWS_FOR
from compliance.trail.chain import record
from compliance.trail.models import Entry
from pitaudit.accounts.models import Grant, User
from pitaudit.accounts.roles import Duty
from pitaudit.refusals import Refused
from reports.delivery.mail_messages import compose_drill, one_line
from reports.delivery.models import Mail
from reports.delivery.notice_status import mail_setup_problems
from reports.delivery.outbox import NO_SERVER, addressees, has_mail_server
from reports.delivery.sending import NotSent, ServerDown, send_message
from reports.delivery.server.configuration import mail_server, settings_hash
from rounds.models import Property

TESTED, DRILLED = "mail.tested", "mail.drilled"


@dataclass(frozen=True, slots=True)
class DrillResult:
    holder: Grant
    failure: str  # Blank if the mail server took the message.


def send_test_mail(casino: Property, *, by: User) -> None:
    """Send a test mail to the administrator at once, bypassing the queue so that the server's answer can be shown."""
    by.require(Duty.CONFIGURE, casino)
    if not has_mail_server():
        raise Refused(NO_SERVER)
    if not by.email:
        raise Refused("Your account has no mail address. Add one under Users.")
    try:
        send_message(EmailMessage(one_line(f"{casino}: test message"), "Pitaudit can send mail.\n", to=[by.email]))
    except NotSent as why:
        _record_trial(TESTED, "A test message failed", str(why), casino, by)
        raise Refused(str(why)) from why
    _record_trial(TESTED, f"The mail server took a test message for {by.email}", "", casino, by)


def run_drill(casino: Property, *, by: User) -> list[DrillResult]:
    """Mail a made-up notice, marked as a test, to those who get the real ones. It takes no number and is never due."""
    by.require(Duty.CONFIGURE, casino)
    if faults := mail_setup_problems(casino):
        raise Refused(faults)
    results, down = [], ""
    for holder in addressees(casino):
        failure = down
        if not down:
            try:
                send_message(compose_drill(holder, by))
            except NotSent as why:
                failure, down = str(why), str(why) if isinstance(why, ServerDown) else ""
        results.append(DrillResult(holder, failure))
    failures = " ".join(f"{each.holder.user}: {each.failure}" for each in results if each.failure)
    summary = f"Drill: a test notice for {' and '.join(str(each.holder.user) for each in results)}"
    _record_trial(DRILLED, summary, failures, casino, by)
    return results


def last_drill_at(casino: Property) -> datetime | None:
    """When the mail server last took a drill for every recipient; None if it never has."""
    passed = Entry.objects.filter(casino=casino, action=DRILLED, after__failure="")
    return passed.order_by("pk").values_list("at", flat=True).last()


def why_mail_does_not_work(casino: Property) -> str:
    """A sentence, or blank if the last trial of the present settings passed and no mail is failing."""
    if not (server := mail_server()):
        return NO_SERVER
    if failing := failing_mail(casino).last():
        return f"{failing}: {failing.failure}"
    # A drill that failed elsewhere names that property's people, and may be about their addresses alone.
    drills = Q(action=DRILLED) & (Q(casino=casino) | Q(after__failure=""))
    trial = Entry.objects.filter(Q(action=TESTED) | drills).order_by("pk").last()
    if not trial or trial.after["settings"] != settings_hash(server):
        return "No test message has been sent with these settings."
    return str(trial.after["failure"])


def failing_mail(casino: Property) -> QuerySet[Mail]:
    """The property's recent mail whose last attempt failed."""
    recent = Mail.objects.filter(casino=casino, sent_at=None, queued_at__gt=timezone.now() - NEWS_FOR)
    return recent.exclude(failure="")


@transaction.atomic
def _record_trial(action: str, summary: str, failure: str, casino: Property, by: User) -> None:
    """Put a trial on the trail. If it passed, mail that was refused is tried again, as the cause may be gone."""
    server = mail_server()
    assert server
    if not failure:
        refused = Mail.objects.filter(queued_at__gt=timezone.now() - NEWS_FOR).exclude(refused_under="")
        refused.update(next_attempt_at=timezone.now(), refused_under="", failure="")
    after = {"failure": failure, "settings": settings_hash(server)}
    record(action, f"{summary}. {failure}" if failure else summary, by=by, casino=casino, after=after)
