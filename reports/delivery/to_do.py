from collections.abc import Iterator

from django.urls import reverse

from compliance.notices.models import Notice
from compliance.notices.receipts import office_of
from pitaudit.accounts.models import User
from pitaudit.accounts.roles import Duty
from pitaudit.web.to_do_list import ToDo
from reports.delivery.notice_status import (
    NoticeStatus,
    countdown_to,
    has_cap,
    mail_setup_problems,
    receipts_of,
    with_status,
)
from reports.delivery.server.trials import failing_mail
from rounds.models import Property


def to_do(user: User, casino: Property) -> Iterator[ToDo]:
    notices = Notice.objects.filter(casino=casino).order_by("due_by", "pk")
    if office := office_of(user, casino):
        unread = notices.standing().filter(historical=False).exclude(acknowledgements__office=office)
        if first := unread.first():
            count = unread.count()
            url = first.get_absolute_url()
            detail = f"{first}: {first.get_kind_display().lower()} at {first.round.table}"
            detail += f", and {count - 1} more" if count > 1 else ""
            yield ToDo("Notices to acknowledge", url, count, detail, countdown_to(first), urgent=True)
    if user.may(Duty.MANAGE_SHIFT, casino):
        undelivered = with_status(notices, NoticeStatus.UNDELIVERED)
        if first := undelivered.first():
            count = undelivered.count()
            listed = f"{reverse('delivery:notices', args=[casino.slug])}?status={NoticeStatus.UNDELIVERED}"
            detail = mail_setup_problems(casino) or max(each.why_undelivered for each in receipts_of(first))
            url = first.get_absolute_url() if count == 1 else listed
            yield ToDo("Notices not delivered", url, count, detail, first.due_by, urgent=True)
    if user.may(Duty.CONFIGURE, casino) and has_cap(casino) and (faults := mail_setup_problems(casino)):
        yield ToDo("Notices cannot be mailed", reverse("delivery:settings", args=[casino.slug]), detail=faults)
    if user.may(Duty.CONFIGURE, casino) and (failing := list(failing_mail(casino))):
        url = reverse("delivery:settings", args=[casino.slug])
        yield ToDo("Mail is not going out", url, len(failing), f"{failing[-1]}: {failing[-1].failure}", urgent=True)
