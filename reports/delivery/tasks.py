import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from compliance.notices.models import Notice
from pitaudit.background import every
from reports.delivery.alerts import queue_alerts
from reports.delivery.issuing import issued_pdf
from reports.delivery.outbox import has_mail_server, queue_notices, queue_refused_again
from reports.delivery.sending import forget_refused_mail_not_owed, send_due
from reports.delivery.summaries import summarise_last_day
from rounds.models import Property

log = logging.getLogger(__name__)

ISSUE_AT_ONCE = 25


@every(timedelta(seconds=10))
def deliver_notices() -> None:
    """Send the mail that is due, then issue missing PDFs.

    Mail goes first, so that a backlog of historical notices cannot delay a current one.
    """
    forget_refused_mail_not_owed()
    if has_mail_server():
        for casino in Property.objects.all():
            queue_notices(casino)
            queue_alerts(casino)
        queue_refused_again()
        send_due()
    for notice in Notice.objects.filter(issued=None).order_by("historical", "pk")[:ISSUE_AT_ONCE]:
        with _logging_failure(f"Notice {notice.pk}"):
            issued_pdf(notice)


@every(timedelta(minutes=1))
def summarise_days() -> None:
    for casino in Property.objects.filter(notice_preferences__summary_from__isnull=False):
        with _logging_failure(f"The summary for property {casino.pk}"):
            summarise_last_day(casino)


@contextmanager
def _logging_failure(document: str) -> Iterator[None]:
    """Log and swallow an error, so that one failed document does not stop the rest. The next run retries it."""
    try:
        yield
    except Exception:
        log.exception("%s could not be issued.", document)
